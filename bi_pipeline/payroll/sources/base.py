"""The types that every payroll reader takes and returns, and SQL helpers that the readers share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.ledger import RejectedRow
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import Database

PART_OF_REJECTED = "part of a rejected payslip"
NO_CATEGORY = "uncategorised"

LARGE_BYTES = 512 * 2**20
LARGE_PACKED_BYTES = 16 * 2**20


class ReadReport(BaseModel, frozen=True):
    """What a reader found besides the rows: the columns that it filled, line counts, rejections and notes."""

    columns: tuple[str, ...]
    """The optional columns of `payslips` that the source fills."""
    rubrics: Literal["columns", "rows", "complete"]
    """Whether the rubrics are a table's columns, are named row by row, or are known to be all itemised."""
    lines_read: int
    """Counted directly from the file, so that it can be checked against loaded + skipped + rejected."""
    shared_lines: int = 0
    """Lines that were loaded but belong to no single payslip, such as those of a register of people."""
    skipped: dict[str, int] = {}
    rejected: tuple[RejectedRow, ...] = ()
    notes: tuple[str, ...] = ()

    def rejected_in(self, month: str | None) -> list[RejectedRow]:
        """The rejected rows that count against a month, or all of them if `month` is None."""
        return [row for row in self.rejected if not month or row.month in (None, month)]


@dataclass(frozen=True)
class PayrollTables:
    """One payroll's rows in DuckDB. Each field is the name of a table or view, or a query in parentheses."""

    payslips: str
    """`payslip_number` (unique in the payroll), `line_count` (the file's lines that it takes up), `month`,
    `line`, `agency`, `category`, `gross`, `deductions`, and any other column of the table `payslips`."""
    items: str
    """`payslip_number`, `rubric_number` and `amount`; and `earned_month`, where the source states it."""
    rubrics: str
    """`rubric_number`, `rubric` and `kind`; and, where the source states them, the rubric's `name`, the
    `heading` that it is listed under and its `class`."""

    @property
    def dated_items(self) -> str:
        """`items`, with an `earned_month` that is NULL if the source states none."""
        return f"(FROM {self.items} UNION ALL BY NAME SELECT NULL::VARCHAR AS earned_month WHERE false)"


@dataclass(frozen=True)
class ReadContext:
    """The database, schema and scratch folder in which a reader works."""

    db: Database
    schema: str
    """Holds the tables of one payroll only, so that they can be dropped together."""
    scratch: Path
    progress: Callable[[str], None] = lambda message: None

    def table(self, name: str) -> str:
        """The qualified name for a table or view in the schema."""
        return f"{self.schema}.{name}"


@dataclass(frozen=True)
class DetectedPayroll:
    """A payroll that a reader has recognised but not yet read. An archive may hold several."""

    members: tuple[str, ...]
    """The labels of its archive members, starting with the one that holds the pay."""
    name: str
    """Distinguishes it from the other payrolls in its file."""
    source: str
    title: str
    read: Callable[[ReadContext], tuple[PayrollTables, ReadReport]]
    deferred_month: Month | None = None
    """Set for a large payroll of one month, which is not read until that month is run."""
    ignored_sheets: tuple[str, ...] = ()
    """The labels of the other sheets in its workbook that match no layout."""
    is_breakdown: bool = False
    """Its rows are no payslips: they break down the items of another payroll."""
    layout_text: str | None = None
    """Its inferred layout, if that is not yet remembered."""
    notes: tuple[str, ...] = ()
    label: str = ""
    """The label of its table, if it is one."""


def cpf_hash_sql(cpf: str) -> str:
    """SQL for the keyed hash of a CPF. The key is a variable, so that no query or error can show it."""
    # A masked CPF, such as ***.123.456-**, is shared by many people and so gives NULL.
    digits = f"lpad(try_cast(replace(replace({cpf}, '.', ''), '-', '') AS UBIGINT)::VARCHAR, 11, '0')"
    return f"left(sha256(getvariable('cpf_key') || nullif({digits}, '00000000000')), 16)"


def default_category_sql(post: str, bond: str, status: str) -> str:
    """SQL for the category if the source has none: the post or bond, then the status unless it is active."""
    suffix = f"CASE WHEN {status} <> 'active' THEN {status} END"
    return f"concat_ws(' ', coalesce({post}, {bond}, '{NO_CATEGORY}'), {suffix})"


def is_large(member: Member) -> bool:
    """Whether reading the member would take more than a few seconds."""
    is_packed = member.label != member.name
    return member.packed_size > (LARGE_PACKED_BYTES if is_packed else LARGE_BYTES)
