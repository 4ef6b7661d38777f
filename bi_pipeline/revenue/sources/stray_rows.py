"""Tells legends, print footers and scratch rows from rows of data that cannot be read."""

from collections.abc import Sequence
from dataclasses import replace

from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources.entries import IS_VALID, TableReport
from bi_pipeline.revenue.sources.unpivot import NO_NAME
from bi_pipeline.warehouse.database import Database


def skip_stray_rows(db: Database, entries: str, table_number: int, report: TableReport) -> TableReport:
    """The report with a note on the rows that are no longer rejected, and with their lines counted as notes.

    A row is stray if it is set off below the data and has no amount for any period, or if it has no name in a
    table whose named rows are whole series. A bad row that directly follows the data may be data.
    """
    own = f"table_number = {table_number}"
    [(last, has_rejections)] = db.execute(f"""
        SELECT max(line) FILTER ({IS_VALID}), bool_or(reject_reason NOT NULL) FROM {entries} WHERE {own}
    """).fetchall()
    counts = report.line_counts
    if last is None or not (has_rejections or counts.rejected):
        return report
    below = db.execute(
        f"SELECT DISTINCT line FROM {entries} WHERE {own} AND line > {last} AND reject_reason NOT NULL"
    )
    bad = {line for (line,) in below.fetchall()} | {line for line, _ in counts.rejected}
    gap = next(line for line in range(last + 1, last + len(bad) + 2) if line not in bad)
    is_stray = f"line > {gap} AND (period IS NULL OR reject_reason = '{NO_NAME}')"
    if report.has_months_across:
        is_stray += f" OR reject_reason = '{NO_NAME}'"
    skipped = db.execute(f"""
        UPDATE {entries} SET skip_reason = '{SkipReason.NOTE}', reject_reason = NULL
        WHERE {own} AND reject_reason NOT NULL AND ({is_stray}) RETURNING line
    """).fetchall()
    footer = [line for line, _ in counts.rejected if line > gap]
    if not (lines := sorted({*footer, *(line for (line,) in skipped)})):
        return report
    counts = replace(
        counts,
        skipped={
            **counts.skipped,
            SkipReason.NOTE.value: counts.skipped.get(SkipReason.NOTE, 0) + len(footer),
        },
        rejected=tuple(row for row in counts.rejected if row[0] <= gap),
    )
    return replace(report, line_counts=counts, notes=[*report.notes, _note(report.label, lines)])


def _note(label: str, lines: Sequence[int]) -> str:
    where = f"line {lines[0]}" if len(lines) == 1 else f"{len(lines):,} lines from {lines[0]} to {lines[-1]}"
    return f"{label}, {where}: left out as a legend, a footer or scratch work, having no name or no period."
