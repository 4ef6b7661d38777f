"""Cuts an export of IBGE's SIDRA into its tables, one per variable, without their notes and legend."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bi_pipeline.intake.preview import Preview, preview_of, split_rows
from bi_pipeline.intake.rows import Row, is_number
from bi_pipeline.intake.text import first_lines

SYMBOLS = {"-": "0", "..": "", "...": "", "X": ""}
"""A dash is a true zero. The others stand for values that do not exist or are withheld."""

_TITLE = re.compile(r"Tabela \d+ - ")
_VARIABLE = "Variável - "
_MAX_LINES = 1_000_000


def is_sidra(preview: Preview) -> bool:
    """Other publishers number their tables too, so IBGE's own words must follow."""
    top = [row.filled[0] for row in preview.rows[:4] if row.filled]
    words = " ".join(cell for row in preview.rows[:5] for cell in row.filled[:5])
    return bool(top and _TITLE.match(top[0])) and bool(re.search(r"\bVariável\b", words))


def sidra_tables(preview: Preview) -> Iterator[tuple[Preview, str]]:
    """Each table, and the variable that its title names, if any."""
    rows = (
        preview.all_rows()
        if preview.all_rows
        else split_rows(first_lines(preview.member, _MAX_LINES), preview.separator)
    )
    for block in _blocks(rows):
        titles = [row.filled[0] for row in block if row.filled and row.filled[0].startswith(_VARIABLE)]
        table = preview_of(preview.member, _tidy(block).__iter__, preview.sheet)
        yield table, next(iter(titles), "").removeprefix(_VARIABLE)


def _blocks(rows: Iterable[Row]) -> list[list[Row]]:
    blocks: list[list[Row]] = []
    is_open = has_values = False
    for row in rows:
        first = next(iter(row.filled), "")
        if (_TITLE.match(first) or first.startswith(_VARIABLE)) and (has_values or not is_open):
            blocks.append([])
            is_open, has_values = True, False
        is_open = is_open and not first.startswith("Fonte:")
        if is_open:
            blocks[-1].append(row)
            has_values = has_values or _has_values(row)
    return blocks


def _tidy(block: list[Row]) -> list[Row]:
    """Rows of one width, without symbols or the names that a text export repeats down its header."""
    width = max(len(row.cells) for row in block)
    start = next((index for index, row in enumerate(block) if _has_values(row)), len(block))
    rows = []
    for index, row in enumerate(block):
        cells = [*row.cells, *[""] * (width - len(row.cells))]
        if index >= start:
            cells[1:] = [SYMBOLS.get(cell, cell) for cell in cells[1:]]
        elif index and len(row.filled) > 2:
            above = block[index - 1].cells
            cells = ["" if (cell,) == above[at : at + 1] else cell for at, cell in enumerate(cells)]
        rows.append(replace(row, cells=tuple(cells)))
    return rows


def _has_values(row: Row) -> bool:
    return any(
        cell in SYMBOLS or (is_number(cell) and not re.fullmatch(r"(19|20)\d\d", cell))
        for cell in row.cells[1:]
    )
