"""The step that wide and long tables share: text cells into typed rows, each with any reason to reject it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from bi_pipeline.intake.cells import first_reason_sql
from bi_pipeline.intake.ledger import MAX_REJECTIONS_LISTED, RejectedRow, check_rejection_limit
from bi_pipeline.payroll.sources.base import PayrollTables, ReadContext
from bi_pipeline.payroll.sources.tables.facts import FactParser


@dataclass(frozen=True)
class ParsedPay:
    """A pay table as payslips and items, with the rows that were rejected or skipped on the way."""

    tables: PayrollTables
    """Its payslips still lack the register's facts, the person's ids, and a default agency and category."""
    rejected: list[RejectedRow]
    skipped: Counter[str]
    notes: list[str]


def create_typed_rows(
    context: ReadContext, facts: FactParser, values: Mapping[str, str]
) -> tuple[str, list[RejectedRow]]:
    """The name of a new table of `line`, the facts, `values` and `reject_reason`, and its rejected rows."""
    rows = context.table("rows")
    columns = {**facts.sql, **values, "reject_reason": first_reason_sql(facts.reject_rules)}
    selected = ", ".join(f"{value} AS {name}" for name, value in columns.items())
    context.db.execute(f"CREATE TABLE {rows} AS SELECT line, {selected} FROM {facts.cells.view}")
    rejected = context.db.execute(f"""
        SELECT line, reject_reason, month FROM {rows} WHERE reject_reason IS NOT NULL
        ORDER BY line LIMIT {MAX_REJECTIONS_LISTED + 1}
    """).fetchall()
    check_rejection_limit(facts.cells.label, [(line, reason) for line, reason, _ in rejected])
    return rows, [RejectedRow(line=line, reason=reason, month=month) for line, reason, month in rejected]
