"""Copying a file into the inbox, once it is known to be readable."""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.files import file_sha256, replacing, write_text
from bi_pipeline.flow.inbox import Inbox, options_path, record_arrival, scan_inbox
from bi_pipeline.flow.profiles import profile
from bi_pipeline.flow.readers import Reader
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
    folder = home.create().inbox(reader.branch)
    inbox = scan_inbox(home, reader, progress)
    file = InputFile(path, options, file_sha256(path))
    with home.lock(f"inbox-{reader.branch}"):
        profiled = profile(home, reader, file, progress)
        for held in inbox.files:
            if (held.file.sha256, held.file.options) == (file.sha256, options):
                return Added(profiled, [f"The inbox already has this file, as {held.file.name}."])
        name = _name_for(profiled, inbox)
        notes = (
            [] if name == path.name else [f"Another {path.name} holds other months, so this one is {name}."]
        )
        notes += _store(file, folder, name)
        record_arrival(folder, name, file.sha256)
    others = [held for held in inbox.files if held.file.name != name]
    stored = replace(profiled, file=replace(file, path=folder / name, inbox_name=name))
    return Added(profiled, [*notes, *reader.overlaps([*others, stored])])


def _name_for(new: ProfiledFile, inbox: Inbox) -> str:
    """Systems export each month under one name. A file replaces a namesake only if it has its months."""
    months = set(new.profile.months)
    held = {profiled.file.name: set(profiled.profile.months) for profiled in inbox.files}
    held |= {refused.name: set(refused.months) for refused in inbox.refused}
    first, last = min(months), max(months)
    span = str(first) if first == last else f"{first}_{last}"
    names = [new.file.name, f"{span}/{new.file.name}", f"{span}_{new.file.sha256[:8]}/{new.file.name}"]
    return next((name for name in names if held.get(name, set()) <= months), names[-1])


def _store(file: InputFile, folder: Path, name: str) -> list[str]:
    target, notes = folder / name, []
    if not (target.exists() and target.samefile(file.path)):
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
