"""The cache of a profiled payroll file: each payroll's rows as Parquet, and an index of the payrolls."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from bi_pipeline.files import digest
from bi_pipeline.intake.inputs import InputFile, ProfiledFile
from bi_pipeline.intake.ledger import RejectedRow
from bi_pipeline.payroll.sources.base import PayrollTables, ReadReport
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.parquet import scan

_TABLES = ("payslips", "items", "rubrics")
_INDEX_FILE = "payrolls.json"


@dataclass(frozen=True)
class CachedPayroll:
    """The index entry of one payroll of a file."""

    number: int
    """Its position among the file's payrolls."""
    member: str
    """Its name inside an archive or workbook that holds others; else empty."""
    source: str
    title: str
    months: tuple[str, ...]
    report: ReadReport | None
    """None for a large payroll, which is read only when its month is run and has no cached rows."""
    is_breakdown: bool = False
    layout_text: str | None = None
    """Its inferred layout, if that was not remembered when the file was profiled."""

    def label(self, file: InputFile) -> str:
        return f"{file.name}/{self.member}" if self.member else file.name

    def reason(self, row: RejectedRow) -> str:
        return f"in {self.member}, {row.reason}" if self.member else row.reason


_INDEX = TypeAdapter(list[CachedPayroll])


def write_index(cache_dir: Path, payrolls: list[CachedPayroll]) -> None:
    (cache_dir / _INDEX_FILE).write_bytes(_INDEX.dump_json(payrolls))


def cached_payrolls(profiled: ProfiledFile) -> list[CachedPayroll]:
    return _INDEX.validate_json((profiled.cache_dir / _INDEX_FILE).read_bytes())


def write_tables(db: Database, tables: PayrollTables, cache_dir: Path, number: int) -> None:
    for name in _TABLES:
        db.execute(f"COPY (FROM {getattr(tables, name)}) TO {literal(_path(cache_dir, number, name))}")


def cached_tables(cache_dir: Path, number: int) -> PayrollTables:
    return PayrollTables(*(f"({scan([_path(cache_dir, number, name)])})" for name in _TABLES))


def month_digests(db: Database, tables: PayrollTables) -> dict[str, str]:
    """A digest of each month's payslips and items."""
    query = read_sql(
        __file__,
        "sql/month_digests.sql",
        payslips=tables.payslips,
        items=tables.dated_items,
        rubrics=tables.rubrics,
    )
    return {month: digest(content) for month, *content in db.execute(query).fetchall()}


def _path(cache_dir: Path, number: int, table: str) -> Path:
    return cache_dir / f"{number}-{table}.parquet"
