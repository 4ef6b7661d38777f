"""Classifies one row as data, or as a blank row, a total, a note or a repeated header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from bi_pipeline.intake.names import fold, unaccented
from bi_pipeline.intake.periods import parse_period, year_number

SEPARATORS = ";\t|,"
PADDING = " \t\n\f\v\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"

POSSIBLE_TOTAL = r"(?i)^(?:\W*(?:(?:sub.?|grand |valor )?tota|soma|sum\b))"
"""A fast pre-filter that matches every cell which can make a row a total."""

_TOTAL_WORD = r"(sub_?|grand_|valor_)?(total|totais|totals|soma|somatorio|sum)"
_TOTAL = re.compile(_TOTAL_WORD + r"(_(geral|gerais|anual|mensal|acumulado|d[eo]|no|ano|mes|periodo|r|\d+))*")
_TOTAL_OF = re.compile(_TOTAL_WORD + r"(_.*)?")
_NOTE = re.compile(
    r"[#*(]|\d+/ |(fontes?|notas?|obs|observac\w+|sources?|notes?|elaborac\w+|legenda)\s*([:.]|$)"
    r"|(emissao|usuario)\s*:|total de registros\b"
    r"|(impresso|gerado|emitido|atualizado|extraido|generated|exported|printed|pagina|page)\b"
)
_TIMESTAMP_WORDS = re.compile(
    r"atualiz|publica(cao|d[oa] em)|emiss|emitid|gerad|extrai|impress|updat|generat|print|export"
)
_NUMBER = re.compile(r"[-+−–(' ]*(R?\$|BRL)?[-+−–(\s]*[\d.,][\s\d.,'’]*([eE][-+]?\d+)?\s*[-)%]?")


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]
    """Trimmed text; an empty cell is the empty string."""

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class SkipReason(StrEnum):
    """Why a line holds no data."""

    TITLE = "title"
    HEADER = "header"
    BLANK = "blank"
    TOTAL = "total"
    NOTE = "note"
    CONTINUATION = "continuation of a quoted cell"


def is_total(label: str) -> bool:
    """Whether a label says only that it is a total, as `Total geral` does and `Total de multas` does not."""
    return bool(_TOTAL.fullmatch(fold(label)))


def is_number(cell: str) -> bool:
    return len(cell) < 50 and bool(_NUMBER.fullmatch(cell)) and any(map(str.isdecimal, cell))


def is_timestamp_title(title: str) -> bool:
    """Whether a title says when the file was made, which is not the period that it covers."""
    return bool(_TIMESTAMP_WORDS.search(unaccented(title)))


def is_note(cells: Sequence[str]) -> bool:
    """Whether a row starts as a footnote does."""
    return bool(_NOTE.match(unaccented(next(filter(None, cells), ""))))


def skip_reason(row: Row, keys: Sequence[str]) -> SkipReason | None:
    """Why a row under a header with these folded names is not data, or None if it is."""
    filled = row.filled
    if not any(letter.isalnum() for cell in filled for letter in cell):
        return SkipReason.BLANK
    if [fold(cell) for cell in filled] == [key for key in keys if key]:
        return SkipReason.HEADER
    if _is_total_row(row.cells):
        return SkipReason.TOTAL
    return SkipReason.NOTE if _is_text_row(row, sum(map(bool, keys))) else None


def _is_text_row(row: Row, width: int) -> bool:
    filled = row.filled
    if len(filled) == 1:
        is_year = len(filled[0]) == 4 and year_number(filled[0]) is not None
        return width > 1 and (is_year or _is_prose(filled[0], width) or is_note(filled))
    if any(map(is_number, filled[1:])):
        # `(-) Deduções` starts as a note does, but a note lacks the table's other cells.
        return is_note(filled) and 2 * len(row.cells) < width
    if any(map(parse_period, filled)):
        return is_note(filled) and filled[0][0].isalpha()
    return is_note(filled) or (all(row.cells) and _is_split_sentence(filled))


def _is_split_sentence(cells: Sequence[str]) -> bool:
    """Whether the separators are the punctuation of a sentence."""
    words = " ".join(cells).split()
    return len(words) > 4 and cells[0][0].isupper() and 2 * sum(map(str.islower, words)) > len(words)


def _is_total_row(cells: Sequence[str]) -> bool:
    if is_total(next(filter(None, cells))):
        return True
    # Elsewhere the word may be a name or a category, unless the row also leaves the next label out.
    return any(
        _TOTAL_OF.fullmatch(fold(cell)) and (cells[index + 1 : index + 2] == ("",) or not any(cells[:index]))
        for index, cell in enumerate(cells)
        if cell and (index or "" in cells[:2])
    )


def _is_prose(cell: str, width: int) -> bool:
    """Whether the cell is text, and not a row of data written with another separator."""
    for separator in SEPARATORS:
        parts = cell.split(separator)
        if len(parts) >= width and any(is_number(part.strip('" ')) for part in parts):
            return False
    *words, last = cell.split()
    is_spaced_row = len(words) + 1 == width > 2 and is_number(last) and not year_number(last)
    return not is_spaced_row and any(letter.isalpha() for letter in cell)
