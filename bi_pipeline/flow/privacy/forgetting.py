"""`forget`: erasing one person from all that a home has derived, and keeping them out of later runs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.files import replacing, write_text
from bi_pipeline.flow.inbox import scan_inbox
from bi_pipeline.flow.privacy.deletion import (
    delete,
    delete_reports,
    no_runs,
    report_files,
    require_imported,
    unpublished_results,
    warehouse_months,
)
from bi_pipeline.flow.privacy.erasure import Eraser, Record
from bi_pipeline.flow.privacy.mentions import mentions
from bi_pipeline.flow.privacy.people import Person, find_person, stored_rows
from bi_pipeline.flow.readers import load_reader
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.decision_log import latest_decisions, read_log, rewrite_log
from bi_pipeline.payroll.cases.import_outcomes import read_outcomes, write_outcomes
from bi_pipeline.payroll.forgotten import read_register, write_register
from bi_pipeline.warehouse.database import Database, connect, literal
from bi_pipeline.warehouse.manifests import month_folder, published_months
from bi_pipeline.warehouse.parquet import scan
from bi_pipeline.warehouse.pruning import delete_drafts

if TYPE_CHECKING:
    import pyarrow as pa

_DERIVED = ("warehouse", "warehouse.duckdb", "cache", "cases", "dagster", "locks")


@dataclass(frozen=True)
class Forgetting:
    """What forgetting a person would do."""

    person: Person
    months: list[Month]
    """The months whose results or reports hold them."""
    decisions: int
    """The decided findings that are theirs."""
    kept_files: list[Path]
    """The files that were given to the home and hold them. Those are never edited."""
    rerun: list[Month]
    """The published months that have input, and so can be run again."""


def plan_forgetting(
    home: Home, given: str, agency: str | None, progress: Callable[[str], None]
) -> Forgetting:
    inbox = scan_inbox(home, load_reader(home, "payroll"), progress)
    with connect(home.root / "cache" / "spill", home.settings.run.memory_gib) as db:
        person = find_person(home, db, given, agency)
        payslips = _stored(home, db, person, "payslips")
        eraser = _eraser(home, db, person)
        months = _months_with(home, db, eraser)
    require_imported(home, months)
    read = {
        home.inbox("payroll") / row["file"]
        for row in payslips
        if (row["month"], row["payslip_id"]) in eraser.payslip_ids
    }
    reports = set(report_files(home, "payroll", months))
    kept = []
    for path in _given_files(home):
        progress(f"Searching {path.name}")
        if path not in reports and (path in read or mentions(home, path, person)):
            kept.append(path)
    decisions = len(eraser.new_ids.keys() & latest_decisions(read_log(home.cases)).keys())
    rerun = sorted(set(inbox.months()).intersection(published_months(home, "payroll")))
    return Forgetting(person, months, decisions, kept, rerun)


def apply_forgetting(home: Home, person: Person) -> None:
    """Payslips go last, so that after a crash the same command finds the person and finishes."""
    with no_runs(home), connect(home.root / "cache" / "spill", home.settings.run.memory_gib) as db:
        eraser = _eraser(home, db, person)
        months = _months_with(home, db, eraser)
        require_imported(home, months)
        others = [each for each in read_register(home) if each.pseudonym != eraser.pseudonym]
        write_register(home, [*others, person.entry])
        _erase_from_cases(home, eraser)
        delete_reports(home, "payroll", months)
        folders = [month_folder(home, "payroll", month) for month in months]
        for folder in folders:
            _erase_from_receipts(folder, eraser)
        tables = [path for folder in folders for path in _published_tables(folder)]
        for path in sorted(tables, key=lambda path: (path.stem == "payslips", path.stem == "findings")):
            _erase_from_table(db, path, eraser)
        delete(path for folder in folders for path in unpublished_results(folder))
        delete(path for path in (home.root / "cache").glob("*/") if path.name not in ("revenue", "spill"))


def _eraser(home: Home, db: Database, person: Person) -> Eraser:
    decided = [entry.model_dump() for entry in latest_decisions(read_log(home.cases)).values()]
    findings = [*_stored(home, db, person, "findings"), *decided]
    return Eraser(person, _stored(home, db, person, "payslips"), findings)


def _stored(home: Home, db: Database, person: Person, table: str) -> list[Record]:
    """The rows with one of the person's keys, in every result of a table, superseded or not."""
    if not (rows := stored_rows(home, f"warehouse/payroll/*/{table}/[!.]*/{table}.parquet")):
        return []
    keys = [each.person_key for each in person.identities]
    return list(db.sql(f"FROM {rows} WHERE person_key IN ?", params=[keys]).to_arrow_table().to_pylist())


def _months_with(home: Home, db: Database, eraser: Eraser) -> list[Month]:
    paid = {Month.parse(month) for month, _ in eraser.payslip_ids}

    def holds(month: Month) -> bool:
        folder = month_folder(home, "payroll", month)
        # A draft is what a killed run left. It cannot be searched, so it is taken to hold them.
        return (
            any(folder.glob("*/.*/"))
            or any(_changed_rows(db, path, eraser) for path in folder.glob("*/*/*.parquet"))
            or any(mentions(home, path, eraser.person) for path in report_files(home, "payroll", [month]))
        )

    reported = {Month.parse(path.name) for path in home.reports.glob("[0-9][0-9][0-9][0-9]-[01][0-9]/")}
    return sorted(
        month for month in warehouse_months(home, "payroll") | reported if month in paid or holds(month)
    )


def _given_files(home: Home) -> Iterator[Path]:
    for top in sorted(path for path in home.root.iterdir() if path.name not in _DERIVED):
        for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
            if path.is_file() and path.suffix not in (".key", ".pyc") and not _is_own_record(home, path):
                yield path


def _is_own_record(home: Home, path: Path) -> bool:
    is_revenue = path.is_relative_to(home.inbox("revenue")) or path.name.startswith("revenue.")
    return is_revenue or path.name == ".index.json" or (path.parent == home.root and path.suffix == ".json")


def _published_tables(folder: Path) -> list[Path]:
    unpublished = set(unpublished_results(folder))
    return [path for path in folder.glob("*/*/*.parquet") if path.parent not in unpublished]


def _changed_rows(db: Database, path: Path, eraser: Eraser) -> "pa.Table | None":
    """The rows of a table that meet the eraser's condition, erased; None if that changes none of them."""
    import pyarrow as pa

    condition = eraser.condition(db.sql(scan([path])).columns)
    table = db.sql(f"{scan([path])} WHERE {condition}").to_arrow_table()
    rows = table.to_pylist()
    erased = [*map(eraser.erase, rows)]
    return pa.Table.from_pylist(erased, table.schema) if erased != rows else None


def _erase_from_table(db: Database, path: Path, eraser: Eraser) -> None:
    """The file is replaced where it is, so that a month keeps its totals even if its input is gone."""
    delete_drafts(path.parent)
    if erased := _changed_rows(db, path, eraser):
        db.register("erased_rows", erased)
        others = f"{scan([path])} WHERE NOT {eraser.condition(erased.column_names)}"
        with replacing(path) as draft:
            db.execute(f"COPY ({others} UNION ALL FROM erased_rows) TO {literal(draft)} (FORMAT parquet)")


def _erase_from_cases(home: Home, eraser: Eraser) -> None:
    delete_drafts(home.cases)
    if outcomes := read_outcomes(home.cases):
        write_outcomes(home.cases, [each.model_copy(update=eraser.erase(dict(each))) for each in outcomes])
    rewrite_log(home.cases, lambda entry: entry.model_copy(update=eraser.erase(dict(entry))))


def _erase_from_receipts(folder: Path, eraser: Eraser) -> None:
    """The webhook's receipt lists the findings that it has announced."""
    for path in folder.glob("*.json"):
        text = erased = path.read_text(encoding="utf-8")
        for old, new in eraser.new_ids.items():
            erased = erased.replace(old, new)
        if erased != text:
            write_text(path, erased)
