"""Revenue files into the tables `revenue` and `revenue_history`."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.intake.ledger import rejection_message
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.kept import VALUES, Account, kept_values
from bi_pipeline.revenue.sources.layout import revenue_layouts
from bi_pipeline.revenue.sources.naming import PRICES
from bi_pipeline.revenue.sources.overlaps import overlap_notes
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.step import Check, RejectedRowsError, Step, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, connect, literal
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.revenue import REVENUE, REVENUE_HISTORY, VALUE

if TYPE_CHECKING:
    import pandas as pd

    from bi_pipeline.revenue.sources.reading import Reading

_CHECKS = {
    "rows_reconcile": "Each file's lines are loaded, skipped for a reason or rejected, and no value is lost.",
    "money_reconciles": "The month's values and the superseded ones add up to what the files hold.",
}


def steps(home: Home) -> list[Step]:
    layouts = {name: layout.model_dump() for name, layout in revenue_layouts(home).items()}
    return [
        Step(
            name="revenue",
            group="revenue",
            description="Each series' value for the month, read from the inbox.",
            tables=(REVENUE, REVENUE_HISTORY, REJECTED_ROWS),
            run=partial(extract_month, limits=home.settings.intake),
            settings=[home.settings.intake.model_dump(), layouts],
            checks=_CHECKS,
            reads_inbox=True,
        )
    ]


def read(file: InputFile, home: Home) -> tuple["pd.DataFrame", list[str]]:
    """The `series`, `month`, `value` and `count` that the pipeline takes from a file, and notes."""
    from bi_pipeline.revenue.sources.reading import by_month

    with _reading(file, home) as (db, reading):
        notes = [*reading.notes, *_tolerated(file, reading, home.settings.intake), *by_month(db, file)]
        return _frame(db, "FROM monthly"), notes


def read_dated(file: InputFile, home: Home) -> tuple["pd.DataFrame", list[str]]:
    """As `read`, but `month` holds years or days for the series that the file gives by year or by day."""
    with _reading(file, home) as (db, reading):
        notes = [*reading.notes, *_tolerated(file, reading, home.settings.intake)]
        return _frame(db, "SELECT *, period AS month FROM dated"), notes


def profile(file: InputFile, home: Home, kept: Path) -> FileProfile:
    from bi_pipeline.revenue.sources.reading import by_month

    with _reading(file, home) as (db, reading):
        notes = [*reading.notes, *by_month(db, file)]
        db.execute(f"CREATE TEMP VIEW stored AS SELECT * REPLACE (value::{VALUE} AS value) FROM monthly")
        db.execute(f"COPY (FROM stored ORDER BY month, series) TO {literal(kept / VALUES)}")
        months = db.execute(f"""
            SELECT month, count(*), sum(value), bool_and(series IN {PRICES}),
                md5(string_agg(concat_ws('|', series, key, value, count), chr(10) ORDER BY series))
            FROM stored GROUP BY month ORDER BY month
        """).fetchall()
        [(count, name)] = db.execute("SELECT count(DISTINCT series), min(series) FROM stored").fetchall()
    ledger, rejected = reading.ledger, reading.rejected
    sums = {month: (values, total) for month, values, total, _, _ in months}
    skipped = sum(ledger.skipped.values())
    Account(read=ledger.read, loaded=ledger.loaded, skipped=skipped, rejected=rejected, sums=sums).save(kept)

    contents: dict[str, list[object]] = {month: [content] for month, *_, content in months}
    for row in rejected:
        contents.setdefault(row.month or min(sums), []).append(row.model_dump())
    what = f'the series "{name}"' if count == 1 else f"{count:,} series"
    span = " to ".join(dict.fromkeys([min(sums), max(sums)]))
    summary = (
        f"{reading.title or 'Revenue'}, {span}: {what}, {sum(values for values, _ in sums.values()):,} values"
    )
    return FileProfile(
        {Month.parse(month): digest(content) for month, content in sorted(contents.items())},
        summary,
        tuple(notes),
        ledger.rejected,
        frozenset(Month.parse(month) for month, _, _, only_prices, _ in months if only_prices),
    )


def overlaps(files: Sequence[ProfiledFile]) -> list[str]:
    """What the last of the files repeats or revises."""
    sharing = [file for file in files if file.profile.months.keys() & files[-1].profile.months.keys()]
    if len(sharing) < 2:
        return []
    with connect() as db:
        return overlap_notes(db, kept_values(sharing), sharing, only_last=True)


def extract_month(context: StepContext, limits: IntakeSettings) -> StepOutput:
    """The month's values and those of all earlier months, from the cached input files."""
    db, month = context.db, str(context.month)
    accounts = [Account.load(file.cache_dir) for file in context.inputs]
    # A forecast reads all earlier months, so a row that is missing from one of them bears on this one too.
    rejected = [
        (file.file.name + row.within, row.line, row.reason)
        for file, account in zip(context.inputs, accounts, strict=True)
        for row in account.rejected
        if (row.month or month) <= month
    ]
    if message := rejection_message(rejected, limits):
        raise RejectedRowsError(message, rejected)

    db.execute(f"CREATE TEMP VIEW offered AS FROM ({kept_values(context.inputs)}) WHERE month <= '{month}'")
    latest = """
        SELECT * REPLACE (first(series) OVER (PARTITION BY key ORDER BY month, arrival) AS series)
        FROM offered
        QUALIFY arrival = max(arrival) OVER (PARTITION BY key, month)"""
    db.execute(f"CREATE TEMP VIEW known AS {latest if len(context.inputs) > 1 else 'FROM offered'}")
    db.execute(f"CREATE TEMP TABLE current AS FROM known WHERE month = '{month}'")
    this_month = f"FROM offered WHERE month = '{month}'"
    notes = overlap_notes(db, this_month, context.inputs) if len(context.inputs) > 1 else []
    if rejected:
        notes.append(f"{len(rejected):,} rejected rows were left out. They are listed in rejected_rows.")
    [(count, total)] = db.execute(
        f"SELECT count(*), sum(value) FROM current WHERE series NOT IN {PRICES}"
    ).fetchall()
    files, lines, reasons = ([row[place] for row in rejected] for place in range(3))
    listed = (
        "SELECT unnest($1::VARCHAR[]) AS file, unnest($2::BIGINT[]) AS line, unnest($3::VARCHAR[]) AS reason"
    )
    if rejected:
        db.execute(f"CREATE TEMP TABLE rejected AS {listed}", [files, lines, reasons])
    return StepOutput(
        {
            REVENUE: "FROM current ORDER BY series",
            REVENUE_HISTORY: f"FROM known WHERE month < '{month}' ORDER BY month, series",
            REJECTED_ROWS: "FROM rejected" if rejected else REJECTED_ROWS.empty_query(),
        },
        {"headline": f"{count:,} series", "series": count, "sum of values": float(total or 0)},
        notes,
        _reconcile(
            db, this_month, [account.sums.get(month, (0, Decimal(0))) for account in accounts], accounts
        ),
    )


def _reconcile(
    db: Database, offered: str, sums: Sequence[tuple[int, Decimal]], accounts: Sequence[Account]
) -> list[Check]:
    [(loaded, total), (revised, revised_total)] = [
        db.execute(f"SELECT count(*), coalesce(sum(value), 0) FROM ({rows})").fetchall()[0]
        for rows in ("FROM current", f"{offered} QUALIFY arrival < max(arrival) OVER (PARTITION BY key)")
    ]
    count, expected = sum(count for count, _ in sums), sum(total for _, total in sums)
    lines = sum(account.read for account in accounts)
    return [
        Check(
            "rows_reconcile",
            count == loaded + revised and all(account.balanced for account in accounts),
            f"{lines:,} lines give {count:,} values: {loaded:,} loaded, {revised:,} superseded.",
            blocking=True,
        ),
        Check(
            "money_reconciles",
            expected == total + revised_total,
            f"The files hold {expected:,.2f}: {total:,.2f} loaded, {revised_total:,.2f} superseded.",
            blocking=True,
        ),
    ]


@contextmanager
def _reading(file: InputFile, home: Home) -> Iterator[tuple[Database, "Reading"]]:
    from bi_pipeline.revenue.sources.reading import read_file

    with (
        tempfile.TemporaryDirectory() as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        reading = read_file(file, home, db, Path(scratch))
        if not db.execute("FROM dated LIMIT 1").fetchall():
            _tolerated(file, reading, IntakeSettings())
            raise InputError(f"{file.name} has a header but no values. Export it again.")
        yield db, reading


def _tolerated(file: InputFile, reading: "Reading", limits: IntakeSettings) -> list[str]:
    """A note on each rejected row, or an error if there are too many."""
    rows = [(file.name + row.within, row.line, row.reason) for row in reading.rejected]
    if message := rejection_message(rows, limits):
        raise RejectedRowsError(message, rows)
    return [f"{name}, line {line} was left out: {reason}." for name, line, reason in rows]


def _frame(db: Database, rows: str) -> "pd.DataFrame":
    # Through text, since a wide decimal is not always cast to the nearest double.
    query = f"SELECT series, month, value::VARCHAR::DOUBLE AS value, count FROM ({rows}) ORDER BY 1, 2"
    frame: pd.DataFrame = db.sql(query).df()
    return frame
