"""Rewrites a column of periods that cannot be read cell by cell."""

import re
from collections.abc import Mapping
from dataclasses import replace

from bi_pipeline.intake.cells import Cells, distinct_values, map_values, unique_name
from bi_pipeline.intake.dates import parse_periods
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.headings import DECIMAL_MONTH
from bi_pipeline.revenue.sources.measures import Measure, has_word
from bi_pipeline.revenue.sources.spans import SPAN_MONTHS, span_ending
from bi_pipeline.warehouse.database import literal, read_sql


def repair_periods(cells: Cells, roles: ColumnRoles) -> tuple[Cells, ColumnRoles]:
    key = roles.periods.get("date")
    if key is None:
        return cells, roles
    dates = [other for other, measure in roles.left_out.items() if measure is Measure.DATE]
    end = next((other for other in dates if has_word("final|fim|termino|end|ate", cells.names[other])), None)
    if end and has_word("inicio|inicial|ini|start|^de$", cells.names[key]):
        return _date_ranges(cells, roles, key, end)
    texts = distinct_values(cells, key)
    if not has_word("mes|month", cells.names[key]) and (spans := _numbered_spans(texts)):
        return _rewritten(cells, key, map_values(cells, key, spans)), roles
    if any(re.fullmatch(DECIMAL_MONTH, text) for text in texts):
        query = read_sql(
            __file__, "sql/decimal_months.sql", cells=cells.view, key=key, pattern=literal(DECIMAL_MONTH)
        )
        return _with_rows(cells, query), roles
    return cells, roles


def _numbered_spans(texts: list[str]) -> Mapping[str, str | None]:
    """`202001` to `202004`, or `2020.1` to `2020.4`, year after year, are quarters."""
    found = [each for text in texts if (each := re.fullmatch(r"(\d{4})[0.]([1-6])(?:e0)?", text))]
    length = 12 / int(max((each[2] for each in found), default=1))
    if len(found) < len(texts) or len({each[1] for each in found}) < 3 or length not in SPAN_MONTHS.values():
        return {}
    return {each[0]: span_ending(int(each[1]), int(each[2]) * int(length), int(length)) for each in found}


def _date_ranges(cells: Cells, roles: ColumnRoles, start: str, end: str) -> tuple[Cells, ColumnRoles]:
    """A row that runs over several months is a quarter or the like. If all begin in January, they add up."""
    pair = f"{start} || '|' || {end}"
    pairs = {text: text.split("|", 1) for text in distinct_values(cells, pair)}
    texts = {text for both in pairs.values() for text in both}
    days = parse_periods(texts, f'{cells.label}, column "{cells.names[start]}"', cells.options.dates, "dmy")
    ranges = {
        text: (last.year, last.month, 12 * (last.year - first.year) + last.month - first.month + 1)
        for text, both in pairs.items()
        if (first := days[both[0]]) and (last := days[both[1]]) and first.month and last.month
    }
    if all(length == 1 for _, _, length in ranges.values()):
        return cells, roles
    is_cumulative = all(length == month for _, month, length in ranges.values())
    periods = {
        text: f"{year}-{month:02d}"
        if is_cumulative or length == 1
        else span_ending(year, month, max(length, 1))
        for text, (year, month, length) in ranges.items()
    }
    values = {
        key: replace(each, measure=Measure.YEAR_TO_DATE)
        if is_cumulative and each.measure is Measure.RECEIPTS
        else each
        for key, each in roles.values.items()
    }
    left_out = {key: measure for key, measure in roles.left_out.items() if key != end}
    return _rewritten(cells, start, map_values(cells, pair, periods)), replace(
        roles, values=values, left_out=left_out
    )


def _rewritten(cells: Cells, key: str, value: str) -> Cells:
    return _with_rows(cells, f"SELECT * REPLACE ({value} AS {key}) FROM {cells.view}")


def _with_rows(cells: Cells, query: str) -> Cells:
    view = unique_name("dated")
    cells.db.execute(f"CREATE TEMP TABLE {view} AS {query}")
    return replace(cells, view=view)
