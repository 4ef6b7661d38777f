"""Reading back the decisions that an auditor typed into a month's workbook."""

import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import members
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.rows import Row
from bi_pipeline.intake.workbooks import TYPED, Workbook
from bi_pipeline.payroll.cases.case_service import DecisionRequest, raise_if_errors
from bi_pipeline.payroll.cases.parsing import parse_amount, parse_decision
from bi_pipeline.payroll.cases.words import HEADERS

HEADER_SEARCH_ROWS = 10

_COLUMN_BY_HEADER = {
    fold(header): column for headers in HEADERS.values() for column, header in headers.items()
}


def read_decisions(home: Home, path: Path) -> list[DecisionRequest]:
    """The rows in which the auditor wrote something, from every sheet of findings."""
    requests, errors = [], []
    for location, cells in _filled_rows(home, path):
        try:
            requests.append(_parse_row(cells, location))
        except UserError as error:
            errors.append(f"{location}: {error}")
    raise_if_errors(errors)
    return requests


def _parse_row(cells: dict[str, str], location: str) -> DecisionRequest:
    decision, amount, note = (cells.get(column, "") for column in ("decision", "amount", "note"))
    if not cells.get("finding_id"):
        raise UserError("The row has no finding_id. Copy it from the month's workbook.")
    # The reader tags number cells with TYPED, which is not part of a note.
    if note.removesuffix(TYPED).lstrip("-").replace(".", "", 1).isdigit():
        note = note.removesuffix(TYPED)
    return DecisionRequest(
        cells["finding_id"],
        parse_decision(decision) if decision else None,
        parse_amount(amount) if amount else None,
        note,
        location,
    )


def _filled_rows(home: Home, path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """The location and the cells, by column, of each row with a decision, an amount or a note."""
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
                cells = {columns[index]: cell for index, cell in enumerate(row.cells) if index in columns}
                if any(cell for column, cell in cells.items() if column != "finding_id"):
                    yield f'{label}, sheet "{sheet}", row {row.line}', cells
    if not has_findings:
        raise InputError(
            f'{path.name} is not a workbook with the columns "finding_id" and "Decision" or "Decisão". '
            "Fill in a month's audit.xlsx, and save it as xlsx or ods."
        )


def _header_columns(row: Row) -> dict[int, str]:
    """The auditor's columns by position, if this row is a sheet's header."""
    columns = {
        index: _COLUMN_BY_HEADER[fold(cell)]
        for index, cell in enumerate(row.cells)
        if fold(cell) in _COLUMN_BY_HEADER
    }
    return columns if {"finding_id", "decision"} <= set(columns.values()) else {}
