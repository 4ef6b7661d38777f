"""Settles what period each entry stands for, and which months are unfinished or have not begun.

Each function updates the table `entries` in place.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bi_pipeline.errors import InputError
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.entries import IS_VALID, TableReport
from bi_pipeline.revenue.sources.measures import COLLECTED
from bi_pipeline.revenue.sources.price_indices import PRICE_SERIES
from bi_pipeline.revenue.sources.spans import period_name, span_ending
from bi_pipeline.warehouse.database import Database

_IS_COLLECTED = f"{IS_VALID} AND measure IN {tuple(map(str, COLLECTED))}"
_LONGER_THAN_A_MONTH = "year or quarter among months"
_NOT_BEGUN = "zero for a month to come"
_DAYS_PER_MONTH = 1.2
"""Dates stand for days if a series has more of them in a month than this, on average."""
_MAX_ZERO_SHARE = 0.1
"""Where more of the earlier months than this are zero, the last may well be too."""


def truncate_dates(db: Database, entries: str, reports: Sequence[TableReport]) -> list[str]:
    """Cut dates to the months, quarters or years that they stand for, unless the table is daily."""
    notes = []
    for number, days, months, dates in db.execute(f"""
        SELECT table_number, count(DISTINCT (series, period)), count(DISTINCT (series, period[:7])),
            list(DISTINCT period ORDER BY period)
        FROM {entries} WHERE {IS_VALID} AND length(period) = 10 GROUP BY table_number HAVING count(*) > 0
    """).fetchall():
        report, own = reports[number], f"table_number = {number} AND length(period) = 10"
        is_daily = days > _DAYS_PER_MONTH * months
        if is_daily or report.is_payments:
            _mark_unfinished_days(db, entries, own, dates)
        if is_daily and dates[0][:4] == dates[-1][:4] and not report.is_payments:
            _refuse_years_as_days(db, entries, number, report.label)
        if is_daily and not report.is_payments:
            continue
        has_months = db.execute(
            f"FROM {entries} WHERE table_number = {number} AND length(period) = 7 LIMIT 1"
        ).fetchall()
        longer = {} if has_months or report.is_payments else _longer_periods(dates)
        for date, period in longer.items():
            db.execute(f"UPDATE {entries} SET period = '{period}' WHERE {own} AND period = '{date}'")
        if longer:
            unit = period_name(min(longer.values()))
            notes.append(
                f"The dates of {report.label} come once a {unit}, so each was taken for its {unit}. "
                "If they are single months, write them without the day."
            )
        db.execute(f"UPDATE {entries} SET period = period[:7] WHERE {own}")
    return notes


def is_dated_year_end(db: Database, entries: str) -> bool:
    """Whether every entry is dated 31 December, as in a whole year's statement."""
    query = f"SELECT bool_and(period LIKE '%-12-31') FROM {entries} WHERE {_IS_COLLECTED}"
    return bool(db.execute(query).fetchall()[0][0])


def mark_unfinished_parts(db: Database, entries: str) -> None:
    """The last month is partial if nothing came in in its last ten days or fortnight."""
    db.execute(f"""
        UPDATE {entries} SET partial = true WHERE part NOT NULL AND period = (
            SELECT CASE WHEN max((period, part))[2] < 1 THEN max(period) END
            FROM {entries} WHERE {_IS_COLLECTED} AND part NOT NULL AND value <> 0
        )
    """)


def skip_months_to_come(db: Database, entries: str, label: str) -> list[str]:
    """Skip the zeros with which a table fills its last year up to December."""
    is_wanted = f"{_IS_COLLECTED} AND length(period) = 7 AND series NOT IN {PRICE_SERIES}"
    months = db.execute(
        f"SELECT period, bool_or(value <> 0) FROM {entries} WHERE {is_wanted} GROUP BY 1 ORDER BY 1"
    ).fetchall()
    filled = [index for index, (_, has_receipts) in enumerate(months) if has_receipts]
    if not filled or months[-1][1] or not months[-1][0].endswith("-12"):
        return []
    zeros = [month for month, _ in months[filled[-1] + 1 :]]
    if len(zeros) > 12 or len(filled) < (1 - _MAX_ZERO_SHARE) * (filled[-1] - filled[0] + 1):
        return []
    db.execute(
        f"UPDATE {entries} SET skip_reason = '{_NOT_BEGUN}' WHERE {is_wanted} AND period >= '{zeros[0]}'"
    )
    span = " to ".join(dict.fromkeys([zeros[0], zeros[-1]]))
    count = "1 zero fills" if len(zeros) == 1 else f"{len(zeros)} months of zeros fill"
    return [f"In {label}, {count} the rest of the year ({span}). They are not receipts, and were left out."]


def skip_longer_periods_among_months(db: Database, entries: str, reports: Sequence[TableReport]) -> list[str]:
    is_stray = f"""{IS_VALID} AND length(period) < 7
        AND series IN (SELECT series FROM {entries} WHERE {IS_VALID} AND length(period) >= 7)"""
    found = db.execute(
        f"SELECT table_number, min(line), min(period) FROM {entries} WHERE {is_stray} GROUP BY 1 ORDER BY 1"
    ).fetchall()
    if found:
        db.execute(f"UPDATE {entries} SET skip_reason = '{_LONGER_THAN_A_MONTH}' WHERE {is_stray}")
    return [
        f"{reports[number].label} has values for whole {period_name(period)}s among its months, "
        f"from line {line}. They were left out."
        for number, line, period in found
    ]


def _longer_periods(dates: Sequence[str]) -> dict[str, str]:
    """Each date's quarter, year and so on, if they are all the first or all the last day of one."""
    step = regular_step(dates)
    years, days = {date[:4] for date in dates}, {date[5:] for date in dates}
    if len(days) == 1 and (len(years) > 2 or (len(years) == 2 and days <= {"01-01", "12-31"})):
        return {date: date[:4] for date in dates}
    for shift in (0, step - 1) if step else ():
        ends = {date: Month.parse(date[:7]) + shift for date in dates}
        periods = {date: span_ending(end.year, end.month, step or 0) for date, end in ends.items()}
        if all(periods.values()):
            return {date: str(period) for date, period in periods.items()}
    return {}


def regular_step(periods: Sequence[str]) -> int | None:
    """The number of months between the periods, if it is always the same and that of a longer period."""
    steps = {12 * (int(b[:4]) - int(a[:4])) + int(b[5:7]) - int(a[5:7]) for a, b in pairwise(periods)}
    is_regular = len(steps) == 1 and len(periods) > (2 if steps == {12} else 3)
    return min(steps) if is_regular and steps <= {2, 3, 4, 6, 12} else None


def _mark_unfinished_days(db: Database, entries: str, own: str, dates: Sequence[str]) -> None:
    """The first or last month is partial if it lacks more working days at its edge than any other month."""
    months: dict[str, list[str]] = {}
    for date in dates:
        months.setdefault(date[:7], []).append(date)
    before = [int(np.busday_count(f"{month}-01", days[0])) for month, days in months.items()]
    after = [
        int(np.busday_count(np.datetime64(days[-1]) + 1, (Month.parse(month) + 1).first_day))
        for month, days in months.items()
    ]
    # A working day may be a holiday, and weekends shift a fixed day by up to two.
    edges = ((min(months), before[0], before[1:]), (max(months), after[-1], after[:-1]))
    for month, missing, usual in edges:
        if missing > max([1, *(days + 2 * (days > 2) for days in usual)]):
            db.execute(f"UPDATE {entries} SET partial = true WHERE {own} AND period[:7] = '{month}'")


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
