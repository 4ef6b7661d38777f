"""Reading back what an auditor typed into a month's workbook."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from html import unescape
from itertools import islice
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import members
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.rows import Row
from bi_pipeline.intake.workbooks import TYPED, Workbook
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases import parsing
from bi_pipeline.payroll.cases.errors import ENGLISH, CaseError, raise_if_errors
from bi_pipeline.payroll.cases.words import HEADERS, Decision
from bi_pipeline.translation import N_, Translator

HEADER_SEARCH_ROWS = 10

_COLUMN_BY_HEADER = {
    fold(header): column for headers in HEADERS.values() for column, header in headers.items()
}
_TYPED_IN = ("decision", "amount", "note", "new_owner", "new_due", "repayment", "paid_in", "repayment_note")
_SHOWN = ("version", "status", "owner", "due")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, KeyError, EOFError, OSError, RuntimeError, ValueError)
_LAST_AUTHOR = {"docProps/core.xml": "cp:lastModifiedBy", "meta.xml": "dc:creator"}


@dataclass(frozen=True)
class FilledRow:
    location: str
    """The workbook, sheet and row, for messages."""
    id: str
    decision: Decision | None
    amount: Decimal | None
    note: str
    assignment: Mapping[str, object]
    repayment: Decimal | None
    paid_in: Month | None
    repayment_note: str
    override: bool
    shown: Mapping[str, str]
    """What the row showed its author: `version`, `status`, `owner` and `due`. Empty where it lacks them."""


def read_filled_rows(home: Home, path: Path, _: Translator = ENGLISH) -> list[FilledRow]:
    """The rows in which the auditor wrote something, from every sheet of findings or cases."""
    rows, errors = [], []
    for location, cells in _filled_cells(home, path, _):
        try:
            rows.append(_parse_row(cells, location))
        except CaseError as error:
            errors.append(f"{location}: {error.translated(_)}")
    raise_if_errors(errors, _)
    return rows


def last_saved_by(path: Path) -> str:
    """The name that a spreadsheet program left in an xlsx or ods file; empty if there is none."""
    for part, element in _LAST_AUTHOR.items():
        with suppress(*_ZIP_ERRORS), zipfile.ZipFile(path) as book, book.open(part) as stream:
            if found := re.search(f"<{element}[^>/]*>([^<]*)", stream.read(2**16).decode(errors="replace")):
                return " ".join(unescape(found[1]).split())
    return ""


def _parse_row(cells: Mapping[str, str], location: str) -> FilledRow:
    if not (id := cells.get("finding_id") or cells.get("case_id")):
        raise CaseError(N_("The row has no finding_id or case_id. Copy it from the month's workbook."))
    if "repayment" not in cells and cells.keys() & {"paid_in", "repayment_note"}:
        raise CaseError(N_("The repayment has no amount. Give one, or clear its month and note."))
    return FilledRow(
        location,
        id,
        parsing.parse_decision(cells["decision"]) if "decision" in cells else None,
        parsing.parse_amount(cells["amount"]) if "amount" in cells else None,
        _as_text(cells.get("note", "")),
        parsing.parse_assignment(cells.get("new_owner"), cells.get("new_due")),
        parsing.parse_amount(cells["repayment"]) if "repayment" in cells else None,
        parsing.parse_repayment_month(cells["paid_in"]) if "paid_in" in cells else None,
        _as_text(cells.get("repayment_note", "")),
        "override" in cells and parsing.parse_override(cells["override"]),
        {column: cells.get(column, "") for column in _SHOWN},
    )


def _as_text(cell: str) -> str:
    """The reader tags number cells with TYPED, which is not part of a note."""
    bare = cell.removesuffix(TYPED)
    return bare if bare.lstrip("-").replace(".", "", 1).isdigit() else cell


def _filled_cells(home: Home, path: Path, _: Translator) -> Iterator[tuple[str, dict[str, str]]]:
    """The location of each row in which something was typed, and its cells that are not empty, by column."""
    has_findings = False
    with tempfile.TemporaryDirectory() as scratch:
        found = members(InputFile(path), home.settings.intake, Path(scratch))
        books = [(member.label, Workbook(member)) for member in found if member.is_workbook]
    for label, book in books:
        for sheet in book.sheets():
            rows = book.rows(sheet)
            columns = next(filter(None, map(_header_columns, islice(rows, HEADER_SEARCH_ROWS))), {})
            has_findings |= bool(columns)
            for row in rows if columns else ():
                cells = {columns[at]: cell for at, cell in enumerate(row.cells) if cell and at in columns}
                if cells.keys() & _TYPED_IN:
                    yield (
                        _('{file}, sheet "{sheet}", row {row}', file=label, sheet=sheet, row=row.line),
                        cells,
                    )
    if not has_findings:
        raise InputError(
            _(
                '{file} is not a workbook with the columns "finding_id" and "Decision" or "Decisão". '
                "Fill in a month's audit.xlsx, and save it as xlsx or ods.",
                file=path.name,
            )
        )


def _header_columns(row: Row) -> dict[int, str]:
    """The known columns by position, if this row is the header of a sheet of findings or cases."""
    columns = {
        index: _COLUMN_BY_HEADER[fold(cell)]
        for index, cell in enumerate(row.cells)
        if fold(cell) in _COLUMN_BY_HEADER
    }
    known = set(columns.values())
    return columns if {"finding_id", "decision"} <= known or {"case_id", "repayment"} <= known else {}
