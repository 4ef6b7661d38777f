"""Copying a file into the inbox, once it is known to be readable."""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.files import file_sha256, replacing, write_text
from bi_pipeline.flow.calendar import require_plausible, why_not_runnable
from bi_pipeline.flow.identity import require_key
from bi_pipeline.flow.inbox import HeldFileError, Inbox, scan_inbox
from bi_pipeline.flow.inbox_files import load_options, options_path
from bi_pipeline.flow.inbox_index import load_index, record_arrival
from bi_pipeline.flow.profiles import profile
from bi_pipeline.flow.readers import Reader
from bi_pipeline.flow.shrinkage import shrinking_months
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ProfiledFile, ReadOptions

REPLACED = ".replaced"


@dataclass(frozen=True)
class Added:
    profiled: ProfiledFile
    notes: list[str]


def add_file(
    home: Home, reader: Reader, path: Path, options: ReadOptions, progress: Callable[[str], None]
) -> Added:
    """Adding a file that the inbox holds back accepts it."""
    folder = home.create().inbox(reader.branch)
    if reader.branch == "payroll":
        require_key(home)
    inbox = scan_inbox(home, reader, progress)
    if options == ReadOptions() and path.resolve().is_relative_to(folder.resolve()):
        options = load_options(path)
    file = InputFile(path, options, file_sha256(path))
    with home.lock(f"inbox-{reader.branch}"):
        profiled = require_plausible(home.settings, profile(home, reader, file, progress))
        for held in inbox.files:
            if (held.file.sha256, held.file.options) == (file.sha256, options):
                return Added(profiled, [f"The inbox already has this file, as {held.file.name}."])
        name, notes = _held_copy(file, inbox, folder), ["It was held, and is now accepted."]
        if not name:
            name = _name_for(profiled, inbox)
            renamed = f"Another {path.name} holds other months, so this one is {name}."
            notes = [] if name == path.name else [renamed]
        notes += store_file(file, folder, name)
        record_arrival(folder, name, file.sha256)
        notes += reader.remember(profiled, home)
    others = [held for held in inbox.files if held.file.name != name]
    files = [*others, replace(profiled, file=replace(file, path=folder / name, inbox_name=name))]
    return Added(profiled, [*notes, *reader.overlaps(files), *_warnings(home, reader, files)])


def _held_copy(file: InputFile, inbox: Inbox, folder: Path) -> str | None:
    held = (refused.name for refused in inbox.refused if isinstance(refused.error, HeldFileError))
    return next((name for name in held if load_index(folder)[name].sha256 == file.sha256), None)


def _warnings(home: Home, reader: Reader, files: list[ProfiledFile]) -> list[str]:
    """What the last of the files would take away, and those of its months that cannot be run."""
    added = files[-1].profile
    months = sorted(added.months.keys() - added.context_months)
    # Revenue from before the first partition still counts as history.
    ends = months[-1:] if reader.reads_all_history else months[:1] + months[-1:]
    warnings = [reason for month in dict.fromkeys(ends) if (reason := why_not_runnable(home.settings, month))]
    if reader.branch == "payroll":
        losses = shrinking_months(home, files, months).values()
        warnings += [f"Warning: {loss}. Check that it is whole before you run it." for loss in losses]
    return warnings


def _name_for(new: ProfiledFile, inbox: Inbox) -> str:
    """Systems export each month under one name. A file replaces a namesake only if it has its months."""
    months = set(new.profile.months)
    held = {profiled.file.name: set(profiled.profile.months) for profiled in inbox.files}
    held |= {refused.name: set(refused.months) for refused in inbox.refused}
    first, last = min(months), max(months)
    span = str(first) if first == last else f"{first}_{last}"
    names = [new.file.name, f"{span}/{new.file.name}", f"{span}_{new.file.sha256[:8]}/{new.file.name}"]
    return next((name for name in names if held.get(name, set()) <= months), names[-1])


def store_file(file: InputFile, folder: Path, name: str) -> list[str]:
    target, notes = folder / name, []
    if target.exists() and target.samefile(file.path):
        target.touch()  # So that the sensor looks again.
    else:
        with replacing(target) as draft:
            shutil.copyfile(file.path, draft)
            if target.exists() and (old := file_sha256(target)) != file.sha256:
                kept = folder / REPLACED / old[:12] / target.name
                with replacing(kept) as copy:
                    shutil.copyfile(target, copy)
                notes.append(f"It replaces the earlier {name}, which is kept in {kept.parent}.")
    if given := file.options.model_dump(exclude_none=True):
        lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in given.items())
        write_text(options_path(target), "".join(lines))
    else:
        options_path(target).unlink(missing_ok=True)
    return notes
