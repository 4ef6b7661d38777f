"""Decides which columns of numbers hold receipts or a budget, and why the others are left out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.names import fold
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_evidence import derived_columns
from bi_pipeline.revenue.sources.column_types import Column
from bi_pipeline.revenue.sources.headings import Heading, parse_heading
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import (
    BUDGETS,
    COLLECTED,
    LOADED,
    Measure,
    has_word,
    interpret,
    names_receipts,
    stated_measure,
    subject,
)
from bi_pipeline.revenue.sources.price_indices import price_series_name
from bi_pipeline.revenue.sources.spans import parse_part, parse_span

_CENTS = re.compile(r"[.,]\d\d?(e0)?$")


@dataclass(frozen=True)
class Amounts:
    values: Mapping[str, Heading]
    """The columns to load: receipts first, then budgets."""
    count: str | None
    left_out: Mapping[str, Measure]
    is_doubtful: bool = False
    """No column is named as money that came in, so all were loaded."""


def amounts_down(
    cells: Cells, numeric: Sequence[Column], labels: Sequence[str], periods: Sequence[str]
) -> Amounts:
    """For a table whose rows give the period."""
    columns = [column for column in numeric if column.name] or list(numeric)
    if cells.has("series") and (plain := [column for column in columns if fold(column.name) == "value"]):
        counts = [column.key for column in columns if vocabulary.names_count(column.name)]
        return Amounts({plain[0].key: _undated_heading(plain[0].name)}, next(iter(counts), None), {})
    headings = {column.key: _undated_heading(column.name) for column in columns}
    left_out = {
        column.key: measure for column in columns if (measure := _plainly_not_receipts(column, columns))
    }
    measured = _with_measures({key: each for key, each in headings.items() if key not in left_out})
    suspects = [key for key, heading in measured.items() if heading.measure is Measure.RECEIPTS]
    unexplained = [key for key in suspects if headings[key].part is None]
    if derived := derived_columns(cells, unexplained, list(headings), labels, periods):
        left_out |= {key: derived[key] for key in derived if not price_series_name(cells.names[key])}
        measured = _with_measures({key: each for key, each in headings.items() if key not in left_out})
    values, others = _split(measured)
    if not values:
        kept = {key: each for key, each in headings.items() if left_out.get(key) is not Measure.SUMMARY}
        return Amounts(kept or headings, None, {}, is_doubtful=bool(kept))
    counts = [column.key for column in columns if _counts_events(column)]
    has_count = counts and sum(heading.measure in COLLECTED for heading in values.values()) == 1
    return Amounts(values, counts[0] if has_count else None, left_out | others)


def amounts_across(across: Mapping[str, Heading], beside: Sequence[Column]) -> Amounts:
    """For a table whose headings give the period. `beside` are its other columns of numbers."""
    kind = next(iter(across.values())).kind
    named = {column.key: _heading_beside(column.name, kind) for column in beside}
    others = {key: heading for key, heading in named.items() if heading.measure not in COLLECTED}
    values, left_out = _split(_with_measures(across))
    if not values:
        return Amounts(across, None, {}, is_doubtful=True)
    about = {each.about for each in values.values()}
    for key, heading in others.items():
        if heading.measure in BUDGETS and kind != "year" and len(about) == 1:
            values[key] = replace(heading, about=next(iter(about)))
        else:
            left_out[key] = heading.measure
    return Amounts(values, None, left_out)


def apply_layout(cells: Cells, layout: Layout, found: Amounts, across: Mapping[str, Heading]) -> Amounts:
    """What the layout names overrides what was found. A column that it lists is never left out."""
    values = dict(found.values)
    if layout.values is not None:
        listed = {
            key: across.get(key) or _undated_heading(cells.names[key])
            for key in map(cells.column, layout.values)
        }
        values = {
            key: each if each.measure in COLLECTED and not layout.holds else listed[key]
            for key, each in _with_measures(listed).items()
        }
        budgets = {key: each for key, each in found.values.items() if each.measure in BUDGETS}
        if len(about := {each.about for each in values.values()}) == 1:
            values |= {key: replace(budgets[key], about=min(about)) for key in budgets if key not in values}
    if layout.budget and values:
        values = {key: each for key, each in values.items() if each.measure not in BUDGETS}
        about = {each.about for each in values.values()}
        name = min(about) if len(about) == 1 else "Total"
        values[cells.column(layout.budget)] = Heading(None, "", layout.budget, Measure.BUDGET, name)
    count = cells.column(layout.count) if layout.count else None if layout.values else found.count
    return Amounts(values, count, found.left_out, found.is_doubtful and layout.values is None)


def _counts_events(column: Column) -> bool:
    """A quantity with decimals, such as tonnes sold, does not."""
    is_whole = all(re.fullmatch(r"\d+([.,]\d{3})*([.,]0+)?", text) for text in column.sample)
    return fold(column.name) == "count" or (vocabulary.names_count(column.name) and is_whole)


def _undated_heading(name: str) -> Heading:
    part, label = parse_part(name) or (None, name)
    return Heading(None, "", name, about=label, part=part)


def _heading_beside(name: str, kind: str | None) -> Heading:
    """A column beside the months. If it is a budget, it is for a year, a bimester or the like."""
    span, dated = parse_span(name), parse_heading(name)
    if span:
        heading = Heading("span", span.year + span.code, span.label)
    else:
        heading = dated if dated.kind == "year" else Heading(None, "", name)
    measure = Measure.SUMMARY if vocabulary.is_derived(name) and not span else Measure.RECEIPTS
    stated = interpret(["", heading.label])[heading.label].measure
    if stated is Measure.YEAR_TO_DATE or (
        stated is Measure.RECEIPTS and (span or dated.kind not in (None, kind))
    ):
        stated = Measure.SUMMARY
    return replace(heading, measure=measure if stated is Measure.RECEIPTS else stated)


def _plainly_not_receipts(column: Column, columns: Sequence[Column]) -> Measure | None:
    name = column.name
    if vocabulary.names_count(name):
        return Measure.QUANTITY
    if _is_tally(column, columns):
        return Measure.QUANTITY
    if column.mostly(lambda text: text.endswith("%")) and not price_series_name(name):
        return Measure.SHARE
    if vocabulary.is_derived(name) and interpret([name])[name].measure is Measure.RECEIPTS:
        # `Total arrecadado` beside a budget is not a total of other columns.
        others = interpret(other.name for other in columns if not vocabulary.is_derived(other.name))
        has_parts = any(
            meaning.measure is Measure.RECEIPTS
            and not vocabulary.names_count(text)
            and not price_series_name(text)
            for text, meaning in others.items()
        )
        is_total = has_word("total|soma|sum", name)
        return Measure.SUMMARY if has_parts or not is_total else None
    if not subject(name) and interpret([name])[name].measure is Measure.RECEIPTS and not parse_part(name):
        if any(parse_part(other.name) for other in columns):
            return Measure.SUMMARY
        paid = (other.name for other in columns if names_receipts(other.name) and not subject(other.name))
        is_bare = fold(name) in ("valor", "vl", "valor_r") or has_word("documento", name)
        if is_bare and any(has_word("pag[oa]|recolhid[oa]|recebid[oa]|paid", other) for other in paid):
            return Measure.NOT_RECEIVED
    return None


def _is_tally(column: Column, columns: Sequence[Column]) -> bool:
    """A flag, or whole numbers beside cents, if they count things or those are called just the amount."""
    if not column.is_whole or len(columns) < 2 or stated_measure(column.name)[0] is not Measure.RECEIPTS:
        return False
    if set(column.sample) <= {"0", "1"} and has_word("^(sn|in|ind|fl|flag|dummy)", column.name):
        return True
    is_money = (
        not subject(column.name)
        or vocabulary.names_amount(column.name)
        or vocabulary.names_money(column.name)
    )
    has_amount = any(
        other.name
        and (not subject(other.name) or vocabulary.names_things(column.name))
        and other.mostly(_CENTS.search)
        and not vocabulary.is_derived(other.name)
        and stated_measure(other.name)[0] in COLLECTED
        for other in columns
    )
    return has_amount and not is_money and not price_series_name(column.name) and set(column.sample) != {"0"}


def _with_measures(headings: Mapping[str, Heading]) -> dict[str, Heading]:
    meanings = interpret(heading.about for heading in headings.values())
    return {
        key: replace(heading, measure=meanings[heading.about].measure, about=meanings[heading.about].name)
        for key, heading in headings.items()
    }


def _split(headings: Mapping[str, Heading]) -> tuple[dict[str, Heading], dict[str, Measure]]:
    """The columns to load, with receipts first, and the measures of the others."""
    ordered = sorted(headings.items(), key=lambda pair: pair[1].measure in BUDGETS)
    return (
        {key: heading for key, heading in ordered if heading.measure in LOADED},
        {key: heading.measure for key, heading in ordered if heading.measure not in LOADED},
    )


def refuse_unnamed(cells: Cells, numeric: Sequence[Column]) -> None:
    has_names = any(column.name for column in numeric)
    if len(numeric) > 1 and not has_names:
        raise InputError(
            f"{cells.label} has {len(numeric)} columns of numbers and no header. Add a row of names."
        )
    if (
        has_names
        and not numeric[-1].name
        and numeric[-2].is_whole
        and all(len(t) < 3 for t in numeric[-1].sample)
    ):
        raise InputError(
            f"{cells.label} has digits in a last column without a name, as when a decimal comma "
            "parts a number in two. Put quotes around the numbers, or name the column."
        )
