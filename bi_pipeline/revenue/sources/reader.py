"""Reads a revenue file into DuckDB, and counts the lines that were loaded, skipped and rejected."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.cells import unique_name
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.ledger import MAX_REJECTIONS_LISTED, LineCounts, check_rejection_limit
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources.cache import RejectedRow
from bi_pipeline.revenue.sources.entries import NO_VALUE, SCALE, TableReport, add_entries, create_entries
from bi_pipeline.revenue.sources.normalise import IS_VALID, normalise
from bi_pipeline.revenue.sources.table_discovery import find_tables
from bi_pipeline.warehouse.database import Database


@dataclass(frozen=True)
class ParsedFile:
    values: str
    """The name of a table of `series`, `key`, `period`, `value` and `count`."""
    title: str
    line_counts: LineCounts
    rejected: Sequence[RejectedRow]
    notes: Sequence[str]


def read_file(file: InputFile, home: Home, db: Database, scratch: Path) -> ParsedFile:
    tables, notes = find_tables(file, home, scratch)
    entries = create_entries(db)
    reports = [add_entries(db, entries, table, number, scratch) for number, table in enumerate(tables)]
    notes += [note for report in reports for note in report.notes]
    labels = [report.label for report in reports]
    series_keys, changes = normalise(db, entries, file, labels, home.settings.intake.max_series)
    notes += changes
    values = unique_name("values")
    db.execute(f"""
        CREATE TEMP TABLE {values} AS
        SELECT series, key, period, sum(value * factor)::DECIMAL(38,{SCALE}) AS value,
            sum(count)::BIGINT AS count, false AS partial
        FROM {entries} JOIN ({series_keys}) USING (series)
        WHERE {IS_VALID} GROUP BY ALL
    """)
    rejected = _rejected_rows(db, entries, file, reports)
    line_counts = _count_lines(db, entries, reports, rejected)
    if set(line_counts.skipped) - {SkipReason.HEADER, SkipReason.BLANK}:
        notes.append(f"Lines of {file.name} that were skipped: {line_counts.skip_reasons}.")
    return ParsedFile(values, reports[0].title, line_counts, rejected, notes)


def sum_by_month(db: Database, values: str, file: InputFile) -> tuple[str, list[str]]:
    """A new table like `values` with `month` for `period`, and notes. Days are added up, years left out."""
    [(yearly, others, last_day)] = db.execute(f"""
        SELECT count(DISTINCT series) FILTER (length(period) = 4), count(*) FILTER (length(period) > 4),
            max(period) FILTER (length(period) = 10)
        FROM {values}
    """).fetchall()
    if yearly and not others:
        raise InputError(
            f"{file.name} has a value for each year, and the pipeline works on months. "
            "Give it monthly values, or forecast it as it is with bi-pipeline forecast."
        )
    monthly = unique_name("monthly")
    db.execute(f"""
        CREATE TEMP TABLE {monthly} AS
        SELECT series, key, period[:7] AS month, sum(value) AS value, sum(count)::BIGINT AS count,
            bool_or(partial) AS partial
        FROM {values} WHERE length(period) > 4 GROUP BY ALL
    """)
    notes = [f"{yearly:,} yearly series were left out; bi-pipeline forecast takes them."] if yearly else []
    if last_day:
        notes.append(f"Days were added up by month. They end on {last_day}, so that month may be incomplete.")
    return monthly, notes


def _rejected_rows(
    db: Database, entries: str, file: InputFile, reports: Sequence[TableReport]
) -> list[RejectedRow]:
    rows = db.execute(f"""
        SELECT table_number, line, min_by(reject_reason, column_index),
            CASE WHEN bool_and(coalesce(length(period), 0) > 4) THEN min(period[:7]) END
        FROM {entries} WHERE reject_reason NOT NULL
        GROUP BY ALL ORDER BY ALL LIMIT {MAX_REJECTIONS_LISTED + 1}
    """).fetchall()
    for number, report in enumerate(reports):
        rows += [(number, line, reason, None) for line, reason in report.line_counts.rejected]
    check_rejection_limit(file.name, [(line, reason) for _, line, reason, _ in rows])
    return [
        RejectedRow(
            within=reports[number].label.removeprefix(file.name), line=line, reason=reason, month=month
        )
        for number, line, reason, month in sorted(rows, key=lambda row: row[:2])
    ]


def _count_lines(
    db: Database, entries: str, reports: Sequence[TableReport], rejected: Sequence[RejectedRow]
) -> LineCounts:
    """A line is rejected if any of its values is, and else loaded if any of them is."""
    by_skip_reason = db.execute(f"""
        SELECT reason, count(*) FROM (
            SELECT CASE WHEN bool_and(skip_reason NOT NULL)
                THEN coalesce(min(nullif(skip_reason, '{NO_VALUE}')), '{NO_VALUE}') END AS reason
            FROM {entries} GROUP BY table_number, line HAVING count(reject_reason) = 0
        ) GROUP BY reason
    """).fetchall()
    counts = dict(by_skip_reason)
    loaded = counts.pop(None, 0)
    lines = sum((report.line_counts for report in reports), LineCounts())
    skipped = dict(Counter(lines.skipped) + Counter(counts))
    return LineCounts(lines.read, loaded, skipped, tuple((row.line, row.reason) for row in rejected))
