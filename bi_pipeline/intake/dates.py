"""Parses columns of months and dates. The order of day and month is inferred from the whole column."""

import re
from collections.abc import Collection, Iterable

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells, ParsedColumn, distinct_values, map_values
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import DateOrder, Period, are_serials, month_number, parse_period, year_number


def read_months(cells: Cells, column: str, year: str | None = None) -> ParsedColumn:
    """A column as YYYY-MM. With a `year` column, it may hold just the month's name or number."""
    name = f'column "{cells.names[column]}"'
    if year is None:
        key = f"coalesce({column}, '')"
        periods = parse_periods(distinct_values(cells, key), f"{cells.label}, {name}", cells.options.dates)
    else:
        key = f"concat({year}, '|', {column})"
        periods = join_periods(distinct_values(cells, key), f"{cells.label}, {name}", cells.options.dates)
        name += f' with column "{cells.names[year]}"'
    months = {text: str(period)[:7] if period and period.month else None for text, period in periods.items()}
    value = map_values(cells, key, months)
    return ParsedColumn(
        value, {f"{name} is not a month": f"{value} IS NULL"} if None in months.values() else {}
    )


def read_dates(
    cells: Cells, column: str, nulls: Iterable[str] = (), default: DateOrder | None = "dmy"
) -> ParsedColumn:
    """A column as DATE. It is NULL where a cell is empty, all zeros or one of `nulls`."""
    name = f'column "{cells.names[column]}"'
    absent = set(map(fold, nulls))
    texts = [
        text for text in distinct_values(cells, column) if fold(text).strip("0_") and fold(text) not in absent
    ]
    periods = parse_periods(texts, f"{cells.label}, {name}", cells.options.dates, default)
    days = {text: str(period) if period and period.day else None for text, period in periods.items()}
    bad = {text: "bad" for text, day in days.items() if day is None}
    reject_rules = {f"{name} is not a date": f"{map_values(cells, column, bad)} IS NOT NULL"} if bad else {}
    return ParsedColumn(f"CAST({map_values(cells, column, days)} AS DATE)", reject_rules)


def parse_periods(
    texts: Collection[str], location: str, order: DateOrder | None, default: DateOrder | None = None
) -> dict[str, Period | None]:
    """The period of each text of one column. `default` is the order to use if the values fit both."""
    _refuse_year_first(texts, location)
    serials = are_serials(texts)
    if order:
        return {text: parse_period(text, order, serials) for text in texts}
    dmy = {text: parse_period(text, "dmy", serials) for text in texts}
    mdy = {text: parse_period(text, "mdy", serials) for text in texts}
    if dmy == mdy:
        return dmy
    day_first, month_first = ([period for period in each.values() if period] for each in (dmy, mdy))
    if len(day_first) != len(month_first):
        return dmy if len(day_first) > len(month_first) else mdy
    if default:
        return dmy if default == "dmy" else mdy
    if _stand_for_months(day_first):
        return dmy
    # 01/01 to 12/01 of one year are as likely the first twelve days of January.
    if _stand_for_months(month_first) and len({period.year for period in month_first}) > 1:
        return mdy
    raise InputError(
        f"{location}: dates like 01/02/2024 are ambiguous, since they may be in February or in January. "
        "Pass --dates dmy or --dates mdy to say which."
    )


def join_periods(pairs: Collection[str], location: str, order: DateOrder | None) -> dict[str, Period | None]:
    """The period of each `year|month`. The month may also be a whole date, which must be in that year."""
    parts = {pair: pair.partition("|") for pair in pairs}
    whole = parse_periods({month for _, _, month in parts.values()}, location, order)
    periods: dict[str, Period | None] = {}
    for pair, (year_text, _, month_text) in parts.items():
        short = parse_period(f"01/{year_text}") if len(year_text) == 2 else None
        year = short.year if short else year_number(year_text)
        month, stated = month_number(month_text), whole[month_text]
        if year and month:
            periods[pair] = Period(year, month)
        else:
            periods[pair] = stated if stated and stated.month and stated.year == year else None
    return periods


def _refuse_year_first(texts: Collection[str], location: str) -> None:
    """`10-01` is taken as October 2001, unless the column runs more evenly with the year first."""
    pairs = [(int(text[:2]), int(text[3:])) for text in texts if re.fullmatch(r"\d\d\D\d\d", text)]
    if len(pairs) > 1 and all(1 <= second <= 12 for _, second in pairs):
        year_first, year_last = ([12 * pair[at] + pair[1 - at] for pair in pairs] for at in (0, 1))
        if max(year_first) - min(year_first) < max(year_last) - min(year_last):
            raise InputError(f"{location}: months like 10-01 are ambiguous. Write the year in four digits.")


def _stand_for_months(periods: Collection[Period]) -> bool:
    """Whether the dates stand for months: all on the first, or all on one day of several months."""
    days = {period.day for period in periods if period.day}
    return days == {1} or (len(days) == 1 and len({period.month for period in periods}) > 2)
