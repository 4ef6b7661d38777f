"""Reads the first rows of each table in a file, to recognise it without reading it all."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member, check_supported_format
from bi_pipeline.intake.html_tables import html_rows, is_html_sheet
from bi_pipeline.intake.json_tables import is_json, json_rows
from bi_pipeline.intake.parquet_tables import is_parquet, parquet_rows
from bi_pipeline.intake.rows import PADDING, SEPARATORS, Row
from bi_pipeline.intake.text import first_lines
from bi_pipeline.intake.workbooks import Workbook

PREVIEW_ROWS = 200
_EXCEL_TEXT_FORMULA = re.compile(r'="[^"]*"')
_MIN_ROWS = 30
_PREVIEW_CELLS = 30_000


@dataclass(frozen=True)
class Preview:
    member: Member
    rows: tuple[Row, ...]
    sheet: str | None = None
    all_rows: Callable[[], Iterable[Row]] | None = None
    """Every row of a table that is not delimited text."""
    separator: str = ","
    lines: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.member.label if self.sheet is None else f'{self.member.label}, sheet "{self.sheet}"'

    def separator_variants(self) -> Iterator["Preview"]:
        """This preview, then the same lines under each other separator that they contain."""
        yield self
        for separator in SEPARATORS.replace(self.separator, ""):
            if any(separator in line for line in self.lines):
                yield replace(self, separator=separator, rows=_first_rows(split_rows(self.lines, separator)))


def previews(member: Member) -> Iterator[Preview]:
    """One preview of a text file, or one for each sheet of a workbook that holds anything."""
    if not member.is_workbook:
        yield _single_preview(member)
        return
    book = Workbook(member)
    for sheet in book.sheets():
        preview = preview_of(member, partial(book.rows, sheet), sheet, book.rows(sheet, PREVIEW_ROWS))
        if any(row.filled for row in preview.rows):
            yield preview


def preview_of(
    member: Member,
    all_rows: Callable[[], Iterable[Row]],
    sheet: str | None = None,
    top: Iterable[Row] | None = None,
) -> Preview:
    """The preview of a table whose rows are already split into cells."""
    return _check_width(Preview(member, _first_rows(top or all_rows()), sheet, all_rows))


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, tuple(map(_clean, cells)))
            line = reader.line_num + 1
    except csv.Error:  # A quote that never closes; loading the table says where.
        return


def _first_rows(rows: Iterable[Row]) -> tuple[Row, ...]:
    """The first rows; fewer of a table that is very wide."""
    taken, cells = [], 0
    for row in islice(rows, PREVIEW_ROWS):
        taken.append(row)
        cells += len(row.cells)
        if cells > _PREVIEW_CELLS and len(taken) >= _MIN_ROWS:
            break
    return tuple(taken)


def _clean(cell: str) -> str:
    text = cell.strip(PADDING)
    return unicodedata.normalize("NFC", text[2:-1] if _EXCEL_TEXT_FORMULA.fullmatch(text) else text)


def _single_preview(member: Member) -> Preview:
    if is_parquet(member):
        return preview_of(member, partial(parquet_rows, member))
    if is_html_sheet(member):
        return preview_of(member, partial(html_rows, member))
    check_supported_format(member)
    if is_json(member):
        rows = json_rows(member)
        return preview_of(member, lambda: rows)
    return _text_preview(member)


def _text_preview(member: Member) -> Preview:
    lines = tuple(first_lines(member, PREVIEW_ROWS))
    if not any(line.strip() for line in lines):
        state = "is empty" if len(lines) < PREVIEW_ROWS else f"starts with {PREVIEW_ROWS} empty lines"
        raise InputError(f"{member.label} {state}. Download or export it again.")
    separator = _detect_separator(lines)
    return _check_width(
        Preview(member, _first_rows(split_rows(lines, separator)), separator=separator, lines=lines)
    )


def _detect_separator(lines: Sequence[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([;,|\t])"?', lines[0], flags=re.I):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "", "\n".join(lines)).split("\n")
    line_counts = {
        separator: sum(separator in line.strip(separator) or separator in line[:1] for line in unquoted)
        for separator in SEPARATORS
    }
    # Commas also occur in numbers and sentences, so they come last among marks that are about as common.
    return next(
        separator for separator in SEPARATORS if line_counts[separator] >= 0.6 * max(line_counts.values())
    )


def _check_width(preview: Preview) -> Preview:
    limit = preview.member.limits.max_columns
    for row in preview.rows:
        if len(row.cells) > limit:
            raise InputError(
                f"{preview.label}, line {row.line}: there are more than {limit:,} columns. "
                "If that is right, raise intake.max_columns in settings.toml."
            )
    return preview
