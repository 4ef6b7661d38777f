"""Finds a revenue table's header, which may have any column names and span several rows."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from bi_pipeline.intake.header import Header
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.rows import Row, is_note
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.headings import could_be_period, is_amount, parse_heading, period_kind
from bi_pipeline.revenue.sources.measures import BUDGETS, Measure, has_word, stated_measure, subject

_MAX_HEADER_ROWS = 3
_MANY_PERIODS = 20
_PERIOD_SEARCH_WIDTH = 30
"""Periods are looked for in this many columns from either end."""


def find_revenue_header(preview: Preview, undated: bool = False) -> Header | None:
    """The header of a table that has periods down or across it, or of any table of amounts if `undated`."""
    for variant in preview.separator_variants():
        rows = [row for row in variant.rows if any(map(str.isalnum, "".join(row.cells)))]
        if header := _header(variant, rows, undated):
            return header
    return None


def _header(preview: Preview, rows: Sequence[Row], undated: bool) -> Header | None:
    if columns := _period_columns(rows):
        start = next((index for index, row in enumerate(rows) if _is_dated_record(row, columns)), None)
        bottom = None if start is None else _bottom_of_header(rows[:start], columns)
        if start is not None and bottom is None:
            top = next(row for row in rows if _is_dated(row, columns))
            return Header(preview, top.line - 1, ("",) * len(rows[start].cells))
    else:
        bottom = _row_of_periods(rows)
        if bottom is None and undated:
            start = next(
                (index for index, row in enumerate(rows) if index and _is_record_under(row, rows[index - 1])),
                None,
            )
            bottom = None if start is None else start - 1
    if bottom is None:
        bottom = _header_above_empty_rows(rows)
    if bottom is None:
        return None
    names = _column_names(rows[: bottom + 1], rows[bottom + 1 :])
    return Header(
        preview, rows[bottom].line, _with_bands(names, rows[max(0, bottom - _MAX_HEADER_ROWS) : bottom])
    )


def _with_bands(names: Sequence[str], above: Sequence[Row]) -> tuple[str, ...]:
    """Add to each name a band above it that says it is not receipts, as `Previsão` does over some months."""
    banded = list(names)
    first_period = next((column for column, name in enumerate(names) if parse_heading(name).kind), len(names))
    for row in above:
        if row.cells[0] and len(row.filled) == 1:
            continue
        # One text over all the periods may be a title, so it counts only if it says nothing but the measure.
        is_partition = len(row.filled) > 1 or row.cells.index(row.filled[0]) > first_period
        cells = [row.cell(column) for column in range(len(names))]
        for column, band in enumerate(accumulate(cells, _own_or_left)):
            word = _band_word(band, is_partition and column >= first_period)
            if word and names[column] and stated_measure(banded[column])[0] is Measure.RECEIPTS:
                banded[column] = f"{word} {names[column]}"
    return tuple(banded)


def _band_word(band: str, is_over_some_periods: bool) -> str | None:
    measure, is_certain = stated_measure(band)
    if is_certain and measure is not Measure.RECEIPTS and not subject(band):
        return " ".join(re.sub(r"(19|20)\d\d", "", band).split())
    is_budget = (
        measure in BUDGETS and (is_certain or not subject(band)) and not has_word(r"realizad\w+", band)
    )
    return "Previsão" if is_budget and is_over_some_periods else None


def _period_columns(rows: Sequence[Row]) -> list[int]:
    records = [row for row in rows if len(row.filled) > 1 and any(map(is_amount, row.filled))]
    width = max((len(row.cells) for row in records), default=0)
    first = min((row.cells.index(row.filled[0]) for row in records), default=0)
    found = []
    for column in (column for column in range(width) if min(column, width - column) < _PERIOD_SEARCH_WIDTH):
        named = next((row.line for row in rows if _names_period(row, column)), None)
        texts = [row.cell(column) for row in records if named is None or row.line > named]
        texts = [text for text in texts if text and not vocabulary.is_summary(text)]
        if named is not None:
            hits = sum(map(could_be_period, texts))
        else:
            hits = sum(bool(period_kind(text)) and (column == first or not is_amount(text)) for text in texts)
        if 2 * hits > len(texts):
            found.append(column)
    return found


def _bottom_of_header(above: Sequence[Row], columns: Sequence[int]) -> int | None:
    """The last row of the header, among the rows above the first record."""
    for index in reversed(range(len(above))):
        if any(_names_period(above[index], column) for column in columns):
            while above[index + 1 :] and _continues_header(above[index], above[index + 1], columns):
                index += 1
            return index
    for index in reversed(range(len(above))):
        row = above[index]
        is_title = len(row.filled) == 1 and (row.cells[0] or columns[0] > 0)
        if not (is_title or _is_dated(row, columns) or _has_amounts(row)):
            return index
    return None


def _header_above_empty_rows(rows: Sequence[Row]) -> int | None:
    """The header of a table whose values begin only beyond the preview."""
    for index, row in enumerate(rows[:-_MANY_PERIODS]):
        columns = [
            column
            for column in range(min(len(row.cells), _PERIOD_SEARCH_WIDTH))
            if _names_period(row, column)
        ]
        if all(_is_dated(below, columns) for below in rows[index + 1 : index + _MANY_PERIODS]):
            return index
    return None


def _continues_header(header: Row, row: Row, columns: Sequence[int]) -> bool:
    """Whether a row belongs to the header above it."""
    keys = [row.cell(column) for column in columns]
    return row.line == header.line + 1 and not any(keys) and not _has_amounts(row) and not row.cells[0]


def _row_of_periods(rows: Sequence[Row]) -> int | None:
    """The last row of a header that has periods across it."""
    counts = [_periods_across(row) for row in rows[:-1]]
    if not any(counts):
        return None
    index = counts.index(max(counts))
    # Of two tables, one above the other, the first is read, and the header of the second is then rejected.
    index = next((top for top in range(index) if counts[top] > 1 and _has_amounts(rows[top + 1])), index)
    below = rows[index + 1]
    has_no_label = not below.cells[0] or period_kind(rows[index].cells[0]) is not None
    is_header_row = has_no_label and sum(any(map(str.isalpha, cell)) for cell in below.cells) >= counts[index]
    index += is_header_row and not any(map(is_amount, below.filled))
    return index if any(map(_is_record, rows[index + 1 :])) else None


def _periods_across(row: Row) -> int:
    if len(row.filled) < 2 or row.filled[0].endswith(":") or is_note(row.cells) or _has_amounts(row):
        return 0
    kinds = Counter(kind for cell in row.filled if (kind := parse_heading(cell).kind))
    return max(kinds.values(), default=0)


def _column_names(rows: Sequence[Row], body: Sequence[Row]) -> tuple[str, ...]:
    """The bottom row's names, completed by the rows right above it, whose cells may span several columns."""
    names = list(rows[-1].cells)
    used = {column for row in body for column, cell in enumerate(row.cells) if cell}
    for distance, upper in enumerate(reversed(rows[-_MAX_HEADER_ROWS:-1]), start=1):
        if upper.line != rows[-1].line - distance:
            break
        if len(upper.filled) == 1 and upper.cells[0] and (names[0] or 0 not in used):
            break
        cells = [upper.cell(column) for column in range(len(names))]
        spanning = list(accumulate(cells, _own_or_left))
        repeated = {name for name, count in Counter(names).items() if name and count > 1}
        for column, name in enumerate(names):
            is_partial = period_kind(name) == "month" and period_kind(spanning[column]) == "year"
            is_partial |= period_kind(cells[column]) == "date" and not parse_heading(name).kind
            if not name:
                names[column] = cells[column]
            elif (is_partial or name in repeated or _is_only_unit(name)) and spanning[column] != name:
                names[column] = f"{spanning[column]} {name}".removesuffix(" R$").removesuffix(" (R$)").strip()
    return tuple(names)


def _own_or_left(left: str, cell: str) -> str:
    return cell or left


def _is_only_unit(name: str) -> bool:
    return vocabulary.unit_in(name)[1].strip("() ") in ("", "R$", "%")


def _names_period(row: Row, column: int) -> bool:
    text = row.cell(column)
    is_name = len(row.filled) > 1 and len(text.split()) < 5 and not text.endswith(":")
    return (
        is_name
        and vocabulary.names_period(text)
        and not could_be_period(text)
        and not vocabulary.is_summary(text)
    )


def _is_dated(row: Row, columns: Sequence[int]) -> bool:
    return any(could_be_period(row.cell(column)) for column in columns)


def _is_dated_record(row: Row, columns: Sequence[int]) -> bool:
    others = (cell for column, cell in enumerate(row.cells) if column not in columns)
    return _is_dated(row, columns) and any(map(is_amount, others))


def _is_record(row: Row) -> bool:
    return len(row.filled) > 1 and any(map(is_amount, row.filled))


def _is_record_under(row: Row, header: Row) -> bool:
    return _is_record(row) and len(header.filled) > 1 and not _is_record(header)


def _has_amounts(row: Row) -> bool:
    return any(is_amount(cell) and not parse_heading(cell).kind for cell in row.filled)
