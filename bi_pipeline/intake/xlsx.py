"""Scans an xlsx sheet's XML for its extent and its error cells, which calamine does not report."""

import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

ERROR = "#ERROR"

_BLOCK_BYTES = 2**22
_COLUMN_BEYOND_Z = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')
_ROW_NUMBER = re.compile(rb'<c r="[A-Z]+(\d+)"')
# A formula that was never calculated, as programs write them, has no value either.
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"|(?![^>]* t="str")[^>/]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


@dataclass(frozen=True)
class SheetScan:
    cells: int = 0
    """The size of the rectangle that holds all filled cells, if it reaches beyond column Z."""
    errors: frozenset[tuple[int, int]] = frozenset()
    """The line and column of each. Calamine reads them as empty, which would pass for a gap or a zero."""


def scan_sheet(book: zipfile.ZipFile, sheet: str) -> SheetScan:
    path = _sheet_path(book, sheet)
    if path not in book.namelist():
        return SheetScan()
    width, height, errors, rest = 0, 0, set(), b""
    with book.open(path) as stream:
        while block := stream.read(_BLOCK_BYTES):
            text, _, rest = (rest[-_BLOCK_BYTES:] + block).rpartition(b"</row>")
            columns = set(_COLUMN_BEYOND_Z.findall(text))
            width = max([width, *map(_column_index, columns)])
            if last := _ROW_NUMBER.match(text, max(text.rfind(b"<c ", 0, text.rfind(b"</c>")), 0)):
                height = int(last[1])
            if b't="e"' in text or b"<f" in text:
                errors |= {(int(line), _column_index(letters)) for letters, line in _ERROR_CELL.findall(text)}
    return SheetScan(width * height, frozenset(errors))


def _sheet_path(book: zipfile.ZipFile, sheet: str) -> str:
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for element in ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if element.get("name") == sheet:
            target = next((targets[value] for key, value in element.items() if key.endswith("}id")), "")
            return target[1:] if target.startswith("/") else f"xl/{target}"
    return ""


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters))) - 1
