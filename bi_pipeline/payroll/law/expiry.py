"""The warning that a month is past the end of the law's yearly tables."""

from collections.abc import Iterable

from bi_pipeline.month import Month
from bi_pipeline.payroll.law.tables import TAXES, Law
from bi_pipeline.translation import Translator


def expiry_warnings(law: Law, months: Iterable[Month], _: Translator) -> list[str]:
    """One warning for each year among the months that some table does not cover."""
    expired: dict[int, dict[str, Month]] = {}
    for month in sorted(months):
        for timeline in law.timelines:
            if timeline.has_expired(month):
                expired.setdefault(month.year, {}).setdefault(timeline.parameter, month)
    return [_warning(year, tables, _) for year, tables in expired.items()]


def _warning(year: int, tables: dict[str, Month], _: Translator) -> str:
    lines = (
        f"{name}.{month} = {'[[0, RATE], [THRESHOLD, RATE]]' if name in TAXES else 'AMOUNT'}"
        for name, month in sorted(tables.items())
    )
    return _(
        "The law tables have no values for {year}, so the trails that need these did not run: {tables}. "
        "Upgrade bi-pipeline, or write the year's values in the home's law/{year}.toml, one a line: {lines}. "
        "Check too whether the ceiling, the meal allowance or income tax changed: they have no end date.",
        year=year,
        tables=", ".join(sorted(tables)),
        lines="; ".join(lines),
    )
