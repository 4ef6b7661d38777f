"""Reads the sheets of an xlsx, xls, xlsb or ods workbook, as rows of text."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from bi_pipeline.errors import InputError, suggestion
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.rows import PADDING, Row
from bi_pipeline.intake.xlsx import ERROR, SheetScan, scan_sheet

MAX_CELLS = 50_000_000
"""A sheet is held in memory as one rectangle, empty cells included."""

TYPED = "e0"
"""The suffix of a cell that was stored as a number: `12.5e0` means the same under either decimal mark."""

_ODS_MEMBERS = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": "<manifest/>",
}


class Workbook:
    def __init__(self, member: Member) -> None:
        from python_calamine import CalamineWorkbook

        self._member = member
        self._content = b"".join(member.blocks(2**20))
        with self._translate_errors():
            self._content = _with_mimetype(self._content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    def sheets(self) -> list[str]:
        """The sheet that the user chose, or else all that are visible."""
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        names = self._book.sheet_names
        wanted = self._member.options.sheet
        if wanted is None:
            return [
                sheet.name
                for sheet in self._book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
            ]
        matches = [wanted] if wanted in names else [name for name in names if fold(name) == fold(wanted)]
        if len(matches) != 1:
            raise InputError(f'{self._member.label} has no sheet "{wanted}". {suggestion(wanted, names)}')
        return matches

    def rows(self, sheet: str, count: int | None = None) -> Iterator[Row]:
        """A sheet's rows, numbered as a spreadsheet shows them."""
        scan = self._scan(sheet)
        if scan.cells > MAX_CELLS:
            raise InputError(
                f'{self._member.label}, sheet "{sheet}" spans over {MAX_CELLS:,} cells. '
                "Delete any stray cell far from the table, or save the sheet as CSV."
            )
        with self._translate_errors():
            table = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False, nrows=count)
        for line, column in scan.errors:
            if line <= len(table) and column < len(table[line - 1]):
                table[line - 1][column] = ERROR
        for line, values in enumerate(table, start=1):
            yield Row(line, tuple(map(cell_text, values)))

    def _scan(self, sheet: str) -> SheetScan:
        if not self._content.startswith(b"PK"):
            return SheetScan()
        with self._translate_errors(), zipfile.ZipFile(io.BytesIO(self._content)) as book:
            return scan_sheet(book, sheet) if "xl/workbook.xml" in book.namelist() else SheetScan()

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # On some damage the reader panics, and a Rust panic is not an Exception.
            raise InputError(
                f"{self._member.label} is damaged, protected by a password or not a workbook. "
                "Open it in a spreadsheet and save it again as xlsx."
            ) from None


def _with_mimetype(content: bytes) -> bytes:
    """Some programs write an ods without the members that only say what it is."""
    if not content.startswith(b"PK"):
        return content
    stream = io.BytesIO(content)
    with zipfile.ZipFile(stream, "a") as book:
        names = book.namelist()
        for name, text in _ODS_MEMBERS.items():
            if "content.xml" in names and name not in names:
                book.writestr(name, text)
    return stream.getvalue()


def cell_text(value: Any) -> str:
    """A typed value, of a workbook or of JSON, as the text of a cell."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e18:
            return str(int(value))
        # A spreadsheet shows 15 digits; the rest is the noise of binary fractions.
        text = f"{value:.15g}"
        return text + TYPED if "." in text and "e" not in text else text
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value).replace("\0", "").strip(PADDING)
