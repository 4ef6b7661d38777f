"""What `remove` and `forget` share: keeping runs out, and deleting results and reports."""

import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import Timeout

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.files import file_sha256
from bi_pipeline.flow.decision_inbox import waiting_workbooks
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.case_service import open_for_reading
from bi_pipeline.payroll.cases.workbook_import import plan_import
from bi_pipeline.payroll.cases.workbook_rows import read_filled_rows
from bi_pipeline.reports.index import write_index
from bi_pipeline.warehouse.manifests import FAILURE, PUBLISHED, Manifest, branch_folder, month_folder

_REPORT_STEMS = {"payroll": "audit", "revenue": "revenue"}
_WORKBOOK_SUFFIXES = (".xlsx", ".ods", ".xls")


@contextmanager
def no_runs(home: Home) -> Iterator[None]:
    """Keep runs and decisions waiting. A run that has begun would write back what is being deleted."""
    with ExitStack() as locks:
        for name in (*(f"inbox-{branch}" for branch in BRANCHES), "cases"):
            locks.enter_context(home.lock(name))
        for path in (path for kind in ("run", *BRANCHES) for path in home.root.glob(f"locks/{kind}-*.lock")):
            try:
                locks.enter_context(home.lock(path.stem).acquire(timeout=0))
            except Timeout:
                raise UserError(
                    "A run is going on, so nothing was changed. Try again when it has ended."
                ) from None
        yield


def warehouse_months(home: Home, branch: str) -> set[Month]:
    """The months with any result, published or not."""
    return {Month.parse(path.name) for path in branch_folder(home, branch).glob("[0-9]*/")}


def unpublished_results(folder: Path) -> list[Path]:
    """A month's superseded results, drafts and reports: the folders that no manifest names."""
    manifests = filter(None, (Manifest.load(folder / name) for name in (PUBLISHED, FAILURE)))
    in_use = {folder / name for manifest in manifests for name in manifest.results}
    return sorted(set(folder.glob("*/*/")) - in_use)


def report_files(home: Home, branch: str, months: Iterable[Month]) -> list[Path]:
    """The months' pages and workbooks, edited copies included."""
    stem = _REPORT_STEMS[branch]
    patterns = [f"{month}/{start}*" for month in months for start in (stem, ".")]
    found = (path for pattern in patterns for path in home.reports.glob(pattern))
    return sorted(path for path in found if path.suffix in (".html", ".partial", *_WORKBOOK_SUFFIXES))


def require_imported(home: Home, months: Collection[Month]) -> None:
    """Raise if a workbook in the inbox, or among these months' reports, has rows that were never imported."""
    if waiting := waiting_workbooks(home):
        raise UserError(
            f"{home.inbox('decisions') / waiting[0]} has not been imported, so nothing was changed. "
            "`bi-pipeline run` imports it."
        )
    for path in report_files(home, "payroll", months):
        if path.suffix in _WORKBOOK_SUFFIXES and _is_edited(home, path) and _has_new_rows(home, path):
            raise UserError(
                f"{path} holds decisions that were not imported, so nothing was changed. Import it with "
                "`bi-pipeline cases import`, or delete it."
            )


def delete(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def delete_empty_folders(root: Path) -> None:
    for folder in sorted(root.rglob("*/"), reverse=True):
        if not folder.is_symlink() and not any(folder.iterdir()):
            folder.rmdir()


def delete_reports(home: Home, branch: str, months: Collection[Month]) -> None:
    with home.lock("reports"):
        delete(report_files(home, branch, months))
        for month in months:
            delete(month_folder(home, branch, month).glob(f"{_REPORT_STEMS[branch]}_report/*/"))
        if home.reports.exists():
            delete_empty_folders(home.reports)
            write_index(home)


def _is_edited(home: Home, path: Path) -> bool:
    written = month_folder(home, "payroll", Month.parse(path.parent.name)).glob("audit_report/*/*.xlsx")
    return file_sha256(path) not in map(file_sha256, written)


def _has_new_rows(home: Home, path: Path) -> bool:
    try:
        if not (rows := read_filled_rows(home, path)):
            return False
        with open_for_reading(home) as service:
            plan = plan_import(service, rows, workbook=path.name, by="")
    except UserError as error:
        return not isinstance(error, InputError)  # A file with no sheet of findings holds no decision.
    return bool(plan.entries) or not all(conflict.is_repeat for conflict in plan.conflicts)
