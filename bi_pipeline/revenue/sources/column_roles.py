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
from bi_pipeline.revenue.sources.amount_columns import (
    Amounts,
    amounts_across,
    amounts_down,
    apply_layout,
    refuse_unnamed,
)
from bi_pipeline.revenue.sources.column_types import (
    Column,
    column_index,
    holds_units,
    is_code,
    is_period,
    is_remark,
    is_row_number,
    period_columns,
    sample_columns,
)
from bi_pipeline.revenue.sources.drafts import LayoutNeededError
from bi_pipeline.revenue.sources.headings import Heading, is_amount, parse_heading
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import Measure, stated_measure
from bi_pipeline.revenue.sources.payments import payer_columns
from bi_pipeline.revenue.sources.spans import parse_span


@dataclass(frozen=True)
class ColumnRoles:
    periods: Mapping[str, str]
    """The columns that date a row, by kind: `date`, `year`, `month`, `day`, `span` or `part`."""
    labels: Sequence[str]
    values: Mapping[str, Heading]
    count: str | None
    unit: str | None
    remarks: Sequence[str]
    payers: Sequence[str]
    left_out: Mapping[str, Measure | None]
    """The columns that have values but no role, with what they hold if that is known."""
    is_doubtful: bool
    """The names of the amount columns say that none of them is money received."""

    @property
    def across(self) -> str | None:
        """The kind of period that the headings give."""
        return next(iter(self.values.values())).kind


def assign_roles(cells: Cells, layout: Layout, is_price_index: bool) -> ColumnRoles:
    all_columns = sample_columns(cells)
    pinned = {cells.column(name) for name in layout.columns}
    unassigned = [column for column in all_columns if column.sample and column.key not in pinned]
    payers = payer_columns(cells, unassigned) if layout.series is None else []
    unassigned = _without(unassigned, payers)

    dated = [each for column in all_columns if (each := parse_heading(column.name)).kind == "date"]
    months_across = sum(not each.label for each in dated) > 1 or len({each.period for each in dated}) > 2
    periods = {} if months_across else period_columns(cells, layout, all_columns, unassigned)
    unassigned = [column for column in unassigned if column.key not in periods.values()]
    across = _period_headings(cells, [c for c in all_columns if c.key not in periods.values()], periods)
    dates = [column for column in unassigned if column.key not in across and is_period(column, periods)]
    unassigned = [column for column in _without(unassigned, dates) if column.key not in across]

    unit = next((c.key for c in unassigned if vocabulary.names_unit(c.name) and holds_units(c)), None)
    remarks = [column for column in unassigned if is_remark(column)]
    unassigned = [column for column in _without(unassigned, remarks) if column.key != unit]
    numeric = (
        _beside_periods(cells, unassigned, across) if across else _numeric_columns(cells, unassigned, periods)
    )
    texts = [column.key for column in _without(unassigned, numeric) if not is_row_number(column)]
    labels = texts if layout.series is None else [cells.column(name) for name in layout.series]

    if across:
        found = amounts_across(across, numeric)
        if layout.values is None:
            _refuse_misspelt(
                cells, [c for c in numeric if c.key not in (*found.values, *found.left_out)], across
            )
    elif numeric and not is_price_index:
        if layout.values is None:
            refuse_unnamed(cells, numeric)
        found = amounts_down(cells, numeric, labels, list(periods.values()))
    else:
        found = Amounts({c.key: Heading(None, "", c.name, about=c.name) for c in numeric}, None, {})
    amounts = apply_layout(cells, layout, found, across)
    if not amounts.values:
        _refuse_no_amounts(cells, all_columns, periods)
    used = {*periods.values(), *labels, *amounts.values, amounts.count, unit, *(c.key for c in payers)}
    known = {**amounts.left_out, **{column.key: Measure.DATE for column in dates}}
    roles = ColumnRoles(
        periods,
        labels,
        amounts.values,
        amounts.count,
        unit,
        [column.key for column in remarks],
        [column.key for column in payers],
        {c.key: known.get(c.key) for c in all_columns if c.sample and c.key not in used},
        amounts.is_doubtful and not is_price_index,
    )
    if not layout.month:
        _refuse_side_by_side(cells, all_columns, roles)
    return roles


def _period_headings(
    cells: Cells, columns: Sequence[Column], periods: Mapping[str, str]
) -> dict[str, Heading]:
    """The columns whose headings give the period, or the part of it that the rows lack."""
    if "date" in periods or {"year", "month"} <= set(periods) or "span" in periods:
        return {}
    headings = {c.key: parse_heading(c.name) for c in columns if not c.sample or c.mostly(_has_digits)}
    numbered = [key for key in headings if cells.names[key].isdecimal() and month_number(cells.names[key])]
    if "year" in periods and len(numbered) > 1:
        return {key: Heading("month", cells.names[key], "") for key in numbered}
    spans = {
        key: span for key in headings if (span := parse_span(cells.names[key])) and "month" not in periods
    }
    for key, span in spans.items():
        headings[key] = Heading("span", span.year + span.code, span.label, about=span.label)
    for kind in ("date", "month", "span", "year"):
        found = {key: heading for key, heading in headings.items() if heading.kind == kind}
        if found and kind not in periods:
            return found
    return {}


def _numeric_columns(cells: Cells, columns: Sequence[Column], periods: Mapping[str, str]) -> list[Column]:
    """The columns of quantities, as opposed to names and codes."""
    keys = ", ".join(periods.values()) or "1"
    query = f"SELECT {keys}, count(*) > 1 AS repeats FROM {cells.view} GROUP BY ALL HAVING repeats LIMIT 1"
    periods_repeat = bool(cells.db.execute(query).fetchall())
    numeric = [c for c in columns if c.mostly(is_amount) or fold(c.name) in ("value", "valor")]
    last_text = max((column_index(column.key) for column in _without(columns, numeric)), default=-1)
    return [column for column in numeric if not is_code(column, numeric, last_text, periods_repeat)]


def _beside_periods(cells: Cells, columns: Sequence[Column], across: Mapping[str, Heading]) -> list[Column]:
    """The other columns of quantities in a table with periods across. Before the periods, most are codes."""
    first = min(map(column_index, across))

    def is_quantity(column: Column) -> bool:
        return not vocabulary.is_code_name(column.name) and (
            stated_measure(column.name)[0] is not Measure.RECEIPTS or vocabulary.is_derived(column.name)
        )

    numbers = [column for column in columns if column.mostly(is_amount)]
    after = [column for column in numbers if column_index(column.key) > first and not is_quantity(column)]
    codes = [
        c for c in after if vocabulary.is_code_name(c.name) or any(re.match(r"0\d+$", t) for t in c.sample)
    ]
    # Codes after the periods name series only if the other labels do not tell the rows apart.
    others = ", ".join(column.key for column in _without(columns, [*after, *filter(is_quantity, numbers)]))
    query = f"SELECT 1 FROM {cells.view} GROUP BY [{others}] HAVING count(*) > 1 LIMIT 1"
    is_needed = codes and others and cells.db.execute(query).fetchall()
    return [c for c in numbers if is_quantity(c) or (c in after and not (is_needed and c in codes))]


def _refuse_no_amounts(cells: Cells, columns: Sequence[Column], periods: Mapping[str, str]) -> None:
    numbers = [c.name for c in columns if c.name and c.key not in periods.values() and c.mostly(is_amount)]
    if not numbers:
        raise InputError(
            f"{cells.label} has no column of amounts. Give it one named value, with numbers in it."
        )
    raise LayoutNeededError(
        f"{cells.label} has no column of amounts: its numbers look like codes or dates.",
        f'If "{numbers[-1]}" holds receipts',
        {"values": numbers[-1:]},
    )


def _refuse_side_by_side(cells: Cells, columns: Sequence[Column], roles: ColumnRoles) -> None:
    """Tables that stand side by side have their own months, which need not match."""
    own = [column.sample for column in columns if column.key in roles.periods.values()]
    names = {fold(cells.names[key]) for key in roles.periods.values()}
    amount_indices = sorted(map(column_index, roles.values))
    for column in columns:
        is_between = (
            column.key in roles.left_out and amount_indices[0] < column_index(column.key) < amount_indices[-1]
        )
        if is_between and column.sample not in own and _is_second_calendar(column, names, roles):
            raise InputError(
                f"{cells.label} has other periods in column {column_index(column.key) + 1}, as if two tables "
                "stood side by side. Put each in a file of its own."
            )


def _is_second_calendar(column: Column, names: set[str], roles: ColumnRoles) -> bool:
    """A second column of months, as opposed to a due date or the day of the export."""
    is_alike = fold(column.name) in names or not column.name or vocabulary.names_month(column.name)
    return is_alike and roles.left_out[column.key] is Measure.DATE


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


def _without(columns: Sequence[Column], unwanted: Sequence[Column]) -> list[Column]:
    keys = {column.key for column in unwanted}
    return [column for column in columns if column.key not in keys]


def _has_digits(text: str) -> bool:
    return any(map(str.isdecimal, text))
