"""Finds the row that names a table's columns."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from bi_pipeline.intake.names import fold
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.rows import Row, is_number


@dataclass(frozen=True)
class Header:
    preview: Preview
    line: int
    """The line on which it starts; for a table that has none, the line above the first row."""
    names: tuple[str, ...]
    top: int | None = None
    """The first line of a header of several rows, whose last is `line`."""
    headings: tuple[tuple[str, ...], ...] = ()
    """For each column of such a header, the cells over its name, from the top down."""

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(fold, self.names))

    @property
    def titles(self) -> list[str]:
        """The text of each row above."""
        return [
            " ".join(row.filled)
            for row in self.preview.rows
            if row.line < (self.top or self.line) and row.filled
        ]

    @property
    def sample(self) -> list[Row]:
        """The rows below, as far as the preview goes."""
        return [row for row in self.preview.rows if row.line > self.line and row.filled]


def find_header(preview: Preview, accepts: Callable[[Sequence[str]], bool]) -> Header | None:
    """The first row whose folded names `accepts` takes, under any separator."""
    for variant in preview.separator_variants():
        for row in variant.rows:
            header = Header(variant, row.line, row.cells)
            if row.filled and accepts(header.keys):
                return header
    return None


def guess_header(preview: Preview) -> Header | None:
    """The row that looks like the header of an unknown table.

    It must be above the first number, so that an error message never quotes a person's row as the header.
    """
    widths = Counter(len(row.filled) for row in preview.rows if len(row.filled) > 1)
    if not widths:
        return None
    usual_width = widths.most_common(1)[0][0]
    for row in preview.rows:
        if len(row.filled) >= max(2, 0.7 * usual_width):
            return None if any(map(is_number, row.filled)) else Header(preview, row.line, row.cells)
    return None
