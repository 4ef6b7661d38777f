"""The rows of a table from which its layout is inferred."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from bi_pipeline.intake.cells import Cells, distinct_values, load_cells, unique_name
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.identities import Cents
from bi_pipeline.intake.names import fold_words
from bi_pipeline.intake.numbers import DecimalMark, count_marks, is_missing_sql, number_sql
from bi_pipeline.intake.rows import is_number
from bi_pipeline.warehouse.database import Database, literal

_FIRST_ROWS = 1000
_SPREAD_ROWS = 2000
_ROWS_PER_COLUMN = 10
_MAX_CENTS = 10**13


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    words: str
    """The name as `lower_case_words`, without a prefix that all names have or a footnote's number."""
    position: int
    headings: tuple[str, ...]
    texts: tuple[str, ...]
    """One for each row of the sample; empty where the cell has no value."""
    cents: Cents | None
    """0 where a cell is empty. None if the column holds text."""

    @property
    def is_repeated(self) -> bool:
        return len(self.distinct) < 0.8 * len(self.filled)

    @cached_property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.filled)

    @cached_property
    def has_cents(self) -> bool:
        """Whether it is written as money is."""
        return self.cents is not None and bool(
            (self.cents % 100).any() or any(re.search(r"\$|[.,]00(00)?$", text) for text in self.distinct)
        )

    def is_named(self, pattern: str) -> bool:
        return re.fullmatch(pattern, self.words) is not None

    def share(self, pattern: str) -> float:
        """The share of the filled cells that match."""
        return sum(re.fullmatch(pattern, text) is not None for text in self.filled) / max(len(self.filled), 1)


@dataclass(frozen=True)
class Sample:
    header: Header
    cells: Cells
    columns: tuple[Column, ...]

    def all_values(self, column: Column) -> list[str]:
        """The column's distinct values in the whole table."""
        return distinct_values(self.cells, f"c{column.position}")


def take_sample(db: Database, header: Header, scratch: Path) -> Sample:
    """The first rows, rows from all over the table, and some in which each column is other than zero."""
    cells = load_cells(db, header, scratch)
    keys = list(cells.names)
    rare = ", ".join(f"min(line, {_ROWS_PER_COLUMN}) FILTER (regexp_matches({key}, '[1-9]'))" for key in keys)
    table = unique_name("sample")
    values = ", ".join(f"CASE WHEN NOT {is_missing_sql(key)} THEN {key} END AS {key}" for key in keys)
    db.execute(f"""
        CREATE TEMP TABLE {table} AS SELECT line, {values} FROM {cells.view}
        WHERE line <= {header.line + _FIRST_ROWS}
            OR hash(line) % {max(cells.line_counts.loaded // _SPREAD_ROWS, 1)} = 0
            OR line IN (SELECT unnest(flatten([{rare}])) FROM {cells.view})
        ORDER BY line
    """)
    rows = db.execute(f"SELECT {', '.join(keys)} FROM {table} ORDER BY line").fetchall()
    texts = {key: tuple(row[index] or "" for row in rows) for index, key in enumerate(keys)}
    cents = _cents(cells, table, [key for key in keys if _holds_numbers(texts[key])])
    words = _words(header.names)
    columns = (
        Column(name, words[index], index, header.headings[index], texts[key], cents.get(key))
        for index, (key, name) in enumerate(cells.names.items())
    )
    return Sample(header, cells, tuple(columns))


def _words(names: Sequence[str]) -> list[str]:
    words = [re.sub(r"(?<=[a-z]{4})_(?!13)\d\d?$", "", fold_words(name)) for name in names]
    words = [f"column_{index}" if each == "column" else each for index, each in enumerate(words)]
    prefix, count = Counter(each.partition("_")[0] for each in words).most_common(1)[0]
    is_shared = count > 0.8 * len(words) and len(words) > 3 and prefix != "column"
    return [each.removeprefix(f"{prefix}_") for each in words] if is_shared else words


def _holds_numbers(texts: tuple[str, ...]) -> bool:
    filled = [text for text in texts if text]
    return 4 * sum(map(is_number, filled)) >= 3 * len(filled) - 2 * (len(filled) > 2)


def _cents(cells: Cells, table: str, keys: list[str]) -> dict[str, Cents]:
    """Each column in cents. A doubt about the decimal mark is left for the reader to raise."""
    if not keys:
        return {}
    values = " UNION ALL ".join(
        f"SELECT {literal(key)} AS column_key, {key} AS text FROM {table}" for key in keys
    )
    marks = {key: counts.mark for key, counts in count_marks(cells, values).items() if counts.mark}
    usual: DecimalMark = "," if 2 * list(marks.values()).count(",") >= len(marks) else "."
    numbers = (number_sql(key, cells.options.decimal or marks.get(key) or usual, 2) for key in keys)
    selected = ", ".join(f"coalesce({number}::DOUBLE * 100, 0)" for number in numbers)
    rows = np.array(cells.db.execute(f"SELECT {selected} FROM {table} ORDER BY line").fetchall(), float)
    whole = np.rint(rows.reshape(-1, len(keys)).clip(-_MAX_CENTS, _MAX_CENTS)).astype(np.int64)
    return dict(zip(keys, whole.T, strict=True))
