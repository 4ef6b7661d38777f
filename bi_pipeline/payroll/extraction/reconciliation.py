"""Checks that a month's extraction lost no line of its files, and that items add up to their payslips."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from bi_pipeline.intake.ledger import LineCounts
from bi_pipeline.payroll.extraction.loading import LoadedPayroll
from bi_pipeline.payroll.extraction.merge import MergedPayslips
from bi_pipeline.payroll.sources.base import ReadReport
from bi_pipeline.step import Check
from bi_pipeline.warehouse.database import Database, read_sql

_REPLACED = "replaced by a later file"


@dataclass(frozen=True)
class Totals:
    payslips: int
    gross: Decimal
    deductions: Decimal


def payslip_totals(db: Database, merged: MergedPayslips) -> Totals:
    [(count, gross, deductions)] = db.execute(f"""
        SELECT count(*), sum(gross), sum(deductions)
        FROM {merged.candidates} SEMI JOIN {merged.ids} USING (payroll_number, payslip_number)
    """).fetchall()
    return Totals(count, gross or Decimal(0), deductions or Decimal(0))


def skip_replaced_rejections(
    db: Database, loaded: Sequence[LoadedPayroll], merged: MergedPayslips, month: str
) -> list[LoadedPayroll]:
    """Count a fully replaced payroll's rejected rows as skipped, so that they no longer stop the month."""
    updated = list(loaded)
    query = f"SELECT payroll_number FROM {merged.replaced} EXCEPT SELECT payroll_number FROM {merged.ids}"
    for (number,) in db.execute(query).fetchall():
        report = loaded[number].report
        rejected = set(report.rejected_in(month))
        changes = {
            "rejected": tuple(row for row in report.rejected if row not in rejected),
            "skipped": report.skipped | {_REPLACED: len(rejected)},
        }
        updated[number] = replace(loaded[number], report=report.model_copy(update=changes))
    return updated


def count_lines(
    db: Database, number: int, loaded: LoadedPayroll, merged: MergedPayslips, month: str
) -> LineCounts:
    """What became of one payroll's lines in this month. `number` is its `payroll_number` in `merged`."""
    query = read_sql(
        __file__,
        "sql/line_counts.sql",
        payslips=loaded.tables.payslips,
        ids=merged.ids,
        replaced=merged.replaced,
        payroll_number=number,
    )
    [(in_payslips, of_other_months, replaced)] = db.execute(query, {"month": month}).fetchall()
    return _line_counts(loaded.report, month, in_payslips, of_other_months, replaced)


def count_breakdown_lines(db: Database, loaded: LoadedPayroll, month: str) -> LineCounts:
    [(total, in_month)] = db.execute(
        f"SELECT sum(line_count), coalesce(sum(line_count) FILTER (month = ?), 0) "
        f"FROM {loaded.tables.payslips}",
        [month],
    ).fetchall()
    return _line_counts(loaded.report, month, in_month, total - in_month, 0)


def _line_counts(
    report: ReadReport, month: str, in_payslips: int, of_other_months: int, replaced: int
) -> LineCounts:
    rejected = tuple((row.line, row.reason) for row in report.rejected_in(month))
    skipped = Counter(report.skipped)
    skipped["of another month"] = of_other_months + len(report.rejected) - len(rejected)
    skipped[_REPLACED] += replaced
    return LineCounts(report.lines_read, in_payslips + report.shared_lines, dict(+skipped), rejected)


def check_rows(line_counts: Sequence[LineCounts]) -> Check:
    total = sum(line_counts, LineCounts())
    detail = (
        f"{total.read:,} lines read: {total.loaded:,} loaded, {sum(total.skipped.values()):,} skipped "
        f"({total.skip_reasons or 'none'}), {len(total.rejected):,} rejected."
    )
    return Check("rows_reconcile", all(each.balanced for each in line_counts), detail, blocking=True)


def check_money(db: Database, rubrics: str, totals: Totals) -> Check:
    """Compare the payslips' totals with those of the items, which the view `rubrics` holds."""
    sums = dict(db.execute(f"SELECT kind, coalesce(sum(total), 0) FROM {rubrics} GROUP BY kind").fetchall())
    income, deductions = sums.get("income", 0), sums.get("deduction", 0)
    detail = (
        f"Payslips: R$ {totals.gross:,.2f} gross, R$ {totals.deductions:,.2f} deductions. "
        f"Items: R$ {income:,.2f} and R$ {deductions:,.2f}."
    )
    is_equal = (income, deductions) == (totals.gross, totals.deductions)
    return Check("money_reconciles", is_equal, detail, blocking=True)
