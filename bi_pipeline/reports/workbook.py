"""Excel workbooks streamed from queries a row at a time, in constant memory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, Literal

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from bi_pipeline.month import Month
from bi_pipeline.reports.palette import COLOURS
from bi_pipeline.warehouse.database import Database, literal

Kind = Literal["text", "money", "count", "ratio", "share", "date"]

ROWS_PER_SHEET = 1_048_575
"""Excel's limit, less the header."""
# Spreadsheets show these with the reader's own marks.
_NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "money": "#,##0.00",
    "count": "0",
    "ratio": "0.0000",
    "share": "0.0%",
    "date": "yyyy-mm-dd",
}
_WIDTHS: dict[Kind, int] = {"text": 18, "money": 20, "count": 11, "ratio": 13, "share": 13, "date": 13}
_EDITABLE_COLOUR = "#fff8dc"


@dataclass(frozen=True)
class Field:
    header: str
    sql: str
    kind: Kind = "text"
    width: int | None = None
    editable: bool = False
    """Whether the reader is meant to fill it in."""
    choices: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    title: str
    fields: Sequence[Field]
    source: str
    """The rest of the query, from after FROM to its ORDER BY."""


def write_workbook(path: Path, db: Database, sheets: Sequence[Sheet], title: str, month: Month) -> Path:
    book = Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True})
    # Dated by its month and not by the clock, so that a rerun gives the same bytes.
    book.set_properties({"title": title, "created": datetime.combine(month.last_day, datetime.min.time())})
    for sheet in sheets:
        for number, part in enumerate(_split_into_sheets(_records(db, sheet)), start=1):
            _write_sheet(book, sheet.title if number == 1 else f"{sheet.title} {number}", sheet.fields, part)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError itself, so that a full disk is reported as such.
    return path


def label_case(column: str, labels: Mapping[str, str]) -> str:
    """SQL that gives the label of each code in `column`, and any other code as it is."""
    cases = " ".join(f"WHEN {literal(code)} THEN {literal(label)}" for code, label in labels.items())
    return f"CASE {column}::VARCHAR {cases} ELSE {column}::VARCHAR END"


def _records(db: Database, sheet: Sheet) -> Iterator[tuple[Any, ...]]:
    columns = (
        f"({field.sql})::VARCHAR"
        if field.kind == "text"
        else f"CASE WHEN isfinite(({field.sql})::DOUBLE) THEN ({field.sql})::DOUBLE END"
        for field in sheet.fields
    )
    result = db.execute(f"SELECT {', '.join(columns)} FROM {sheet.source}")
    while batch := result.fetchmany(10_000):
        yield from batch


def _split_into_sheets(records: Iterator[tuple[Any, ...]]) -> Iterator[Iterator[tuple[Any, ...]]]:
    """One batch of records for each sheet. No records give one empty sheet."""
    yield islice(records, ROWS_PER_SHEET)
    for first in records:
        yield chain([first], islice(records, ROWS_PER_SHEET - 1))


def _write_sheet(book: Workbook, title: str, fields: Sequence[Field], records: Iterator[Any]) -> None:
    sheet = book.add_worksheet(title)
    header = {"bold": True, "font_color": "white", "text_wrap": True, "valign": "top"}
    sheet.set_row(0, 32)
    for column, field in enumerate(fields):
        style = {"num_format": _NUMBER_FORMATS[field.kind]}
        if field.editable:
            style["bg_color"] = _EDITABLE_COLOUR
        sheet.set_column(column, column, field.width or _WIDTHS[field.kind], book.add_format(style))
        shade = COLOURS["blue" if field.editable else "ink"]
        sheet.write_string(0, column, field.header, book.add_format({**header, "bg_color": shade}))
        if field.choices:
            choices = {"validate": "list", "source": list(field.choices)}
            sheet.data_validation(1, column, ROWS_PER_SHEET, column, choices)

    # Never `write`, which would take a text that begins with "=" for a formula.
    writers = [sheet.write_string if field.kind == "text" else sheet.write_number for field in fields]
    row = 0
    for row, record in enumerate(records, start=1):
        for column, write, value in zip(count(), writers, record):
            if value is not None:
                write(row, column, value)

    sheet.autofilter(0, 0, row, len(fields) - 1)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
