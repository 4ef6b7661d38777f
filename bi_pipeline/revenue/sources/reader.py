"""Reads a revenue file into DuckDB, and counts the lines that were loaded, skipped and rejected."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.cells import unique_name
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.ledger import MAX_REJECTIONS_LISTED, LineCounts, RejectedRow, check_rejection_limit
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources.doubts import WARNING
from bi_pipeline.revenue.sources.drafts import LayoutNeededError, draft_text
from bi_pipeline.revenue.sources.entries import (
    IS_VALID,
    NO_VALUE,
    SCALE,
    TableReport,
    add_entries,
    create_entries,
)
from bi_pipeline.revenue.sources.hierarchy import find_parts
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.normalise import REPEAT_REJECTION, normalise
from bi_pipeline.revenue.sources.table_discovery import RevenueTable, find_tables
from bi_pipeline.warehouse.database import Database


@dataclass(frozen=True)
class ParsedFile:
    """`values`, `budgets`, `parts` and `labels` are names of tables."""

    values: str
    """`series`, `key`, `period`, `value`, `count` and `partial`."""
    budgets: str
    parts: str
    labels: str
    """`key`, `name` and `text`: what each label column says of each series."""
    title: str
    line_counts: LineCounts
    rejected: Sequence[RejectedRow]
    notes: Sequence[str]
    remedy: str = ""
    """A draft layout under which no row is rejected, or with which a file of budgets gives receipts."""


def read_file(file: InputFile, home: Home, db: Database, scratch: Path) -> ParsedFile:
    tables, notes = find_tables(file, home, scratch)

    def tried(purpose: str, keys: Mapping[str, object]) -> str:
        layout = Layout.model_validate(tables[0].layout.model_dump() | dict(keys))
        try:
            result = _read_tables(
                [replace(table, layout=layout) for table in tables], file, home, db, scratch
            )
        except InputError:
            return ""
        summary = None if result.rejected else _summary(db, result.values)
        warnings = [note for note in result.notes if note.startswith(WARNING)]
        return f"\n{draft_text(purpose, layout, ' '.join([summary, *warnings]))}" if summary else ""

    try:
        parsed = _read_tables(tables, file, home, db, scratch)
    except LayoutNeededError as error:
        raise InputError(f"{error}{tried(error.purpose, error.keys)}") from None
    remedy = ""
    # Tables of one file that give the same month are editions of it, so their sum is never offered.
    if len(tables) == 1 and any(REPEAT_REJECTION in row.reason for row in parsed.rejected):
        remedy = tried("If such rows are separate amounts that add up", {"repeats": "sum"})
    elif not _summary(db, parsed.values) and db.execute(f"FROM {parsed.budgets} LIMIT 1").fetchall():
        remedy = tried("If they are receipts", {"holds": "receipts"})
    return replace(parsed, notes=[*notes, *parsed.notes], remedy=remedy)


def _read_tables(
    tables: Sequence[RevenueTable], file: InputFile, home: Home, db: Database, scratch: Path
) -> ParsedFile:
    entries = create_entries(db)
    reports = [add_entries(db, entries, table, number, scratch) for number, table in enumerate(tables)]
    result = normalise(db, entries, file, reports, home.settings.intake.max_series)
    reports = result.reports
    notes = [*(note for report in reports for note in report.notes), *result.notes]
    values = unique_name("values")
    db.execute(f"""
        CREATE TEMP TABLE {values} AS
        SELECT series, key, period, sum(value * factor)::DECIMAL(38,{SCALE}) AS value,
            sum(count)::BIGINT AS count, bool_or(partial) AS partial
        FROM {entries} JOIN ({result.series_keys}) USING (series)
        WHERE {IS_VALID} GROUP BY ALL
    """)
    rejected = _rejected_rows(db, entries, file, reports)
    line_counts = _count_lines(db, entries, reports, rejected)
    if set(line_counts.skipped) - {SkipReason.HEADER, SkipReason.BLANK}:
        notes.append(f"Lines of {file.name} that were skipped: {line_counts.skip_reasons}.")
    labels = _labels(db, entries, reports, result.series_keys)
    parts = find_parts(db, entries, values, labels, reports[0].dimensions)
    return ParsedFile(
        values, result.budgets, parts, labels, reports[0].layout.title, line_counts, rejected, notes
    )


def _summary(db: Database, values: str) -> str | None:
    [(series, first, last, total)] = db.execute(
        f"SELECT count(DISTINCT series), min(period), max(period), sum(value::DOUBLE) FROM {values}"
    ).fetchall()
    span = " to ".join(dict.fromkeys([first, last])) if series else ""
    return (
        f"With it, the file gives {series:,} series, {span}, that add up to {total:,.2f}." if series else None
    )


def _labels(db: Database, entries: str, reports: Sequence[TableReport], series_keys: str) -> str:
    described = [
        f"SELECT {number} AS table_number, * FROM ({report.descriptions})"
        for number, report in enumerate(reports)
        if report.descriptions
    ]
    rows = (
        " UNION ALL ".join(described)
        or "SELECT 0 AS table_number, 0 AS line, '' AS name, '' AS text WHERE false"
    )
    labels = unique_name("labels")
    db.execute(f"""
        CREATE TEMP TABLE {labels} AS
        SELECT DISTINCT key, name, text
        FROM ({rows}) JOIN {entries} USING (table_number, line) JOIN ({series_keys}) USING (series)
    """)
    return labels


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
