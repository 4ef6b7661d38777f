"""Reads and profiles revenue files, and extracts a month's values, budgets and breakdowns."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.intake.ledger import rejection_message
from bi_pipeline.revenue.sources.cache import BUDGETS_FILE, PARTS_FILE, FileSummary, cached_query
from bi_pipeline.revenue.sources.continuity import notes_between_files
from bi_pipeline.revenue.sources.monthly import lack_of_months, sum_by_month
from bi_pipeline.revenue.sources.overlaps import overlap_notes
from bi_pipeline.revenue.sources.price_indices import PRICE_SERIES
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.step import Check, RejectedRowsError, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, connect, read_sql
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.revenue import REVENUE, REVENUE_BUDGETS, REVENUE_HISTORY, REVENUE_PARTS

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
    """The rows of `revenue` that the pipeline takes from a file, and notes.

    A file without months is shown with its years or quarters, and a note that it cannot be added.
    """
    with _parse(file, home) as (db, parsed):
        notes = [*parsed.notes, *_rejection_notes(file, parsed, home.settings.intake)]
        if cause := lack_of_months(db, parsed.values, file.name):
            frame, more = _frame(db, f"SELECT *, period AS month FROM {parsed.values}"), [cause]
        else:
            monthly, more = sum_by_month(db, parsed.values)
            frame = _frame(db, f"FROM {monthly}")
        if frame.empty:
            more.append(_only_budgets(file, parsed))
        return frame if frame["partial"].any() else frame.drop(columns="partial"), [*notes, *more]


def read_tables(file: InputFile, home: Home) -> FileTables:
    """All that a file holds for a forecast, without a warehouse."""
    with _parse(file, home) as (db, parsed):
        notes = [*parsed.notes, *_rejection_notes(file, parsed, home.settings.intake)]
        values = _frame(
            db,
            f"""SELECT * REPLACE (partial AND length(period) = 7 AS partial), period AS month
            FROM {parsed.values} WHERE length(period) <> 6""",
        )
        if values.empty:
            raise InputError(lack_of_months(db, parsed.values, file.name) or _only_budgets(file, parsed))
        if db.execute(f"FROM {parsed.values} WHERE length(period) = 6 LIMIT 1").fetchall():
            notes.append("Values for bimesters, quarters or semesters were left out.")
        budgets = f"SELECT series, year, month, value::VARCHAR::DOUBLE AS value, months FROM {parsed.budgets}"
        parts = f"SELECT total, dimension, part, sign::INTEGER AS sign, basis FROM {parsed.parts}"
        return FileTables(values, db.sql(f"{budgets} ORDER BY ALL").df(), db.sql(parts).df(), notes)


def read_dated(file: InputFile, home: Home) -> tuple["pd.DataFrame", list[str]]:
    """The values and the notes of `read_tables`."""
    tables = read_tables(file, home)
    return tables.values, tables.notes


def profile(file: InputFile, home: Home, cache_dir: Path) -> FileProfile:
    """Read a file, write its tables and its summary to `cache_dir`, and say which months it holds."""
    from bi_pipeline.revenue.sources.profiling import cache_file

    with _parse(file, home) as (db, parsed):
        if cause := lack_of_months(db, parsed.values, file.name):
            raise InputError("\n".join([cause, *parsed.notes]))
        return cache_file(db, parsed, cache_dir)


def overlaps(files: Sequence[ProfiledFile]) -> list[str]:
    """Notes on what the last of the files repeats or revises, and on series that it does not continue."""
    last = files[-1].profile.months.keys()
    sharing = [file for file in files if file.profile.months.keys() & last]
    years = {month.year for month in last}
    near = [
        file
        for file in files
        if any(min(years) - 1 <= month.year <= max(years) + 1 for month in file.profile.months)
    ]
    if len(near) < 2:
        return []
    with connect() as db:
        notes = overlap_notes(db, cached_query(sharing), sharing, only_last=True) if sharing[1:] else []
        return notes + notes_between_files(db, near, years)


def extract_month(context: StepContext, limits: IntakeSettings) -> StepOutput:
    """The month's values, those of all earlier months, and the budgets and breakdowns known by then."""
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
    candidates = f"FROM ({cached_query(context.inputs)}) WHERE month <= '{month}'"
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
    known = {
        "month": month,
        "values": latest,
        "budgets": cached_query(context.inputs, BUDGETS_FILE),
        "parts": cached_query(context.inputs, PARTS_FILE),
    }
    return StepOutput(
        {
            REVENUE: f"FROM {current} ORDER BY series",
            REVENUE_HISTORY: f"FROM ({latest}) WHERE month < '{month}' ORDER BY month, series",
            REVENUE_BUDGETS: read_sql(__file__, "sources/sql/known_budgets.sql", **known),
            REVENUE_PARTS: read_sql(__file__, "sources/sql/known_parts.sql", **known),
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
        if not db.execute(
            f"SELECT 1 FROM {parsed.values} UNION ALL SELECT 1 FROM {parsed.budgets} LIMIT 1"
        ).fetchall():
            _rejection_notes(file, parsed, IntakeSettings())
            raise InputError(f"{file.name} has a header but no values. Export it again.")
        yield db, parsed


def _rejection_notes(file: InputFile, parsed: "ParsedFile", limits: IntakeSettings) -> list[str]:
    """A note on each rejected row. Raises if `limits` allows fewer."""
    rows = [(file.name + row.within, row.line, row.reason) for row in parsed.rejected]
    if message := rejection_message(rows, limits):
        raise RejectedRowsError(message + parsed.remedy, rows)
    return [f"{name}, line {line} was left out: {reason}." for name, line, reason in rows]


def _only_budgets(file: InputFile, parsed: "ParsedFile") -> str:
    return f"{file.name} has budgets or projections, and no receipts.{parsed.remedy}"


def _frame(db: Database, rows: str) -> "pd.DataFrame":
    # Through text, since a wide decimal is not always cast to the nearest double.
    query = (
        f"SELECT series, month, value::VARCHAR::DOUBLE AS value, count, partial FROM ({rows}) ORDER BY 1, 2"
    )
    frame: pd.DataFrame = db.sql(query).df()
    return frame
