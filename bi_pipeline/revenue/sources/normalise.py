"""Corrections that need all of a file's entries: totals, series names, repeats, and the order of the others.

Each function updates the table `entries` in place. `labels` has the label of each `table_number`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import create_text_table, sql_in, unique_name
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources import frequency, year_to_date
from bi_pipeline.revenue.sources.budgets import take_budgets
from bi_pipeline.revenue.sources.doubts import doubts
from bi_pipeline.revenue.sources.entries import IS_VALID, TableReport
from bi_pipeline.revenue.sources.measures import COLLECTED
from bi_pipeline.revenue.sources.price_indices import (
    IPCA_INDEX,
    IPCA_RATE,
    PRICE_SERIES,
    index_series_name,
    is_view_of_ipca,
)
from bi_pipeline.revenue.sources.series_names import series_key
from bi_pipeline.revenue.sources.stray_rows import skip_stray_rows
from bi_pipeline.warehouse.database import Database, literal, read_sql

REPEAT_REJECTION = "the series already has a value for"

_REPEATED = "repeated row"
_OTHER_VIEW = "other view of IPCA"
_IS_COLLECTED = f"{IS_VALID} AND {sql_in('measure', COLLECTED)}"
_HIGHEST_RATE = 90
"""IPCA has never risen by this many percent in a month, so a series that stays above it is an index."""


@dataclass(frozen=True)
class Normalised:
    reports: list[TableReport]
    series_keys: str
    """A query for each `series` and its `key`."""
    budgets: str
    notes: list[str]


def normalise(
    db: Database, entries: str, file: InputFile, reports: Sequence[TableReport], max_series: int
) -> Normalised:
    """Leave only receipts among the valid entries, each for its own period."""
    labels = [report.label for report in reports]
    notes = _skip_totals(db, entries, labels)
    reports = [skip_stray_rows(db, entries, number, report) for number, report in enumerate(reports)]
    renamed = {series_key(old): new for report in reports for old, new in report.layout.rename.items()}
    series_keys = _normalise_names(db, entries, file, max_series, renamed)
    is_year_end = frequency.is_dated_year_end(db, entries) and not reports[0].layout.holds
    notes += frequency.truncate_dates(db, entries, reports)
    notes += _resolve_repeats(db, entries, labels)
    notes += frequency.skip_months_to_come(db, entries, file.name)
    frequency.mark_unfinished_parts(db, entries)
    notes += year_to_date.infer_year_to_date(db, entries, file.name, reports)
    budgets = take_budgets(db, entries, series_keys)
    if differenced := year_to_date.difference(db, entries, file.name):
        # A running total that is carried to December unchanged has become zeros.
        notes += differenced + frequency.skip_months_to_come(db, entries, file.name)
    notes += frequency.skip_longer_periods_among_months(db, entries, reports)
    notes += doubts(db, entries, file.name, is_year_end)
    return Normalised(reports, series_keys, budgets, notes)


def _skip_totals(db: Database, entries: str, labels: Sequence[str]) -> list[str]:
    """Skip a table's possible totals if all of them add up, and note the stated totals that do not."""
    if not db.execute(f"SELECT bool_or(may_be_total AND value NOT NULL) FROM {entries}").fetchall()[0][0]:
        return []
    totals = unique_name("totals")
    query = read_sql(__file__, "sql/totals.sql", entries=entries, is_collected=sql_in("measure", COLLECTED))
    db.execute(f"CREATE TEMP TABLE {totals} AS {query}")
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


def _normalise_names(
    db: Database, entries: str, file: InputFile, max_series: int, renamed: Mapping[str, str]
) -> str:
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
        name = index_series_name(given or renamed.get(series_key(series), series))
        names.append(IPCA_INDEX if name == IPCA_RATE and lowest > _HIGHEST_RATE else name)
    if set(names) & set(PRICE_SERIES) and (views := [old for old, _ in found if is_view_of_ipca(old)]):
        db.execute(f"UPDATE {entries} SET skip_reason = '{_OTHER_VIEW}' WHERE {sql_in('series', views)}")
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


def _resolve_repeats(db: Database, entries: str, labels: Sequence[str]) -> list[str]:
    """A monthly value that is given again counts once. Amounts of one day are payments, and add up."""
    repeats = unique_name("repeats")
    db.execute(f"""
        CREATE TEMP TABLE {repeats} AS
        SELECT series, period, part, min((table_number, line, column_index)) AS first,
            min(value::DOUBLE * factor) < max(value::DOUBLE * factor) AS differs
        FROM {entries} WHERE {_IS_COLLECTED} AND NOT sum_repeats GROUP BY ALL HAVING count(*) > 1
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
        is_valid=_IS_COLLECTED,
        rejection=literal(REPEAT_REJECTION),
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
