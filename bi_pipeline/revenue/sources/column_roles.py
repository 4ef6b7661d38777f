"""Assigns each column of a revenue table its role: period, label, amount, count or unit.

All table shapes are handled in one way. A value takes its period and its name partly from its row and
partly from its column's heading: a long table has both in the row, a wide one the name in the heading,
one with months across the period in the heading, and a year × month grid half of the period in each.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import month_number, resembles_month
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_types import (
    Column,
    column_index,
    holds_units,
    is_period,
    is_remark,
    is_row_number,
    period_columns,
    sample_columns,
)
from bi_pipeline.revenue.sources.headings import (
    Heading,
    is_amount,
    parse_heading,
)
from bi_pipeline.revenue.sources.layout import Layout

_CODE = re.compile(r"\d+|\d+(\.\d+){2,}")


@dataclass(frozen=True)
class ColumnRoles:
    periods: Mapping[str, str]
    """The columns that date a row, by kind: `date`, or any of `year`, `month` and `day`."""
    labels: Sequence[str]
    values: Mapping[str, Heading]
    count: str | None
    unit: str | None
    unused: Sequence[str]
    """Columns that have values but no role."""

    @property
    def across(self) -> str | None:
        """The kind of period that the headings give."""
        return next(iter(self.values.values())).kind


def assign_roles(cells: Cells, layout: Layout) -> ColumnRoles:
    if layout.series is None and (
        personal := next(filter(vocabulary.names_person, cells.names.values()), None)
    ):
        raise InputError(
            f'{cells.label} has the column "{personal}", so its rows are about people. If it is a payroll, '
            "add it as one. If it is revenue, write a layout with series = [the columns that name one]."
        )
    all_columns = sample_columns(cells)
    headings = {column.key: parse_heading(column.name) for column in all_columns}
    pinned = {cells.column(name) for name in layout.columns}
    unassigned = [column for column in all_columns if column.sample and column.key not in pinned]

    months_across = sum(heading.kind == "date" and not heading.label for heading in headings.values()) > 1
    periods = {} if months_across else period_columns(cells, layout, all_columns, unassigned)
    unassigned = [column for column in unassigned if column.key not in periods.values()]
    across = _period_headings(
        cells, [column for column in all_columns if column.key not in periods.values()], periods
    )
    unassigned = [
        column for column in unassigned if column.key not in across and not is_period(column, periods)
    ]

    unit = next((c.key for c in unassigned if vocabulary.names_unit(c.name) and holds_units(c)), None)
    unassigned = [column for column in unassigned if column.key != unit and not is_remark(column)]
    if across:
        first = min(map(column_index, across))
        numeric = [
            column for column in unassigned if column_index(column.key) > first and column.mostly(is_amount)
        ]
    else:
        numeric = _numeric_columns(unassigned, _periods_repeat(cells, periods))
    texts = [column.key for column in _without(unassigned, numeric) if not is_row_number(column)]
    labels = texts if layout.series is None else [cells.column(name) for name in layout.series]

    count = cells.column(layout.count) if layout.count else None
    if layout.values is not None:
        values = {
            key: across.get(key) or _label_heading(cells.names[key])
            for key in map(cells.column, layout.values)
        }
    elif across:
        _refuse_misspelt(cells, numeric, across)
        values = across
    else:
        amounts, counted = _amount_columns(cells, numeric)
        values, count = {column.key: _label_heading(column.name) for column in amounts}, count or counted
    if not values:
        raise InputError(
            f"{cells.label} has no column of amounts. Give it one named value, with numbers in it."
        )
    used = {*periods.values(), *labels, *values, count, unit}
    unused = [column.key for column in all_columns if column.sample and column.key not in used]
    roles = ColumnRoles(periods, labels, values, count, unit, unused)
    if not layout.month:
        _refuse_side_by_side(cells, all_columns, roles)
    return roles


def _period_headings(
    cells: Cells, columns: Sequence[Column], periods: Mapping[str, str]
) -> dict[str, Heading]:
    """The columns whose headings give the period, or the part of it that the rows lack."""
    if "date" in periods or {"year", "month"} <= set(periods):
        return {}
    headings = {c.key: parse_heading(c.name) for c in columns if not c.sample or c.mostly(_has_digits)}
    numbered = [key for key in headings if cells.names[key].isdecimal() and month_number(cells.names[key])]
    if "year" in periods and len(numbered) > 1:
        return {key: Heading("month", cells.names[key], "") for key in numbered}
    for kind in ("date", "month", "year"):
        found = {key: heading for key, heading in headings.items() if heading.kind == kind}
        if found and kind not in periods:
            return found
    return {}


def _periods_repeat(cells: Cells, periods: Mapping[str, str]) -> bool:
    keys = ", ".join(periods.values()) or "1"
    return bool(
        cells.db.execute(
            f"SELECT {keys}, count(*) > 1 AS repeats FROM {cells.view} GROUP BY ALL HAVING repeats LIMIT 1"
        ).fetchall()
    )


def _numeric_columns(columns: Sequence[Column], periods_repeat: bool) -> list[Column]:
    """The columns of quantities, as opposed to names and codes."""
    numeric = [c for c in columns if c.mostly(is_amount) or fold(c.name) in ("value", "valor")]
    last_text = max((column_index(column.key) for column in _without(columns, numeric)), default=-1)
    has_amount = any(vocabulary.names_amount(column.name) for column in numeric)

    def is_code(column: Column) -> bool:
        if vocabulary.names_series(column.name) or is_row_number(column):
            return True
        if vocabulary.names_amount(column.name) or not all(map(_CODE.fullmatch, column.sample)):
            return False
        if vocabulary.names_key(column.name):
            return True
        # With one row per period there is one series, so a code would be the same in every row.
        if not periods_repeat and (len(set(column.sample)) > 1 or len(column.sample) == 1):
            return False
        if vocabulary.names_code(column.name) or (has_amount and vocabulary.names_label(column.name)):
            return True
        is_fixed = column.is_whole and len(set(map(len, column.sample))) == 1
        return (
            is_fixed
            and (not column.name or column_index(column.key) < last_text)
            and column is not numeric[-1]
        )

    return [column for column in numeric if not is_code(column)]


def _amount_columns(cells: Cells, numeric: Sequence[Column]) -> tuple[list[Column], str | None]:
    """The columns of amounts, and the one that counts the events behind a single such column."""
    named = [column for column in numeric if column.name]
    if len(numeric) > 1 and not named:
        raise InputError(
            f"{cells.label} has {len(numeric)} columns of numbers and no header. Add a row of names."
        )
    if (
        named
        and not numeric[-1].name
        and numeric[-2].is_whole
        and all(len(t) < 3 for t in numeric[-1].sample)
    ):
        raise InputError(
            f"{cells.label} has digits in a last column without a name, as when a decimal comma "
            "parts a number in two. Put quotes around the numbers, or name the column."
        )
    amounts = [column for column in named if not vocabulary.is_derived(column.name)] or named
    counts = [column for column in amounts if vocabulary.names_count(column.name)]
    others = _without(amounts, counts)
    if cells.has("series") and (plain := [column for column in others if fold(column.name) == "value"]):
        others = plain
    if len(others) == 1:
        return others, counts[0].key if counts else None
    return amounts or list(numeric), None


def _refuse_side_by_side(cells: Cells, columns: Sequence[Column], roles: ColumnRoles) -> None:
    """Tables that stand side by side have their own months, which need not match."""
    own = [column.sample for column in columns if column.key in roles.periods.values()]
    amount_indices = sorted(map(column_index, roles.values))
    for column in columns:
        is_between = (
            column.key in roles.unused and amount_indices[0] < column_index(column.key) < amount_indices[-1]
        )
        if is_between and column.sample not in own and is_period(column, roles.periods):
            raise InputError(
                f"{cells.label} has other periods in column {column_index(column.key) + 1}, as if two tables "
                "stood side by side. Put one under the other, or name the columns to read in a layout."
            )


def _refuse_misspelt(cells: Cells, numeric: Sequence[Column], across: Mapping[str, Heading]) -> None:
    last = max(map(column_index, across))
    for column in numeric:
        is_among = column_index(column.key) < last and not parse_heading(column.name).kind
        is_expected = not column.name or "%" in column.name or vocabulary.is_summary(column.name)
        if not is_expected and (is_among or resembles_month(column.name)):
            raise InputError(
                f'{cells.label}: the column "{column.name}" stands among periods but does not name one. '
                "Mend its name, or remove it."
            )


def _label_heading(name: str) -> Heading:
    return Heading(None, "", name)


def _without(columns: Sequence[Column], unwanted: Sequence[Column]) -> list[Column]:
    keys = {column.key for column in unwanted}
    return [column for column in columns if column.key not in keys]


def _has_digits(text: str) -> bool:
    return any(map(str.isdecimal, text))
