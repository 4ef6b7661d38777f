"""Builds each value's period from its row, its column's heading and the table's titles."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells, distinct_values, map_values
from bi_pipeline.intake.dates import parse_periods
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.periods import month_number, parse_period, year_number
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.headings import DECIMAL_MONTH
from bi_pipeline.revenue.sources.spans import (
    SPAN_CODE,
    parse_span,
    parts_per_month,
    span_letter,
)
from bi_pipeline.revenue.sources.titles import last_title_sql, stated_period, stated_years
from bi_pipeline.warehouse.database import literal

_KIND_NAMES = {"date": "month", "span": "bimester, quarter or semester", "part": "part of a month"}


@dataclass(frozen=True)
class PeriodSql:
    """A period is `prefix`, then the heading's part, then `suffix`, as in `2021` + `-03` + nothing."""

    prefix: str
    """SQL over a row's cells, as is `suffix`. Either is NULL if the row cannot be dated."""
    headings: Mapping[str, str]
    suffix: str
    part: str
    """SQL for the share of the month that has passed at the end of a row's ten days or fortnight."""
    reject_rules: Mapping[str, str]
    notes: Sequence[str]


def resolve_periods(header: Header, cells: Cells, roles: ColumnRoles) -> PeriodSql:
    parts, reject_rules, notes = {}, {}, []
    for kind, key in roles.periods.items():
        name = cells.names[key]
        location = f'column "{name or int(key[1:]) + 1}"'
        texts = distinct_values(cells, key)
        parts[kind] = map_values(cells, key, _period_parts(cells, kind, texts, location, name))
        reject_rules[f"{location} is not a {_KIND_NAMES.get(kind, kind)}"] = f"{parts[kind]} IS NULL"
        if vocabulary.names_due_date(name):
            notes.append(f'{cells.label} has no date of payment, so amounts count in the month of "{name}".')
    headings = _heading_parts(cells, roles)

    kinds = {*roles.periods, roles.across} - {None, "part"}
    own = [each.period for each in roles.values.values()] if roles.across else []
    if "span" in roles.periods:
        own = distinct_values(cells, parts["span"])
    spans_have_years = "span" in kinds and all(len(text) > 2 for text in own[:1])
    if spans_have_years:
        parts.pop("year", None)
    elif not kinds or (
        kinds == {"year"} and not roles.across and _names_part_of_year(header, cells, parts["year"])
    ):
        parts = {"date": literal(_whole_table_period(header, cells, notes))} | {
            k: parts[k] for k in parts.keys() & {"part"}
        }
    elif not kinds & {"date", "year"}:
        years = stated_years(header, cells)
        _refuse_unknown_year(cells, roles, years)
        parts["year"] = last_title_sql(years)
        reject_rules["no title above the row gives its year"] = f"{parts['year']} IS NULL"
        listed = ", ".join(dict.fromkeys(year for _, year in years))
        notes.append(f"The months of {cells.label} have no year beside them, and were taken as in {listed}.")
    suffix = " || ".join(parts[kind] for kind in ("span", "month", "day") if kind in parts)
    prefix = parts.get("date") or parts.get("year") or "''"
    return PeriodSql(prefix, headings, suffix or "''", parts.get("part", "NULL"), reject_rules, notes)


def _names_part_of_year(header: Header, cells: Cells, year: str) -> bool:
    """Whether a table of a single year is said to be of one month or quarter of it."""
    years, period = distinct_values(cells, year), stated_period(header.preview, from_name=False) or ""
    return len(years) == 1 and len(period) > 4 and period.startswith(years[0])


def _whole_table_period(header: Header, cells: Cells, notes: list[str]) -> str:
    period = stated_period(header.preview)
    if period is None:
        raise InputError(
            f"{cells.label} has amounts, but no column, title or file name gives their month. "
            "If the whole file is one month, pass --month YYYY-MM. Otherwise add a column of months."
        )
    advice = "" if len(period) == 7 else " If it is one month's, pass --month YYYY-MM."
    notes.append(f"{cells.label} has no column for the month, so all of it was taken as {period}.{advice}")
    return period


def _heading_parts(cells: Cells, roles: ColumnRoles) -> dict[str, str]:
    """What each amount column adds to a period. A budget beside the months is for their last year."""
    dated = {
        key: each.period for key, each in roles.values.items() if each.kind and each.kind == roles.across
    }
    parsed = _period_parts(cells, roles.across, list(dated.values()), "the header", "")
    found = {key: parsed.get(text) or "" for key, text in dated.items()}
    if not all(found.values()):
        raise InputError(
            f"{cells.label}: some dates in the header do not exist in this order of day and month."
        )
    year = max((text[:4] for text in found.values() if text[0].isdecimal()), default="")
    for key, heading in roles.values.items():
        if key not in found:
            own, code = (
                (heading.period[:-2], heading.period[-2:]) if heading.kind == "span" else (heading.period, "")
            )
            found[key] = (year and str(year_number(own) or year)) + code
    return {key: found[key] for key in roles.values}


def _period_parts(
    cells: Cells, kind: str | None, texts: Sequence[str], location: str, name: str
) -> dict[str, str | None]:
    """What each text adds to a period: `2021-03`, `2021`, `-03`, `-15` or `Q3`; or a share of the month."""
    if kind in ("date", "span"):
        spans = {text: text for text in texts if re.fullmatch(SPAN_CODE, text)}
        others = {text: _with_two_digit_month(text) for text in texts if text not in spans}
        if kind == "span":
            found = {text: parse_span(text, span_letter(name)) for text in others}
            return {
                **spans,
                **{text: span.year + span.code if span else None for text, span in found.items()},
            }
        periods = parse_periods(set(others.values()), f"{cells.label}, {location}", cells.options.dates)
        return {
            **spans,
            **{text: str(periods[month]) if periods[month] else None for text, month in others.items()},
        }
    if kind == "part":
        count = parts_per_month(name) or 1
        return {text: str(int(n[0]) / count) if (n := re.search("[123]", text)) else None for text in texts}
    if kind == "year":
        dates = {text: parse_period(f"01/{text}" if len(text) == 2 else text) for text in texts}
        years = {text: year_number(text) or (date and date.year) for text, date in dates.items()}
        return {text: str(year) if year else None for text, year in years.items()}
    numbers = {text: month_number(text) if kind == "month" else _day(text) for text in texts}
    return {text: f"-{number:02d}" if number else None for text, number in numbers.items()}


def _with_two_digit_month(text: str) -> str:
    """For months like `1993.09` across a header, where `1993.1` can only be October."""
    found = re.fullmatch(DECIMAL_MONTH, text)
    return f"{found[1]}-{found[2].ljust(2, '0')}" if found else text


def _day(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 3 else None


def _refuse_unknown_year(cells: Cells, roles: ColumnRoles, years: Sequence[tuple[int, str]]) -> None:
    if key := roles.periods.get("month"):
        query = f"SELECT {key} FROM {cells.view} WHERE {key} NOT NULL GROUP BY 1 ORDER BY min(line)"
        texts = [text for (text,) in cells.db.execute(query).fetchall()]
    else:
        texts = [heading.period for heading in roles.values.values()]
    months = list(dict.fromkeys(filter(None, map(month_number, texts))))
    # July to June is a fiscal year, which no single year describes.
    crosses_years = len(years) < 2 and months not in (sorted(months), sorted(months, reverse=True))
    if not years or crosses_years:
        raise InputError(
            f"{cells.label} names months but not their year. Write them as jan/2024, add a column for "
            "the year, or, if they run from January on, put the year in the file's name."
        )
