"""Corrections that need all of a file's entries: totals, series names, the kind of period, and repeats.

Each function updates the table `entries` in place. `labels` has the label of each `table_number`.
"""

from collections.abc import Sequence

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import create_text_table, unique_name
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources.series_names import (
    IPCA_INDEX,
    IPCA_RATE,
    PRICE_SERIES,
    price_series_name,
    series_key,
)
from bi_pipeline.warehouse.database import Database, literal, read_sql

IS_VALID = "skip_reason IS NULL AND reject_reason IS NULL"
_REPEATED = "repeated row"
_YEAR_AMONG_MONTHS = "year among months"
_DAYS_PER_MONTH = 1.2
"""Dates stand for days if a series has more of them in a month than this, on average."""
_HIGHEST_RATE = 90
"""IPCA has never risen by this many percent in a month, so a series that stays above it is an index."""


def normalise(
    db: Database, entries: str, file: InputFile, labels: Sequence[str], max_series: int
) -> tuple[str, list[str]]:
    """Leave one value per series and period. Returns a query for each `series` and its `key`, and notes."""
    notes = _skip_totals(db, entries, labels)
    series_keys = _normalise_names(db, entries, file, max_series)
    _truncate_dates(db, entries, labels)
    notes += _skip_years_among_months(db, entries, labels)
    notes += _resolve_repeats(db, entries, labels)
    return series_keys, notes


def _skip_totals(db: Database, entries: str, labels: Sequence[str]) -> list[str]:
    """Skip a table's possible totals if all of them add up, and note the stated totals that do not."""
    if not db.execute(f"SELECT bool_or(may_be_total AND value NOT NULL) FROM {entries}").fetchall()[0][0]:
        return []
    totals = unique_name("totals")
    db.execute(f"CREATE TEMP TABLE {totals} AS {read_sql(__file__, 'sql/totals.sql', entries=entries)}")
    db.execute(f"""
        UPDATE {entries} SET skip_reason = '{SkipReason.TOTAL}', reject_reason = NULL
        WHERE may_be_total AND table_number IN (
            SELECT table_number FROM {totals} WHERE NOT is_stated GROUP BY 1 HAVING bool_and(is_sum)
        )
    """)
    wrong = db.execute(
        f"SELECT table_number, min(line) FROM {totals} WHERE is_stated AND NOT is_sum GROUP BY 1 ORDER BY 1"
    )
    return [
        f"{labels[number]}, line {line} was skipped as a total or a summary, "
        "but it is not the sum of the rows."
        for number, line in wrong.fetchall()
    ]


def _normalise_names(db: Database, entries: str, file: InputFile, max_series: int) -> str:
    """Give each series one spelling. Returns a query for each `series` and its `key`."""
    found = db.execute(f"""
        SELECT series, min(value) FROM {entries} WHERE {IS_VALID} GROUP BY 1 ORDER BY 1 LIMIT {max_series + 1}
    """).fetchall()
    if len(found) > max_series:
        raise InputError(
            f"{file.name} has more than {max_series:,} series. "
            "If that is right, raise intake.max_series in settings.toml."
        )
    given = (file.options.series or "").strip()
    if given and len(found) > 1:
        raise InputError(
            f"--series names a file's only series, and {file.name} has {len(found):,}. Leave it out."
        )
    names = []
    for series, lowest in found:
        name = price_series_name(given or series) or given or series
        names.append(IPCA_INDEX if name == IPCA_RATE and lowest > _HIGHEST_RATE else name)
    keys = list(map(series_key, names))
    spellings = create_text_table(
        db, {"spelling": [series for series, _ in found], "name": names, "key": keys}
    )
    if len(set(keys)) < len(found):
        db.execute(
            read_sql(
                __file__, "sql/merge_spellings.sql", entries=entries, spellings=spellings, is_valid=IS_VALID
            )
        )
    db.execute(
        f"UPDATE {entries} SET series = name FROM {spellings} WHERE series = spelling AND name <> spelling"
    )
    db.execute(f"UPDATE {entries} SET factor = 1 WHERE series IN {PRICE_SERIES}")
    return f"SELECT DISTINCT name AS series, key FROM {spellings}"


def _truncate_dates(db: Database, entries: str, labels: Sequence[str]) -> None:
    """Cut dates to the months or the years that they stand for, unless the table is daily."""
    for number, days, months, years, days_of_year in db.execute(f"""
        SELECT table_number, count(DISTINCT (series, period)), count(DISTINCT (series, period[:7])),
            count(DISTINCT period[:4]), count(DISTINCT period[5:])
        FROM {entries} WHERE {IS_VALID} AND length(period) = 10 GROUP BY table_number HAVING count(*) > 0
    """).fetchall():
        if days <= _DAYS_PER_MONTH * months:
            has_months = f"EXISTS (FROM {entries} WHERE table_number = {number} AND length(period) = 7)"
            length = f"CASE WHEN {years > 2 and days_of_year == 1} AND NOT {has_months} THEN 4 ELSE 7 END"
            db.execute(f"""
                UPDATE {entries} SET period = period[:{length}]
                WHERE table_number = {number} AND length(period) = 10
            """)
        elif years == 1:
            _refuse_years_as_days(db, entries, number, labels[number])


def _refuse_years_as_days(db: Database, entries: str, table_number: int, label: str) -> None:
    """A spreadsheet takes a typed `Jan-21` for 21 January of the current year."""
    [(share,)] = db.execute(f"""
        SELECT avg((period[9:] = previous[9:] AND period <> previous)::INT) FROM (
            SELECT period, lag(period) OVER (PARTITION BY series ORDER BY line, column_index) AS previous
            FROM {entries} WHERE {IS_VALID} AND table_number = {table_number}
        )
    """).fetchall()
    if (share or 0) > 0.8:
        raise InputError(
            f"{label}: its dates go through the months of one year again and again, as when a spreadsheet "
            "takes Jan-21 for 21 January. Write the months with their year in four digits."
        )


def _skip_years_among_months(db: Database, entries: str, labels: Sequence[str]) -> list[str]:
    is_stray = f"""{IS_VALID} AND length(period) = 4
        AND series IN (SELECT series FROM {entries} WHERE {IS_VALID} AND length(period) > 4)"""
    first_lines = db.execute(
        f"SELECT table_number, min(line) FROM {entries} WHERE {is_stray} GROUP BY 1 ORDER BY 1"
    ).fetchall()
    if first_lines:
        db.execute(f"UPDATE {entries} SET skip_reason = '{_YEAR_AMONG_MONTHS}' WHERE {is_stray}")
    return [
        f"{labels[number]} has values for whole years among its months, from line {line}. They were left out."
        for number, line in first_lines
    ]


def _resolve_repeats(db: Database, entries: str, labels: Sequence[str]) -> list[str]:
    """A monthly value that is given again counts once. Amounts of one day are payments, and add up."""
    repeats = unique_name("repeats")
    db.execute(f"""
        CREATE TEMP TABLE {repeats} AS
        SELECT series, period, min((table_number, line, column_index)) AS first,
            min(value::DOUBLE * factor) < max(value::DOUBLE * factor) AS differs
        FROM {entries} WHERE {IS_VALID} AND NOT sum_repeats GROUP BY ALL HAVING count(*) > 1
    """)
    [(count, has_conflicts, has_payments)] = db.execute(
        f"SELECT count(*), bool_or(differs), bool_or(differs AND length(period) = 10) FROM {repeats}"
    ).fetchall()
    if not count:
        return []
    if has_payments:
        db.execute(f"DELETE FROM {repeats} WHERE length(period) = 10")
    update = read_sql(
        __file__,
        "sql/mark_repeats.sql",
        entries=entries,
        repeats=repeats,
        is_valid=IS_VALID,
        # If other repeats differ, or the rows are days, two equal rows may be two payments.
        is_duplicate=f"{not has_conflicts} AND length(repeats.period) < 10",
        repeated=literal(_REPEATED),
    )
    db.execute(update, {"labels": list(labels)})
    repeated = db.execute(f"""
        SELECT table_number, count(*), min(line) FROM {entries} WHERE skip_reason = '{_REPEATED}'
        GROUP BY 1 ORDER BY 1
    """).fetchall()
    notes = ["Amounts of the same series and day were added up."] if has_payments else []
    return notes + [
        f"{labels[number]} repeats {rows:,} of its values, from line {line}. Each counts once."
        for number, rows, line in repeated
    ]
