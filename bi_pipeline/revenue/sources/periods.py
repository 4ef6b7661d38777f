"""Builds each value's period from its row, its column's heading and the table's titles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells, distinct_values, map_values
from bi_pipeline.intake.dates import parse_periods
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.periods import month_number, parse_period, year_number
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.titles import last_title_sql, stated_month, stated_years
from bi_pipeline.warehouse.database import literal


@dataclass(frozen=True)
class PeriodSql:
    """A period is `prefix`, then the heading's part, then `suffix`, as in `2021` + `-03` + nothing."""

    prefix: str
    """SQL over a row's cells, as is `suffix`. Either is NULL if the row cannot be dated."""
    headings: Mapping[str, str]
    suffix: str
    reject_rules: Mapping[str, str]
    notes: Sequence[str]


def resolve_periods(header: Header, cells: Cells, roles: ColumnRoles) -> PeriodSql:
    texts = {kind: distinct_values(cells, key) for kind, key in roles.periods.items()}
    parts, reject_rules, notes = {}, {}, []
    for kind, key in roles.periods.items():
        location = f'column "{cells.names[key] or int(key[1:]) + 1}"'
        parts[kind] = map_values(cells, key, _period_parts(cells, kind, texts[kind], location))
        reject_rules[f"{location} is not a {'month' if kind == 'date' else kind}"] = f"{parts[kind]} IS NULL"
    across = _period_parts(cells, roles.across, [each.period for each in roles.values.values()], "the header")
    headings = {key: across.get(heading.period) or "" for key, heading in roles.values.items()}
    if roles.across and not all(headings.values()):
        raise InputError(
            f"{cells.label}: some dates in the header do not exist in this order of day and month."
        )

    kinds = {*roles.periods, roles.across} - {None}
    if not kinds:
        month = stated_month(header.preview)
        if month is None:
            raise InputError(f"{cells.label} has no column for the month. Add one, or pass --month YYYY-MM.")
        parts["date"] = literal(month)
        notes.append(f"{cells.label} has no column for the month, so all of it was taken as {month}.")
    elif not kinds & {"date", "year"}:
        years = stated_years(header, cells)
        _refuse_unknown_year(cells, roles, years)
        parts["year"] = last_title_sql(years)
        reject_rules["no title above the row gives its year"] = f"{parts['year']} IS NULL"
        listed = ", ".join(dict.fromkeys(year for _, year in years))
        notes.append(f"The months of {cells.label} have no year beside them, and were taken as in {listed}.")
    suffix = " || ".join(parts[kind] for kind in ("month", "day") if kind in parts)
    return PeriodSql(
        parts.get("date") or parts.get("year") or "''", headings, suffix or "''", reject_rules, notes
    )


def _period_parts(
    cells: Cells, kind: str | None, texts: Sequence[str], location: str
) -> dict[str, str | None]:
    """What each text adds to a period: `2021-03`, `2021`, `-03` or `-15`."""
    if kind == "date":
        periods = parse_periods(texts, f"{cells.label}, {location}", cells.options.dates)
        return {text: str(period) if period else None for text, period in periods.items()}
    if kind == "year":
        short = {text: parse_period(f"01/{text}") for text in texts if len(text) == 2}
        years = {text: period.year if (period := short.get(text)) else year_number(text) for text in texts}
        return {text: str(year) if year else None for text, year in years.items()}
    numbers = {text: month_number(text) if kind == "month" else _day(text) for text in texts}
    return {text: f"-{number:02d}" if number else None for text, number in numbers.items()}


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
