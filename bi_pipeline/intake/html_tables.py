"""Reads the tables of a saved web page, or of one that a system exports under the name `.xls`."""

from collections.abc import Iterator
from html.parser import HTMLParser

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import HTML_SUFFIXES, Member
from bi_pipeline.intake.encodings import Recoder, read_blocks
from bi_pipeline.intake.rows import Row

_BLOCK_BYTES = 2**20
_MAX_SPAN = 1000
_TITLES = ("h1", "h2", "h3", "h4", "h5", "h6", "p", "caption")
_MAX_TITLES = 40


def is_html_sheet(member: Member) -> bool:
    if not member.name.lower().endswith(HTML_SUFFIXES):
        return False
    head = next(read_blocks(member, 4 * _BLOCK_BYTES), b"").lower()
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and b"<table" in head and b"<tr" in head


def html_rows(member: Member) -> Iterator[Row]:
    """The rows, numbered as a spreadsheet would show them."""
    parser, recode, rest = _TableParser(), Recoder(), b""
    for block in read_blocks(member, _BLOCK_BYTES):
        whole, mark, rest = (rest + block).rpartition(b">")
        parser.feed(recode(whole + mark).decode())
        yield from parser.rows
        parser.rows.clear()
    if parser.depth:
        raise InputError(f"{member.label} is cut off or damaged. Download or copy it again.")


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.depth = 0
        self._line = self._titles = 0
        self._title: str | None = None
        self._cells: dict[int, str] = {}
        self._open_cell: int | None = None
        self._covered: set[tuple[int, int]] = set()
        """The line and column of each cell that a merged cell covers."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.depth += tag == "table"
        if tag == "tr":
            self._end_title()
            self._end_row()
            self._line += 1
        elif tag in ("td", "th"):
            column = max(self._cells, default=-1) + 1
            while (self._line, column) in self._covered:
                column += 1
            down, across = (_span(dict(attrs).get(name)) for name in ("rowspan", "colspan"))
            self._covered |= {(self._line + i, column + j) for i in range(1, down) for j in range(across)}
            self._cells |= dict.fromkeys(range(column, column + across), "")
            self._open_cell = column
        elif tag in _TITLES and self._open_cell is None and not self._cells and self._title is None:
            self._title = ""
        elif tag == "sup":
            self.handle_data("(")
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.depth -= tag == "table" and self.depth > 0
        if tag in ("td", "th"):
            self._open_cell = None
        elif tag in ("tr", "table"):
            self._end_row()
        elif tag == "sup":
            self.handle_data(")")
        elif tag in _TITLES:
            self._end_title()

    def handle_data(self, data: str) -> None:
        if self._open_cell is not None:
            self._cells[self._open_cell] += data
        elif self._title is not None:
            self._title += data

    def _end_title(self) -> None:
        """The headings and paragraphs above the table are its titles."""
        text, self._title = " ".join((self._title or "").split()), None
        if self._line == self._titles < _MAX_TITLES and any(map(str.isalpha, text)):
            self._line = self._titles = self._line + 1
            self.rows.append(Row(self._line, (text,)))

    def _end_row(self) -> None:
        if self._cells:
            texts = (self._cells.get(column, "") for column in range(max(self._cells) + 1))
            self.rows.append(Row(self._line, tuple(" ".join(text.split()) for text in texts)))
        self._cells, self._open_cell = {}, None


def _span(text: str | None) -> int:
    return min(max(int(text), 1), _MAX_SPAN) if text and text.isdecimal() and len(text) < 9 else 1
