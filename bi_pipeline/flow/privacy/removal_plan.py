"""Working out what has to go with an input file or with some months. Nothing here deletes anything."""

import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.flow.adding import REPLACED
from bi_pipeline.flow.inbox import scan_inbox
from bi_pipeline.flow.inbox_files import input_paths
from bi_pipeline.flow.privacy.deletion import (
    report_files,
    warehouse_months,
)
from bi_pipeline.flow.readers import Reader, load_reader
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.import_outcomes import read_outcomes
from bi_pipeline.warehouse.manifests import month_folder, published_months
from bi_pipeline.warehouse.results import ResultStore

REGISTRIES = "registries"


class SharedFileError(UserError):
    """A file holds months that are to stay, beside those that are to go."""


@dataclass(frozen=True)
class Removal:
    """What is to go from one branch."""

    branch: str
    inputs: list[Path]
    """Input files, their replaced copies, and workbooks that were imported."""
    months: list[Month]
    """The months whose results and reports go."""
    rerun: list[Month]
    """The published months that have to be made again from the input that is left."""
    caches_in_use: set[Path]


class BranchContents:
    """A branch's input files and stored results, from which a removal is planned."""

    def __init__(self, home: Home, branch: str, progress: Callable[[str], None]) -> None:
        self.home, self.branch, self.folder = home, branch, home.inbox(branch)
        self.reader = load_reader(home, branch)
        self.inbox = scan_inbox(home, self.reader, progress)
        self.files = {each.file.name: set(each.profile.months) for each in self.inbox.files}
        self.files |= {each.name: set(each.months) for each in self.inbox.refused}
        self.stored = {month: _files_read(home, branch, month) for month in warehouse_months(home, branch)}

    def without_months(self, months: Collection[Month]) -> Removal:
        names = [name for name, held in self.files.items() if not held.isdisjoint(months)]
        for name in names:
            if not (held := self.files[name]).issubset(months):
                raise SharedFileError(
                    f"{self.folder / name} holds {min(held)} to {max(held)}, and input is never edited. "
                    "Remove the file, then add an export of the months that are to stay."
                )
        return self._removal(names, set(months), copies_of_any_name=True)

    def without_files(self, names: Collection[str]) -> Removal:
        """A name may be that of a file which has left the inbox, and whose months are still stored."""
        months = set[Month]()
        for name in names:
            read_by = (
                month for month, steps in self.stored.items() if name in steps.get(self._extraction, ())
            )
            months.update(self.files.get(name, read_by))
        return self._removal(names, months, copies_of_any_name=False)

    def without_registries(self, names: Collection[str]) -> Removal:
        folder = self.home.inbox(REGISTRIES)
        copies = [
            path for path in _replaced_copies(folder) if path.name in {Path(name).name for name in names}
        ]
        rerun = sorted(set(self.inbox.months()).intersection(published_months(self.home, self.branch)))
        inputs = [*copies, *(folder / name for name in names)]
        return Removal(self.branch, inputs, [], rerun, {each.cache_dir for each in self.inbox.files})

    def names(self) -> set[str]:
        read = (name for steps in self.stored.values() for name in steps.get(self._extraction, ()))
        return {*self.files, *self.inbox.ignored, *read}

    @property
    def _extraction(self) -> str:
        return "payslips" if self.branch == "payroll" else "revenue"

    def _removal(self, names: Collection[str], months: set[Month], copies_of_any_name: bool) -> Removal:
        left = set[Month]().union(*(held for name, held in self.files.items() if name not in names))
        readers = {month for month, steps in self.stored.items() if set(names) & set().union(*steps.values())}
        rerun = (months | readers) & left & set(published_months(self.home, self.branch))
        inputs = [
            *self._copies(names, months, copies_of_any_name),
            *(_imported_workbooks(self.home, months - left) if self.branch == "payroll" else ()),
            *(path for name in names if (path := self.folder / name).exists()),
        ]
        reported = {month for month in months if report_files(self.home, self.branch, [month])}
        caches = {each.cache_dir for each in self.inbox.files if each.file.name not in names}
        return Removal(
            self.branch, inputs, sorted(months & self.stored.keys() | reported), sorted(rerun), caches
        )

    def _copies(self, names: Collection[str], months: set[Month], of_any_name: bool) -> Iterator[Path]:
        """A copy keeps only the last part of its name, which the files of other months may share."""
        going = {Path(name).name for name in names}
        staying = {Path(name).name for name in self.files if name not in names}
        for copy in _replaced_copies(self.folder):
            if copy.name in going - staying:
                yield copy
            elif of_any_name or copy.name in going:
                held = _months_of(self.home, self.reader, copy)
                if held & months or (not held and copy.name in going):
                    yield copy


def plan_months(
    home: Home, months: Sequence[Month], only: str | None, progress: Callable[[str], None]
) -> tuple[list[Removal], list[str]]:
    """The removals, and notes. Revenue names nobody, so a file of it that cannot go stops no payroll's."""
    removals: list[Removal] = []
    notes = []
    for branch in [only] if only else BRANCHES:
        try:
            removal = BranchContents(home, branch, progress).without_months(months)
        except SharedFileError as error:
            if not removals:
                raise
            notes.append(f"Revenue stays as it is. {error}")
            continue
        if removal.inputs or removal.months:
            removals.append(removal)
    if not removals:
        raise UserError(
            f"{home.root} holds nothing of those months. `bi-pipeline status` lists what it holds."
        )
    return removals, notes


def plan_file(home: Home, given: str, only: str | None, progress: Callable[[str], None]) -> Removal:
    """`given` is a path in an inbox, a name inside one, or the last part of such a name."""
    contents = {branch: BranchContents(home, branch, progress) for branch in ([only] if only else BRANCHES)}
    names = {folder: each.names() for folder, each in contents.items()}
    if "payroll" in contents:
        names[REGISTRIES] = set(input_paths(home.inbox(REGISTRIES)))
    folder, name = _resolve(home, given, names)
    if folder == REGISTRIES:
        return contents["payroll"].without_registries([name])
    return contents[folder].without_files([name])


def _resolve(home: Home, given: str, names: Mapping[str, Collection[str]]) -> tuple[str, str]:
    paths = {home.inbox(folder) / name: (folder, name) for folder in names for name in names[folder]}
    found = (
        [path for path in paths if path in (Path(given).resolve(), home.root / given)]
        or [path for path, (_, name) in paths.items() if name == given]
        or [path for path in paths if path.name == Path(given).name]
    )
    if not found:
        raise UserError(f"{home.root / 'inbox'} has no {given}. Give a file of it, or months as YYYY-MM.")
    if len(found) > 1:
        raise UserError(
            f"Several files are called {given}. Give one of: {', '.join(map(str, sorted(found)))}."
        )
    return paths[found[0]]


def _files_read(home: Home, branch: str, month: Month) -> dict[str, set[str]]:
    """By step, the names of the input files behind its last result."""
    stores = map(ResultStore, month_folder(home, branch, month).glob("*/"))
    results = filter(None, (store.latest() for store in stores))
    return {result.folder.parent.name: set(result.provenance.get("inputs", ())) for result in results}


def _replaced_copies(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob(f"{REPLACED}/*/*") if path.is_file())


def _months_of(home: Home, reader: Reader, path: Path) -> set[Month]:
    with tempfile.TemporaryDirectory() as scratch, suppress(InputError):
        return set(reader.profile(InputFile(path), home, Path(scratch)).months)
    return set()


def _imported_workbooks(home: Home, months: Collection[Month]) -> list[Path]:
    """One with a fault or a conflict stays, since it holds something that the log does not."""
    done = (
        each for each in read_outcomes(home.cases) if Month.parse(each.month) in months and not each.problems
    )
    return [path for each in done if (path := home.inbox("decisions") / each.workbook).exists()]
