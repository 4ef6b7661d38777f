"""Reads a table's rows in batches of Arrow columns, each row with the line on which it starts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from bi_pipeline.errors import InputError
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.preview import split_rows
from bi_pipeline.intake.rows import PADDING, Row
from bi_pipeline.intake.text import TextBlock, text_blocks

MAX_LINES_IN_A_ROW = 50
_BATCH_CELLS = 1_000_000
# A payroll repeats its values, so each distinct one is cleaned, tested and stored once per batch.
TEXT = pa.dictionary(pa.int32(), pa.string())

LineNumbers = NDArray[np.int64]


@dataclass(frozen=True)
class Batch:
    read: int
    """The lines that it covers, counted before they were split into rows."""
    lines: LineNumbers
    columns: Sequence[pa.DictionaryArray]
    """The rows that have the usual number of cells. An empty cell is null."""
    ragged: Sequence[Row] = ()
    """The rows that have more or fewer cells."""
    continuations: int = 0
    """The number of lines that continue a quoted cell."""
    lacks_line_end: bool = False
    code_page: str | None = None


def read_batches(header: Header) -> Iterator[Batch]:
    """All rows of the header's table, from the top of the file."""
    if header.preview.all_rows:
        return _from_rows(header.preview.all_rows(), len(header.names))
    return _from_text(header)


def text_columns(rows: Sequence[Row], width: int) -> list[pa.DictionaryArray]:
    """The first `width` cells of each row, as columns."""
    cells = [(*row.cells, *[""] * (width - len(row.cells)))[:width] for row in rows]
    columns = list(zip(*cells, strict=True)) or [()] * width
    return [_clean(pa.array(column, pa.string()).dictionary_encode()) for column in columns]


def lines_of(block: TextBlock) -> pa.Array:
    return pc.split_pattern(pa.array([block.text], pa.binary()).cast(pa.string()), "\n").values[:-1]


def _from_rows(rows: Iterable[Row], width: int) -> Iterator[Batch]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, max(1, _BATCH_CELLS // width))):
        yield Batch(len(chunk), np.array([row.line for row in chunk]), text_columns(chunk, width))


def _from_text(header: Header) -> Iterator[Batch]:
    widths = Counter(len(row.cells) for row in header.sample if len(row.filled) > 1)
    width = widths.most_common(1)[0][0] if widths else len(header.names)
    splitter = _RowSplitter(header, width)
    pending = None
    for block in text_blocks(header.preview.member):
        if pending:
            text, lines = pending.text + block.text, pending.lines + block.lines
            block = TextBlock(text, pending.first_line, lines, block.lacks_line_end, block.code_page)
        batch, pending = splitter.split(block)
        yield batch
    if pending:
        raise splitter.unclosed_quote_error(pending.first_line)


class _RowSplitter:
    def __init__(self, header: Header, width: int) -> None:
        self.label = header.preview.label
        self.separator = header.preview.separator
        self.names = [f"c{index}" for index in range(width)]
        sep = re.escape(self.separator)
        cell = f'(?:"(?:[^"]|"")*"(?:[^"{sep}][^{sep}]*)?|[^"{sep}][^{sep}]*|)'
        self.closed = f"^{cell}(?:{sep}{cell})*$"
        # Arrow takes a quote that follows a space for text.
        self.padded_quote = re.compile(f'({sep}) +"'.encode())
        self.is_padded = any(self.padded_quote.search(line.encode()) for line in header.preview.lines[:20])

    def split(self, block: TextBlock) -> tuple[Batch, TextBlock | None]:
        """The block's whole rows, and the lines of a last row whose quoted cell goes on in the next block."""
        text = self.padded_quote.sub(rb'\1"', block.text) if self.is_padded else block.text
        last = text[text.rfind(b"\n", 0, -1) + 1 : -1].decode()
        if self._is_closed(last):
            columns, ragged = self._parse(text)
            if len(columns[0]) + len(ragged) == block.lines:
                return self._batch(block, block.lines, np.arange(block.lines), columns, ragged), None
        lines = lines_of(TextBlock(text, block.first_line, block.lines))
        starts, whole = self._row_starts(lines, block.first_line)
        rest = "".join(line + "\n" for line in lines[whole:].to_pylist()).encode()
        columns, ragged = self._parse(text[: len(text) - len(rest)])
        pending = TextBlock(rest, block.first_line + whole, block.lines - whole) if rest else None
        return self._batch(block, whole, starts, columns, ragged), pending

    def unclosed_quote_error(self, line: int) -> InputError:
        return InputError(
            f"{self.label}, line {line}: a quotation mark opens and does not close. "
            "If the file is not cut off there, close the quote or remove it."
        )

    def _is_closed(self, text: str) -> bool:
        return '"' not in text or bool(pc.match_substring_regex(text, self.closed).as_py())

    def _row_starts(self, lines: pa.Array, first_line: int) -> tuple[LineNumbers, int]:
        """Where each whole row starts, and how many lines those rows cover."""
        is_start = np.ones(len(lines), bool)
        is_open = ~pc.match_substring_regex(lines, self.closed).to_numpy(zero_copy_only=False)
        for start in map(int, np.flatnonzero(is_open)):
            if not is_start[start]:
                continue
            end = start + 1
            while not self._is_closed("\n".join(lines[start:end].to_pylist())):
                if end - start == MAX_LINES_IN_A_ROW:
                    raise self.unclosed_quote_error(first_line + start)
                if end == len(lines):
                    return np.flatnonzero(is_start[:start]), start
                end += 1
            if end - start > 1 and self._joins_full_rows(lines[start:end].to_pylist()):
                raise self.unclosed_quote_error(first_line + start)
            is_start[start + 1 : end] = False
        return np.flatnonzero(is_start), len(lines)

    def _joins_full_rows(self, lines: Sequence[str]) -> bool:
        """Whether two stray quotes have joined lines that are each a full row."""
        starts_alike = len({line.lstrip('"')[:1].isdecimal() for line in lines}) == 1
        return starts_alike and all(
            line.count(self.separator) >= max(len(self.names) - 1, 2) for line in lines
        )

    def _parse(self, text: bytes) -> tuple[list[pa.DictionaryArray], dict[int, str]]:
        """The regular rows as columns, and the text of the others by their index among all rows."""
        ragged: dict[int, str] = {}
        if not text:
            return text_columns([], len(self.names)), ragged

        def keep(row: csv.InvalidRow) -> str:
            ragged[row.number - 1] = row.text
            return "skip"

        table = csv.read_csv(
            pa.py_buffer(text),
            # Only a single thread numbers the ragged rows.
            csv.ReadOptions(column_names=self.names, use_threads=False, block_size=len(text) + 1),
            csv.ParseOptions(
                delimiter=self.separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=keep,
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(self.names, TEXT), check_utf8=False),
        )
        return [_clean(column.combine_chunks()) for column in table.columns], ragged

    def _batch(
        self,
        block: TextBlock,
        read: int,
        starts: LineNumbers,
        columns: list[pa.DictionaryArray],
        ragged: dict[int, str],
    ) -> Batch:
        lines = starts + block.first_line
        rows = [Row(int(lines[index]), self._cells(text, lines[index])) for index, text in ragged.items()]
        regular = np.delete(lines, list(ragged))
        return Batch(read, regular, columns, rows, read - len(starts), block.lacks_line_end, block.code_page)

    def _cells(self, text: str, line: int) -> tuple[str, ...]:
        for row in split_rows([text], self.separator):
            return row.cells
        raise self.unclosed_quote_error(line)


def _clean(column: pa.DictionaryArray) -> pa.DictionaryArray:
    """Trimmed, with accents composed, null for empty, and without Excel's `="007"` guard for zeros."""
    values = pc.utf8_trim(column.dictionary, PADDING)
    if pc.any(pc.starts_with(values, '="')).as_py():
        values = pc.replace_substring_regex(values, '^="([^"]*)"$', r"\1")
    values = _compose_accents(values)
    is_empty = pc.equal(values, "")
    if values.equals(column.dictionary) and not pc.any(is_empty).as_py():
        return column
    distinct = pc.if_else(is_empty, None, values).dictionary_encode()
    return pa.DictionaryArray.from_arrays(distinct.indices.take(column.indices), distinct.dictionary)


def _compose_accents(values: pa.Array) -> pa.Array:
    # Combining accents start with this byte in UTF-8, and little else does.
    if b"\xcc" not in bytes(values.buffers()[2] or b""):
        return values
    return pa.array([unicodedata.normalize("NFC", value) for value in values.to_pylist()], pa.string())
