"""Scanning a branch's inbox: which files can be used, which cannot, and the months of each."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.files import file_signature
from bi_pipeline.flow.calendar import require_plausible
from bi_pipeline.flow.identity import require_key
from bi_pipeline.flow.inbox_files import document_names, is_document, load_options
from bi_pipeline.flow.inbox_index import Entry, current_entries, save_index
from bi_pipeline.flow.profiles import profile
from bi_pipeline.flow.readers import Reader
from bi_pipeline.flow.shrinkage import shrinking_months
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ProfiledFile
from bi_pipeline.month import Month


class HeldFileError(InputError):
    """A file can be read, but waits for someone to accept it."""


@dataclass(frozen=True)
class RefusedFile:
    name: str
    error: UserError
    months: list[Month]
    """The months that it seems meant for. They wait for it, rather than being published without it."""


@dataclass(frozen=True)
class Inbox:
    files: list[ProfiledFile]
    """In order of arrival."""
    refused: list[RefusedFile]
    ignored: list[str]
    """The names of the files that are not input at all, such as letters."""
    signatures: dict[Path, list[int]]

    @property
    def ignored_note(self) -> list[str]:
        return [f"Ignored, as not input: {', '.join(self.ignored)}."] if self.ignored else []

    def months(self) -> list[Month]:
        readable = set[Month]().union(
            *(file.profile.months.keys() - file.profile.context_months for file in self.files)
        )
        return sorted(readable.union(*(file.months for file in self.refused)))

    def confirm_unchanged(self, file: InputFile) -> None:
        if not file.path.exists() or file_signature(file.path) != self.signatures[file.path]:
            raise UserError(
                f"{file.name} changed while it was being read. Run again once it is fully copied."
            )


def scan_inbox(home: Home, reader: Reader, progress: Callable[[str], None]) -> Inbox:
    folder = home.inbox(reader.branch)
    with home.lock(f"inbox-{reader.branch}"):
        entries = current_entries(folder, progress)
        if reader.branch == "payroll" and entries:
            require_key(home)
        files, refused, ignored = {}, [], document_names(folder)
        for name, entry in entries.items():
            try:
                file = InputFile(folder / name, load_options(folder / name), entry.sha256, name)
                files[name] = require_plausible(home.settings, profile(home, reader, file, progress))
            except UserError as error:
                if not entry.months and is_document(folder / name):
                    ignored.append(name)
                else:
                    refused.append(RefusedFile(name, error, _known_months(entry) or _month_in(name)))
        if reader.branch == "payroll":
            refused += _held_files(home, files, entries)
        usable = [file for name, file in files.items() if all(name != each.name for each in refused)]
        for profiled in usable:
            entry = entries[profiled.file.name]
            entry.months, entry.accepted = sorted(map(str, profiled.profile.months)), True
        save_index(folder, entries)
    return Inbox(usable, refused, ignored, {folder / name: each.signature for name, each in entries.items()})


def _held_files(home: Home, files: dict[str, ProfiledFile], entries: dict[str, Entry]) -> list[RefusedFile]:
    """The files that came without `add` and would take much of a published month away."""
    dropped = {
        name: sorted({*file.profile.months, *_known_months(entries[name])})
        for name, file in files.items()
        if not entries[name].accepted
    }
    months = {month for months in dropped.values() for month in months}
    shrinking = shrinking_months(home, list(files.values()), months)
    held = []
    for name, months_of_file in dropped.items():
        if losses := [shrinking[month] for month in months_of_file if month in shrinking]:
            message = (
                f"{name} is held: {losses[0]}. If it was cut short, copy it again. If it is right, accept "
                f"it with: bi-pipeline add payroll {shlex.quote(str(files[name].file.path))}"
            )
            held.append(RefusedFile(name, HeldFileError(message), months_of_file))
    return held


def _known_months(entry: Entry) -> list[Month]:
    return [*map(Month.parse, entry.months)]


def _month_in(name: str) -> list[Month]:
    match = re.search(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[0-3]\d)?(?!\d)", name)
    return [Month(int(match[1]), int(match[2]))] if match else []
