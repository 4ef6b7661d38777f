"""Profiles revenue files, and extracts the tables `revenue` and `revenue_history` for a month."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.intake.ledger import rejection_message
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.cache import VALUES_FILE, FileSummary, cached_values_query
from bi_pipeline.revenue.sources.overlaps import overlap_notes
from bi_pipeline.revenue.sources.series_names import PRICE_SERIES
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.step import Check, RejectedRowsError, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, connect, literal
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.revenue import (
    REVENUE,
    REVENUE_BUDGETS,
    REVENUE_HISTORY,
    REVENUE_PARTS,
    VALUE,
)

if TYPE_CHECKING:
    import pandas as pd

    from bi_pipeline.revenue.sources.reader import ParsedFile

TABLES = (REVENUE, REVENUE_HISTORY, REVENUE_BUDGETS, REVENUE_PARTS, REJECTED_ROWS)
"""What `extract_month` writes."""


@dataclass(frozen=True)
class FileTables:
    """One file's rows of `revenue`, `revenue_budgets` and `revenue_parts`, with floats for amounts."""

    values: "pd.DataFrame"
    """`month` holds years or days for the series that the file gives by year or by day."""
    budgets: "pd.DataFrame"
    parts: "pd.DataFrame"
    notes: list[str]


def read(file: InputFile, home: Home) -> tuple["pd.DataFrame", list[str]]:
    """The `series`, `month`, `value` and `count` that the pipeline takes from a file, and notes."""
    from bi_pipeline.revenue.sources.reader import sum_by_month

    with _parse(file, home) as (db, parsed):
        notes = [*parsed.notes, *_rejection_notes(file, parsed, home.settings.intake)]
        monthly, monthly_notes = sum_by_month(db, parsed.values, file)
        frame = _frame(db, f"FROM {monthly}")
        return frame if frame["partial"].any() else frame.drop(columns="partial"), [*notes, *monthly_notes]


def read_tables(file: InputFile, home: Home) -> FileTables:
    """All that a file holds, without a warehouse."""
    with _parse(file, home) as (db, parsed):
        return FileTables(
            _frame(db, f"SELECT *, period AS month FROM {parsed.values}"),
            db.sql(f"SELECT * REPLACE (value::DOUBLE AS value) FROM ({REVENUE_BUDGETS.empty_query()})").df(),
            db.sql(REVENUE_PARTS.empty_query()).df(),
            [*parsed.notes, *_rejection_notes(file, parsed, home.settings.intake)],
        )


def read_dated(file: InputFile, home: Home) -> tuple["pd.DataFrame", list[str]]:
    """The values and the notes of `read_tables`."""
    tables = read_tables(file, home)
    return tables.values, tables.notes


def profile(file: InputFile, home: Home, cache_dir: Path) -> FileProfile:
    """Read a file, write its values and its summary to `cache_dir`, and say which months it holds."""
    from bi_pipeline.revenue.sources.reader import sum_by_month

    with _parse(file, home) as (db, parsed):
        monthly, monthly_notes = sum_by_month(db, parsed.values, file)
        values = f"(SELECT * REPLACE (value::{VALUE} AS value) FROM {monthly})"
        db.execute(f"COPY (FROM {values} ORDER BY month, series) TO {literal(cache_dir / VALUES_FILE)}")
        months = db.execute(f"""
            SELECT month, count(*), sum(value), bool_and(series IN {PRICE_SERIES}),
                md5(string_agg(concat_ws('|', series, key, value, count), chr(10) ORDER BY series))
            FROM {values} GROUP BY month ORDER BY month
        """).fetchall()
        [(series_count, name)] = db.execute(
            f"SELECT count(DISTINCT series), min(series) FROM {values}"
        ).fetchall()
    line_counts, rejected = parsed.line_counts, parsed.rejected
    sums = {month: (count, total) for month, count, total, _, _ in months}
    skipped = sum(line_counts.skipped.values())
    FileSummary(
        read=line_counts.read, loaded=line_counts.loaded, skipped=skipped, rejected=rejected, sums=sums
    ).save(cache_dir)

    contents: dict[str, list[object]] = {month: [content] for month, *_, content in months}
    for row in rejected:
        contents.setdefault(row.month or min(sums), []).append(row.model_dump())
    series = f'the series "{name}"' if series_count == 1 else f"{series_count:,} series"
    span = " to ".join(dict.fromkeys([min(sums), max(sums)]))
    value_count = sum(count for count, _ in sums.values())
    summary = f"{parsed.title or 'Revenue'}, {span}: {series}, {value_count:,} values"
    return FileProfile(
        {Month.parse(month): digest(content) for month, content in sorted(contents.items())},
        summary,
        (*parsed.notes, *monthly_notes),
        line_counts.rejected,
        frozenset(Month.parse(month) for month, _, _, only_prices, _ in months if only_prices),
    )


def overlaps(files: Sequence[ProfiledFile]) -> list[str]:
    """Notes on the values that the last of the files repeats or revises."""
    sharing = [file for file in files if file.profile.months.keys() & files[-1].profile.months.keys()]
    if len(sharing) < 2:
        return []
    with connect() as db:
        return overlap_notes(db, cached_values_query(sharing), sharing, only_last=True)


def extract_month(context: StepContext, limits: IntakeSettings) -> StepOutput:
    """The month's values and those of all earlier months, from the cached input files."""
    db, month = context.db, str(context.month)
    summaries = [FileSummary.load(file.cache_dir) for file in context.inputs]
    # A forecast reads all earlier months, so a row rejected in one of them affects this month too.
    rejected = [
        (file.file.name + row.within, row.line, row.reason)
        for file, summary in zip(context.inputs, summaries, strict=True)
        for row in summary.rejected
        if (row.month or month) <= month
    ]
    if message := rejection_message(rejected, limits):
        raise RejectedRowsError(message, rejected)

    has_several_files = len(context.inputs) > 1
    candidates = f"FROM ({cached_values_query(context.inputs)}) WHERE month <= '{month}'"
    latest = _latest_values(candidates) if has_several_files else candidates
    current = "month_values"
    db.execute(f"CREATE TEMP TABLE {current} AS FROM ({latest}) WHERE month = '{month}'")
    month_candidates = f"FROM ({candidates}) WHERE month = '{month}'"
    notes = overlap_notes(db, month_candidates, context.inputs) if has_several_files else []
    if rejected:
        notes.append(f"{len(rejected):,} rejected rows were left out. They are listed in rejected_rows.")
    [(count, total)] = db.execute(
        f"SELECT count(*), sum(value) FROM {current} WHERE series NOT IN {PRICE_SERIES}"
    ).fetchall()
    return StepOutput(
        {
            REVENUE: f"FROM {current} ORDER BY series",
            REVENUE_HISTORY: f"FROM ({latest}) WHERE month < '{month}' ORDER BY month, series",
            REVENUE_BUDGETS: REVENUE_BUDGETS.empty_query(),
            REVENUE_PARTS: REVENUE_PARTS.empty_query(),
            REJECTED_ROWS: _rejected_rows_query(db, rejected),
        },
        {"headline": f"{count:,} series", "series": count, "sum of values": float(total or 0)},
        notes,
        _reconcile(db, f"FROM {current}", month_candidates, summaries, month),
    )


def _latest_values(candidates: str) -> str:
    """A query for the value of each series and month that arrived last, under the series' first spelling."""
    return f"""
        SELECT * REPLACE (first(series) OVER (PARTITION BY key ORDER BY month, arrival) AS series)
        FROM ({candidates})
        QUALIFY arrival = max(arrival) OVER (PARTITION BY key, month)
    """


def _rejected_rows_query(db: Database, rejected: Sequence[tuple[str, int, str]]) -> str:
    if not rejected:
        return REJECTED_ROWS.empty_query()
    table = "rejected"
    columns = "unnest($1::VARCHAR[]) AS file, unnest($2::BIGINT[]) AS line, unnest($3::VARCHAR[]) AS reason"
    db.execute(f"CREATE TEMP TABLE {table} AS SELECT {columns}", list(map(list, zip(*rejected, strict=True))))
    return f"FROM {table}"


def _reconcile(
    db: Database, loaded: str, candidates: str, summaries: Sequence[FileSummary], month: str
) -> list[Check]:
    """Check that the month's `loaded` values and superseded `candidates` add up to the files' summaries."""
    superseded = f"{candidates} QUALIFY arrival < max(arrival) OVER (PARTITION BY key)"
    [(loaded_count, loaded_sum), (superseded_count, superseded_sum)] = [
        db.execute(f"SELECT count(*), coalesce(sum(value), 0) FROM ({query})").fetchall()[0]
        for query in (loaded, superseded)
    ]
    in_files = [summary.sums[month] for summary in summaries if month in summary.sums]
    expected_count, expected_sum = sum(count for count, _ in in_files), sum(total for _, total in in_files)
    lines = sum(summary.read for summary in summaries)
    return [
        Check(
            "rows_reconcile",
            expected_count == loaded_count + superseded_count and all(each.balanced for each in summaries),
            f"{lines:,} lines give {expected_count:,} values: "
            f"{loaded_count:,} loaded, {superseded_count:,} superseded.",
            blocking=True,
        ),
        Check(
            "money_reconciles",
            expected_sum == loaded_sum + superseded_sum,
            f"The files hold {expected_sum:,.2f}: "
            f"{loaded_sum:,.2f} loaded, {superseded_sum:,.2f} superseded.",
            blocking=True,
        ),
    ]


@contextmanager
def _parse(file: InputFile, home: Home) -> Iterator[tuple[Database, "ParsedFile"]]:
    """The file read into a temporary database. A file without any value is refused."""
    from bi_pipeline.revenue.sources.reader import read_file

    with (
        tempfile.TemporaryDirectory() as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        parsed = read_file(file, home, db, Path(scratch))
        if not db.execute(f"FROM {parsed.values} LIMIT 1").fetchall():
            _rejection_notes(file, parsed, IntakeSettings())
            raise InputError(f"{file.name} has a header but no values. Export it again.")
        yield db, parsed


def _rejection_notes(file: InputFile, parsed: "ParsedFile", limits: IntakeSettings) -> list[str]:
    """A note on each rejected row. Raises if `limits` allows fewer."""
    rows = [(file.name + row.within, row.line, row.reason) for row in parsed.rejected]
    if message := rejection_message(rows, limits):
        raise RejectedRowsError(message, rows)
    return [f"{name}, line {line} was left out: {reason}." for name, line, reason in rows]


def _frame(db: Database, rows: str) -> "pd.DataFrame":
    # Through text, since a wide decimal is not always cast to the nearest double.
    query = (
        f"SELECT series, month, value::VARCHAR::DOUBLE AS value, count, partial FROM ({rows}) ORDER BY 1, 2"
    )
    frame: pd.DataFrame = db.sql(query).df()
    return frame
