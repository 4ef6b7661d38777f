"""Infers what a column holds from its name and its first values."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.numbers import is_missing_sql
from bi_pipeline.intake.periods import month_number
from bi_pipeline.intake.rows import is_timestamp_title
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.headings import (
    could_be_period,
    is_amount,
    period_kind,
)
from bi_pipeline.revenue.sources.layout import Layout

_SAMPLE_SIZE = 200
_WIDE_SAMPLE_SIZE = 20
_MANY_COLUMNS = 100


@dataclass(frozen=True, eq=False)
class Column:
    key: str
    name: str
    sample: Sequence[str]
    """Its first values."""

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.sample) > len(self.sample)

    @property
    def is_whole(self) -> bool:
        return all(map(str.isdecimal, self.sample))


def sample_columns(cells: Cells) -> list[Column]:
    keys = list(cells.names)
    size = _WIDE_SAMPLE_SIZE if len(keys) > _MANY_COLUMNS else _SAMPLE_SIZE
    named = [-1, *(column_index(key) for key in keys if vocabulary.names_series(cells.names[key]))]
    query = f"""
        WITH unpivoted AS MATERIALIZED (
            SELECT line, unnest(range({len(keys)})) AS position, unnest(texts) AS text
            FROM (SELECT line, [{", ".join(keys)}] AS texts FROM {cells.view})
        )
        SELECT position, min_by(text, line, {size}) FROM unpivoted
        WHERE text NOT NULL AND (position IN {named} OR NOT {is_missing_sql("text")}) GROUP BY position"""
    samples = dict(cells.db.execute(query).fetchall())
    columns = []
    for key, name in cells.names.items():
        sample = samples.get(column_index(key), [])
        data = [text for text in sample if is_amount(text) or not vocabulary.is_summary(text)]
        columns.append(Column(key, name, data or sample))
    return columns


def period_columns(
    cells: Cells, layout: Layout, all_columns: Sequence[Column], unassigned: Sequence[Column]
) -> dict[str, str]:
    by_key = {column.key: column for column in all_columns}
    pinned = {"year": cells.column(layout.year)} if layout.year else {}
    if layout.month:
        column = by_key[cells.column(layout.month)]
        if not column.mostly(month_number):
            return {"date": column.key}
        pinned["month"] = column.key
    found: dict[str, Column] = {}
    # A column that is named as the month is preferred to any other date column.
    for column in sorted(
        unassigned,
        key=lambda column: (is_timestamp_title(column.name), not vocabulary.names_month(column.name)),
    ):
        if kind := _period_kind_of(column, is_first=column is unassigned[0] or not any(cells.names.values())):
            found.setdefault(kind, column)
    parts = {kind: column.key for kind, column in found.items() if kind != "date"} | pinned
    date = found.get("date")
    if date and not pinned and (vocabulary.names_month(date.name) or not {"year", "month"} <= set(parts)):
        return {"date": date.key}
    return {kind: key for kind, key in parts.items() if kind != "day" or "month" in parts}


def _period_kind_of(column: Column, is_first: bool) -> str | None:
    """The kind of period that a column holds. Bare numbers are periods only by its name or its position."""
    name, is_named = column.name, vocabulary.names_period(column.name)
    if vocabulary.names_amount(name) or vocabulary.names_series(name):
        return None
    if column.mostly(is_amount) and not (is_named or is_first):
        return None
    if is_named and all(len(text) < 3 and text.isdecimal() for text in column.sample):
        return "day" if vocabulary.names_day(name) else "year" if vocabulary.names_year(name) else "month"
    if is_named and column.mostly(month_number):
        return "month"
    kinds = Counter(kind for kind in map(period_kind, column.sample) if kind)
    if 2 * kinds.total() > len(column.sample):
        return next(kind for kind in ("date", "month", "year") if kinds[kind] and _prevails(kind, kinds))
    # A column that is called just `mês` holds months, even if they are misspelt and so will be rejected.
    return "date" if is_named and column.mostly(could_be_period) else vocabulary.PERIOD_NAMES.get(fold(name))


def _prevails(kind: str, kinds: Counter[str]) -> bool:
    """Dates and months may have years among them, but a stray date among months does not count."""
    return kind != "date" or kinds["date"] >= kinds["month"]


def is_period(column: Column, periods: Mapping[str, str]) -> bool:
    """Whether the column holds periods too, in a table whose period columns are already chosen."""
    return bool(periods) and _period_kind_of(column, is_first=False) is not None


def is_remark(column: Column) -> bool:
    is_mark = all(len(text) < 3 for text in column.sample) and len(fold(column.name).split("_")) == 1
    return vocabulary.names_remark(column.name) and (is_mark or not column.mostly(is_amount))


def holds_units(column: Column) -> bool:
    plain = ("r", "brl", "reais", "real", "numero_indice", "")
    return fold(column.name) != "unidade" or column.mostly(
        lambda text: vocabulary.unit_in(text)[0] or fold(text) in plain
    )


def is_row_number(column: Column) -> bool:
    """Whether it is the running number that a data frame or a report puts before each row."""
    if fold(column.name) not in ("", "unnamed_0", "index", "n", "no", "seq", "id") or not column.is_whole:
        return False
    numbers = list(map(int, column.sample))
    return (
        column_index(column.key) == 0
        and numbers[0] < 2
        and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    )


def column_index(key: str) -> int:
    return int(key[1:])
