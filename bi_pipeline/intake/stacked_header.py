"""Finds the header of a table of numbers from its shape, and names its columns from all the header's rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import median

from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold, without_marks
from bi_pipeline.intake.periods import month_in_name
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.rows import Row, is_number

_MAX_ROWS = 6
_NO_NAME = re.compile(r"|unnamed_\d+(_level_\d+)?")


def find_stacked_header(preview: Preview) -> Header | None:
    """The rows of text above a table's first numbers. No row of data is ever taken for one."""
    return next(filter(None, map(_header, preview.separator_variants())), None)


def column_stacks(rows: Sequence[Row], width: int) -> list[tuple[str, ...]]:
    """For each column, the header's cells over it from the top down.

    A merged cell is stored in its first column. One with cells below it reaches right, as far as the next
    cell of its own row or of a higher one.
    """
    stacks: list[list[str]] = [[] for _ in range(width)]
    starts: set[int] = set()
    for index, row in enumerate(rows):
        below = {column for lower in rows[index + 1 :] for column in _named(lower)}
        starts |= set(_named(row))
        for start, end in pairwise([*sorted(start for start in starts if start < width), width]):
            text = " ".join(row.cell(start).split()) if start in _named(row) else ""
            for column in range(start, end):
                if text and (column == start or {start, column} <= below) and text not in stacks[column][-1:]:
                    stacks[column].append(text)
    return list(map(tuple, stacks))


def _header(preview: Preview) -> Header | None:
    rows = [row for row in preview.rows if row.filled and not _numbers_columns(row)]
    with_numbers = [row for row in rows if len(row.filled) > 1 and any(map(is_number, row.filled))]
    if not with_numbers:
        return None
    usual = median(len(row.filled) for row in with_numbers)
    body = [row for row in with_numbers if len(row.filled) >= 0.6 * usual]
    filled = Counter(column for row in body for column in _named(row))
    numbers = Counter(column for row in body for column, cell in enumerate(row.cells) if is_number(cell))
    numeric = {column for column, count in numbers.items() if 2 * count >= filled[column]}
    first = next((row for row in body if _is_record(row, numeric)), None)
    if first is None:
        return None
    used = {column for row in body if row.line >= first.line for column in _named(row)}
    header_rows = _header_rows([row for row in rows if row.line < first.line], numeric, used)
    if not header_rows:
        return None
    width = min(max(len(row.cells) for row in each) for each in (header_rows, body))
    width = max(width, *(_named(row)[-1] + 1 for row in header_rows))
    stacks = _align(column_stacks(header_rows, width), used)
    if 2 * sum(bool(stacks[column]) for column in used if column < width) < len(used):
        return None
    numbering = (row.line for row in preview.rows if row.line < first.line and _numbers_columns(row))
    return Header(
        preview,
        max([header_rows[-1].line, *numbering]),
        _names(stacks),
        top=header_rows[0].line,
        headings=tuple(stack[:-1] for stack in stacks),
    )


def _is_record(row: Row, numeric: Collection[int]) -> bool:
    cells = [cell for column in numeric if any(map(str.isalnum, cell := row.cell(column)))]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _header_rows(above: Sequence[Row], numeric: set[int], used: set[int]) -> list[Row]:
    """From the lowest row that names numbers, upwards for as long as a row names or groups columns."""
    taken: list[Row] = []
    unnamed = set(used)
    for row in reversed(above):
        columns = set(_named(row))
        if not taken:
            belongs = len(columns) > 1 and 3 * len(columns & numeric) >= len(numeric) > 0
        elif len(taken) == _MAX_ROWS or _is_title(row):
            break
        else:
            is_adjacent = row.line + 1 == taken[0].line
            belongs = bool(columns & unnamed) or (is_adjacent and columns <= numeric and 0 not in columns)
            if not belongs:
                break
        if belongs:
            taken.insert(0, row)
            unnamed -= columns
    return taken


def _is_title(row: Row) -> bool:
    return (len(row.filled) == 1 and 0 in _named(row)) or (
        len(row.filled) < 5
        and any(cell.endswith(":") or is_number(cell) or month_in_name(cell) for cell in row.filled)
    )


def _numbers_columns(row: Row) -> bool:
    """Whether a row only numbers or letters the columns, as `(1) (2) (3)` or `A B C=A+B` do."""
    marks = [cell.strip("()[] ") for cell in row.filled]
    if len(marks) < 4:
        return False
    if all(mark.isdecimal() and len(mark) < 3 for mark in marks):
        return len(set(marks)) == len(marks) and max(map(int, marks)) <= len(marks) + 4
    return all(re.fullmatch(r"([A-Za-z]|\d\d?|[IVX]+)(\)? ?=.*)?", mark) for mark in marks)


def _align(stacks: list[tuple[str, ...]], used: set[int]) -> list[tuple[str, ...]]:
    """A report may put a merged name in one column and the merged values in the next."""
    for column in sorted(column for column in used if column < len(stacks) and not stacks[column]):
        for neighbour in (column - 1, column + 1):
            if 0 <= neighbour < len(stacks) and neighbour not in used and not stacks[column]:
                stacks[column], stacks[neighbour] = stacks[neighbour], ()
    return stacks


def _names(stacks: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    """A name for each column that no other has: its own, else with its heading, else with its number."""
    names: dict[str, str] = {}
    for number, stack in enumerate(stacks, start=1):
        texts = [without_marks(text).replace("|", "/") for text in stack]
        while len(texts) > 1 and fold(texts[-1]) in ("", "r", "valor", "valor_r"):
            texts.pop()
        own = texts[-1] if texts else ""
        choices = (own, " / ".join(texts[-2:]), f"{own} (column {number})" if own else f"column {number}")
        name = next((name for name in choices if fold(name) and fold(name) not in names), f"column {number}")
        names[fold(name) + "_" * number * (fold(name) in names)] = name
    return tuple(names.values())


def _named(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if not _NO_NAME.fullmatch(fold(cell))]
