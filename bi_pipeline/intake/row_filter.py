"""Separates a table's data rows from those to skip or reject, and counts each kind."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from bi_pipeline.intake.batches import TEXT, Batch, text_columns
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.ledger import LineCounts, check_rejection_limit
from bi_pipeline.intake.rows import POSSIBLE_TOTAL, Row, SkipReason, is_note, is_number, skip_reason

_MAX_REMEMBERED_ROWS = 10_000
_HEADER_ROWS = 7
_MIN_NUMBERS_TO_COMPARE = 5


class RowFilter:
    """Vectorised tests select the few rows that may not be data; only those are inspected one by one."""

    def __init__(
        self, header: Header, indices: Sequence[int], *, short_rows: bool, keep_totals: bool
    ) -> None:
        self._header = header
        self._indices = indices
        self._short_rows = short_rows
        self._keep_totals = keep_totals
        self._width = max((index + 1 for index, name in enumerate(header.names) if name), default=1)
        self._read = 0
        self._skipped: Counter[str] = Counter()
        self._rejected: list[tuple[int, str]] = []
        # A report that runs over several pages repeats all the rows of its header.
        above = [row for row in header.preview.rows if row.line <= header.line and len(row.filled) > 1]
        self._header_rows = above[-_HEADER_ROWS:]
        self.totals: list[Row] = []
        self.text_rows: list[Row] = []
        self.notes: list[str] = []
        self.schema = pa.schema([("line", pa.int64()), *((f"c{index}", TEXT) for index in indices)])

    def line_counts(self, loaded: int) -> LineCounts:
        return LineCounts(self._read, loaded, dict(+self._skipped), tuple(sorted(self._rejected)))

    def data_rows(self, batch: Batch) -> pa.Table:
        """The batch's rows of data, in the wanted columns."""
        self._read += batch.read
        self._skipped[SkipReason.CONTINUATION.value] += batch.continuations
        is_blank = ~np.logical_or.reduce([np.asarray(column.is_valid()) for column in batch.columns])
        self._skipped[SkipReason.BLANK.value] += int(is_blank.sum())
        is_data = ~is_blank
        to_inspect = np.flatnonzero(self._needs_inspection(batch) & is_data)
        cells = zip(*(column.take(to_inspect).to_pylist() for column in batch.columns), strict=True)
        for index, values in zip(to_inspect, cells, strict=True):
            row = Row(int(batch.lines[index]), tuple(value or "" for value in values))
            is_data[index] = self._accept(row, batch, len(batch.columns))
        ragged = [row for row in batch.ragged if self._accept(row, batch, len(batch.columns))]
        check_rejection_limit(self._header.preview.label, self._rejected)

        table = self._table(batch.lines, batch.columns)
        if not is_data.all():
            table = table.filter(is_data)
        if ragged:
            lines = np.array([row.line for row in ragged])
            more = self._table(lines, text_columns(ragged, len(self._header.names)))
            table = pa.concat_tables([table, more]).sort_by("line")
        return table

    def _table(self, lines: NDArray[np.int64], columns: Sequence[pa.Array]) -> pa.Table:
        kept = [
            columns[index] if index < len(columns) else pa.nulls(len(lines), TEXT) for index in self._indices
        ]
        return pa.table([pa.array(lines, pa.int64()), *kept], schema=self.schema)

    def _needs_inspection(self, batch: Batch) -> NDArray[np.bool_]:
        names = self._header.names
        if batch.lacks_line_end or (len(batch.columns) < self._width and not self._short_rows):
            return np.ones(len(batch.lines), bool)
        suspect = batch.lines <= self._header.line
        filled = np.zeros(len(batch.lines), np.int32)
        for index, column in enumerate(batch.columns):
            is_filled = column.is_valid().to_numpy(zero_copy_only=False) if column.null_count else True
            filled += is_filled
            suspect |= is_filled if index >= len(names) else _matches(column, POSSIBLE_TOTAL)
        for row in self._header_rows:
            index = row.cells.index(row.filled[0])
            if index < len(batch.columns):
                suspect |= _matches(batch.columns[index], _name_pattern(row.filled[0]))
        return suspect | (filled <= 1) | _lack_numbers(batch.columns[1:], len(batch.lines))

    def _accept(self, row: Row, batch: Batch, usual_width: int) -> bool:
        """Whether the row is data. If not, it is counted as skipped or rejected."""
        reason = self._skip_reason(row)
        rejection = self._rejection_reason(row, batch.lacks_line_end, usual_width)
        if reason is SkipReason.NOTE and rejection and batch.lacks_line_end and not _reads_as_sentence(row):
            reason = None
        if reason is SkipReason.TOTAL and self._keep_totals and not rejection:
            return True
        if reason:
            self._skipped[reason.value] += 1
            kept = {SkipReason.TOTAL: self.totals, SkipReason.NOTE: self.text_rows}.get(reason)
            if kept is not None and len(kept) < _MAX_REMEMBERED_ROWS:
                kept.append(row)
        elif rejection:
            self._rejected.append((row.line, rejection))
        elif batch.lacks_line_end and _is_shortest(row.cells[-1], self._other_numbers(row)):
            self.notes.append(
                f"{self._header.preview.label} ends in an unusually short number and no line break. "
                "Check that the file is not cut off."
            )
        return not (reason or rejection)

    def _skip_reason(self, row: Row) -> SkipReason | None:
        if (self._header.top or self._header.line) <= row.line <= self._header.line and row.filled:
            return SkipReason.HEADER
        if row.line <= self._header.line:
            return SkipReason.TITLE if row.filled else SkipReason.BLANK
        if any(row.filled == above.filled for above in self._header_rows):
            return SkipReason.HEADER
        return skip_reason(row, self._header.keys)

    def _rejection_reason(self, row: Row, lacks_line_end: bool, usual_width: int) -> str | None:
        count, named = len(row.cells), len(self._header.names)
        if count < self._width and lacks_line_end and (count < usual_width or not self._short_rows):
            return f"the file ends after {count} of the row's {self._width} cells, so it seems cut off"
        if count < self._width and not (self._short_rows and count > 1):
            return f"the row has {count} of the header's {self._width} cells"
        # One cell too many, even an empty one, means that the cells before it may have shifted.
        if any(row.cells[named:]) or (count > max(usual_width, named) and not self._short_rows):
            return (
                f"the row has {count} cells and the header {named}; put quotes around a cell with a separator"
            )
        if lacks_line_end and _lacks_decimals(row.cells[-1], self._other_numbers(row)):
            return (
                "the file ends inside a number, so it seems cut off; if it is whole, end it with a line break"
            )
        return None

    def _other_numbers(self, row: Row) -> list[str]:
        """What other rows have in the column of this row's last cell, if that cell is a number."""
        last = len(row.cells) - 1
        others = [other.cells[last] for other in self._header.sample if other != row and other.cells[last:]]
        return list(filter(is_number, others)) if is_number(row.cells[last]) else []


def _lacks_decimals(number: str, others: Sequence[str]) -> bool:
    """Whether a number has fewer decimals than the others in its column."""
    decimals, own = list(map(_decimals, others)), _decimals(number)
    if len(decimals) > 1 and set(decimals) == {2}:
        return own != 2
    is_usual = len(decimals) >= _MIN_NUMBERS_TO_COMPARE and decimals.count(0) + decimals.count(3) < 0.2 * len(
        decimals
    )
    return is_usual and own == 0 and _is_shortest(number, others)


def _is_shortest(number: str, others: Sequence[str]) -> bool:
    return len(others) >= _MIN_NUMBERS_TO_COMPARE and len(number) + 1 < min(map(len, others))


def _decimals(number: str) -> int:
    match = re.search(r"[.,](\d*)\D*$", number)
    return len(match[1]) if match else 0


def _lack_numbers(columns: Sequence[pa.DictionaryArray], rows: int) -> NDArray[np.bool_]:
    lacking = np.ones(rows, bool)
    for column in sorted(columns, key=lambda column: len(column.dictionary)):
        if lacking.any():
            lacking &= ~_matches(column, r"^[-(R$ ]*[0-9.,]*[0-9](e0|\))?$")
    return lacking


def _reads_as_sentence(row: Row) -> bool:
    """A last line without a line end is either a footnote or a truncated row."""
    text = row.filled[0]
    return is_note(row.cells) or ": " in text or text.endswith(".") or (" " in text and text[1:].islower())


def _name_pattern(name: str) -> str:
    """A loose regular expression that matches every spelling of a column's name."""
    letters = "".join(letter if letter.isascii() and letter.isalnum() else ".?" for letter in name[:12])
    return f"(?i)^{letters}" if letters.strip(".?") else "^$"


def _matches(column: pa.DictionaryArray, pattern: str) -> NDArray[np.bool_]:
    hits = pc.match_substring_regex(column.dictionary, pattern)
    if not pc.any(hits).as_py():
        return np.zeros(len(column), bool)
    return np.asarray(hits.take(column.indices).fill_null(False).to_numpy(zero_copy_only=False))
