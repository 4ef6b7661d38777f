"""Recognises values that add up since January, and turns them into each month's receipts."""

from collections.abc import Sequence

from bi_pipeline.intake.cells import sql_in, unique_name
from bi_pipeline.revenue.sources.drafts import LayoutNeededError
from bi_pipeline.revenue.sources.entries import IS_VALID, TableReport
from bi_pipeline.revenue.sources.measures import BUDGETS, Measure
from bi_pipeline.revenue.sources.price_indices import PRICE_SERIES
from bi_pipeline.revenue.sources.spans import span_ending
from bi_pipeline.warehouse.database import Database, read_sql

_MONTHLY = f"{IS_VALID} AND length(period) = 7 AND series NOT IN {PRICE_SERIES}"
_IS_YEAR_TO_DATE = f"{_MONTHLY} AND measure = '{Measure.YEAR_TO_DATE}'"
_IS_RECEIPTS = f"{_MONTHLY} AND measure = '{Measure.RECEIPTS}'"
_NO_MONTH_BEFORE = "year to date without the month before"
_AS_WRITTEN = 'If they are each month\'s own, say holds = "receipts" in a layout.'
_BUDGET_PACE = (0.55, 1.7)
"""Receipts at this pace with the year's budget are the year's so far: one month's would be far lower."""


def infer_year_to_date(db: Database, entries: str, label: str, reports: Sequence[TableReport]) -> list[str]:
    """Mark receipts as year to date if their course or their budget shows it, and warn if it is likely."""
    if any(report.layout.holds for report in reports):
        return []
    steps, rising, pace, restarts, new_years, series, is_straight = _course(db, entries, _IS_RECEIPTS)
    climbs = steps >= 5 and rising >= 0.95 and pace > 0.55 and restarts == new_years
    is_inferable = all(report.is_inferable for report in reports)
    if is_inferable and (not steps or rising > 0.9) and _keeps_pace_with_budget(db, entries):
        cause = "are as large as the year's budget so far"
    elif is_inferable and climbs and not is_straight and (restarts or series > 2):
        cause = "climb through each year"
    elif climbs and not (is_straight and not restarts):
        return [
            f"Check {label}: its values climb through the year as running totals do. "
            'If they are, say holds = "year_to_date" in a layout.'
        ]
    else:
        return []
    db.execute(f"UPDATE {entries} SET measure = '{Measure.YEAR_TO_DATE}' WHERE {_IS_RECEIPTS}")
    return [f"The values of {label} {cause}, so they were taken as year to date. {_AS_WRITTEN}"]


def difference(db: Database, entries: str, label: str) -> list[str]:
    """Take from each year-to-date value the one before it. A lone December is a year, and so on."""
    if not db.execute(f"FROM {entries} WHERE {_IS_YEAR_TO_DATE} LIMIT 1").fetchall():
        return []
    steps, rising, _, restarts, new_years, _, _ = _course(db, entries, _IS_YEAR_TO_DATE)
    if (steps >= 5 and rising < 0.7) or 2 * restarts < new_years:
        raise LayoutNeededError(
            f"{label} calls its values cumulative, but they do not climb from each January, so a month's "
            "receipts cannot be had from them. Export the monthly values.",
            "If they are each month's own",
            {"holds": "receipts"},
        )
    changes = unique_name("steps")
    query = read_sql(__file__, "sql/year_to_date_steps.sql", entries=entries, is_wanted=_IS_YEAR_TO_DATE)
    db.execute(f"CREATE TEMP TABLE {changes} AS {query}")
    found = db.execute(f"SELECT DISTINCT period, months FROM {changes}").fetchall()
    has_months = any(months == 1 for _, months in found)
    for period, months in found:
        covered = period if months == 1 else span_ending(int(period[:4]), int(period[5:]), months)
        is_usable = covered and (months in (1, 12) or not has_months)
        db.execute(f"""
            UPDATE {entries} AS entries SET
                value = value * factor - CASE WHEN entries.rowid = first_row THEN before ELSE 0 END,
                factor = 1, count = NULL, measure = '{Measure.RECEIPTS}', period = '{covered or period}',
                skip_reason = {"NULL" if is_usable else f"'{_NO_MONTH_BEFORE}'"}
            FROM (SELECT * RENAME (series AS name, period AS month) FROM {changes})
            WHERE {_IS_YEAR_TO_DATE} AND series = name AND period = month
                AND month = '{period}' AND months = {months}
        """)
    [(lost, first, kept)] = db.execute(f"""
        SELECT count(*) FILTER (skip_reason = '{_NO_MONTH_BEFORE}'),
            min(period) FILTER (skip_reason = '{_NO_MONTH_BEFORE}'),
            count(*) FILTER ({IS_VALID} AND measure = '{Measure.RECEIPTS}')
        FROM {entries}
    """).fetchall()
    if not kept:
        raise LayoutNeededError(
            f"{label} has the year's receipts up to {first}, and not those up to the month before. "
            "Put the files of all months since January in one zip, and add that.",
            "If the values are one month's",
            {"holds": "receipts"},
        )
    notes = [
        f"The values of {label} are year to date. Each month is its value less the one before."
    ] * has_months
    return notes + [f"{lost:,} values from {first} on were left out: the month before is missing."] * bool(
        lost
    )


def _course(db: Database, entries: str, condition: str) -> tuple[int, float, float, int, int, int, bool]:
    [row] = db.execute(read_sql(__file__, "sql/course.sql", entries=entries, is_wanted=condition)).fetchall()
    return row


def _keeps_pace_with_budget(db: Database, entries: str) -> bool:
    """Whether each month's receipts, from March on, are about the year's budget for the months so far."""
    yearly = sql_in("measure", set(BUDGETS) - {Measure.BUDGET})
    months = db.execute(f"""
        SELECT budget, sum(value::DOUBLE * factor) * 12 / period[6:]::INT
        FROM {entries} LEFT JOIN (
            SELECT period, max(budget) AS budget FROM (
                SELECT period, sum(value::DOUBLE * factor) AS budget FROM {entries}
                WHERE {_MONTHLY} AND {yearly} GROUP BY period, measure
            ) GROUP BY period
        ) USING (period)
        WHERE {_IS_RECEIPTS} AND period[6:] > '02' GROUP BY period, budget
    """).fetchall()
    lowest, highest = _BUDGET_PACE
    return bool(months) and all(budget and lowest < paced / budget < highest for budget, paced in months)
