"""The home's `inbox/registries/`: adding a list, and which lists count in a month."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from bi_pipeline import __version__
from bi_pipeline.errors import InputError, UserError
from bi_pipeline.files import digest, file_sha256, file_signature, write_text
from bi_pipeline.flow.adding import store_file
from bi_pipeline.flow.inbox_files import input_paths, load_options, options_path
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ReadOptions
from bi_pipeline.intake.periods import month_in_name
from bi_pipeline.month import Month
from bi_pipeline.payroll.registries.columns import DEATHS, WATCH_LIST
from bi_pipeline.payroll.registries.matching import RegistryFile
from bi_pipeline.warehouse.database import connect

if TYPE_CHECKING:
    from bi_pipeline.payroll.registries.reader import ReadList

FOLDER = "registries"
_INDEX = ".index.json"


@dataclass(frozen=True)
class Registries:
    files: tuple[RegistryFile, ...] = ()

    def in_force(self, month: Month) -> list[RegistryFile]:
        """Lists of deaths add up. Any other replaces the earlier ones of its name: people leave it."""
        dated = [(each, each.month) for each in self.files if each.month and each.month <= month]
        latest = {each.registry: listed for each, listed in sorted(dated, key=lambda pair: pair[1])}
        current = [
            each
            for each, listed in dated
            if each.registry in (DEATHS, None) or listed == latest[each.registry]
        ]
        return [each for each in self.files if each.month is None] + current

    def versions(self, month: Month) -> list[object]:
        """All that decides what the lists say in the month, for a fingerprint."""
        return [
            (each.file.name, each.file.sha256, each.file.options.model_dump(exclude_none=True), each.fault)
            for each in self.in_force(month)
        ]


def scan_registries(home: Home) -> Registries:
    """A file is read only when it is new or has changed. One that cannot be read is listed with its fault."""
    folder = home.inbox(FOLDER)
    known: dict[str, list[str]] = {}
    with suppress(OSError, ValueError):
        known = json.loads((folder / _INDEX).read_text(encoding="utf-8"))
    files, index = [], {}
    for name, path in input_paths(folder).items():
        try:
            options = load_options(path)
            key = digest(__version__, name, file_signature(path), options.model_dump())
            if key not in known:
                file = InputFile(path, options, file_sha256(path), name)
                read = _read(home, file)
                known[key] = [file.sha256, read.registry, str(_listed_in(file, read) or "")]
            sha256, registry, month = index[key] = known[key]
            file = InputFile(path, options, sha256, name)
            files.append(RegistryFile(file, registry, Month.parse(month) if month else None))
        except UserError as error:
            files.append(RegistryFile(InputFile(path, inbox_name=name), None, _month_of(name), str(error)))
    if files:
        with suppress(OSError):  # A read-only home does without.
            write_text(folder / _INDEX, json.dumps(index))
    return Registries(tuple(files))


def add_registry(home: Home, path: Path, options: ReadOptions) -> tuple[str, list[str]]:
    """Copy a readable list to the inbox, under its month. Returns a line on what was read, and notes."""
    file = InputFile(path, options, file_sha256(path))
    read = _read(home.create(), file)
    month, folder = _listed_in(file, read), home.inbox(FOLDER)
    name, notes = f"{month}/{path.name}" if month else path.name, list(read.notes)
    with home.lock(f"inbox-{FOLDER}"):
        held = scan_registries(home).files
        notes += store_file(file, folder, name)
        for other in (
            each.file for each in held if each.file.sha256 == file.sha256 and each.file.name != name
        ):
            other.path.unlink()
            options_path(other.path).unlink(missing_ok=True)
            notes.append(f"The inbox had this list as {other.name}; it is now {name}.")
    if month and not options.month:
        notes.append(f"Months before {month} stay as they are. To apply it earlier, add it with --month.")
    entries = f"{read.entries:,} {'entry' if read.entries == 1 else 'entries'}"
    return (
        f'registry "{read.registry}", {entries}, for {f"{month} and later" if month else "every month"}',
        notes,
    )


def _read(home: Home, file: InputFile) -> "ReadList":
    from bi_pipeline.payroll.registries.reader import read_list

    with (
        TemporaryDirectory() as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        return read_list(db, file, home, Path(scratch))


def _listed_in(file: InputFile, read: "ReadList") -> Month | None:
    """The month given, else the one in the file's name, else that of its latest entry."""
    month = Month.parse(file.options.month) if file.options.month else _month_of(file.name) or read.last_entry
    if not month and read.registry != WATCH_LIST:
        raise InputError(
            f"{file.name} has no date, and a list counts from its own month. Add it with --month YYYY-MM."
        )
    return month


def _month_of(name: str) -> Month | None:
    folder = re.match(r"(\d{4}-\d\d)/", name)
    return month_in_name(folder[1] if folder else name)
