"""Infers what a column holds from its name and its first values."""

import re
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
    parse_heading,
    period_kind,
)
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import Measure, has_word, names_receipts, stated_measure
from bi_pipeline.revenue.sources.spans import parse_span, parts_per_month, span_letter

_CODE = re.compile(r"\d+|\d+(\.\d+){2,}")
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
    """The columns that date a row, by kind. With months in the headings, a date gives only the year."""
    by_key = {column.key: column for column in all_columns}
    pinned = {"year": cells.column(layout.year)} if layout.year else {}
    if layout.month:
        column = by_key[cells.column(layout.month)]
        if not column.mostly(month_number):
            return {"span" if column.mostly(parse_span) else "date": column.key}
        pinned["month"] = column.key
    found: dict[str, Column] = {}
    for column in sorted(unassigned, key=_date_preference):
        if kind := _period_kind_of(column, is_first=column is unassigned[0] or not any(cells.names.values())):
            found.setdefault(kind, column)
    date = found.pop("date", None)
    parts = {kind: column.key for kind, column in found.items()} | pinned
    within = {kind: parts.pop(kind) for kind in ("part",) if kind in parts}
    if date and parts and _is_timestamp(date):
        date = None
    headings = [parse_heading(column.name) for column in unassigned if column.mostly(is_amount)]
    if len({each.period for each in headings if each.kind == "month"}) > 2 and "month" not in parts:
        year = parts.get("year") or (date and date.key)
        return {"year": year} if year else {}
    if date and not pinned and (vocabulary.names_month(date.name) or not {"year", "month"} <= set(parts)):
        return {"date": date.key, **within}
    needless = "span" if "month" in parts else "day"
    return {kind: key for kind, key in parts.items() if kind != needless} | within


def _date_preference(column: Column) -> tuple[bool, ...]:
    """A column named as the month comes first, then the day of payment; the day of the export comes last."""
    name = column.name
    return (
        _is_timestamp(column),
        not vocabulary.names_month(name),
        not vocabulary.names_payment_date(name),
        vocabulary.names_due_date(name),
    )


def _is_timestamp(column: Column) -> bool:
    return is_timestamp_title(column.name) or vocabulary.names_timestamp(column.name)


def _period_kind_of(column: Column, is_first: bool) -> str | None:
    """The kind of period that a column holds. Bare numbers are periods only by its name or its position."""
    name = column.name
    is_named = vocabulary.names_period(name) or (has_word(r"ano\d", name) and column.is_whole)
    if vocabulary.names_amount(name) or vocabulary.names_series(name):
        return None
    if parts_per_month(name) and column.mostly(lambda text: re.fullmatch(r"0?[123](\D[^\d]*)?", text)):
        return "part"
    if column.mostly(lambda text: _is_only_span(text, span_letter(name))):
        return "span"
    if column.mostly(is_amount) and not (is_named or is_first or _holds_compact_dates(column)):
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


def _is_only_span(text: str, letter: str | None) -> bool:
    span = parse_span(text, letter)
    return span is not None and not span.label


def _holds_compact_dates(column: Column) -> bool:
    """Whether every value is a date like 20201130, which no column of amounts is by chance."""
    pattern = r"(199|20[0-3])\d(0[1-9]|1[0-2])([0-2]\d|3[01])?|([0-2]?\d|3[01])(0[1-9]|1[0-2])(199|20[0-3])\d"
    fits = all(
        re.fullmatch(pattern, text) and period_kind(text.zfill(len(text) + len(text) % 2))
        for text in column.sample
    )
    return (
        fits
        and not vocabulary.names_revenue(column.name)
        and not names_receipts(column.name)
        and len(column.sample) > 2
    )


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
    if column.mostly(is_amount):
        return False
    return fold(column.name) not in ("un", "unidade") or column.mostly(
        lambda text: vocabulary.unit_in(text)[0] or fold(text) in plain
    )


def is_code(column: Column, numeric: Sequence[Column], last_text: int, periods_repeat: bool) -> bool:
    """Whether one of the `numeric` columns names things. `last_text` is the index of the last text column."""
    name, distinct = column.name, set(column.sample)
    if vocabulary.names_series(name) or is_row_number(column):
        return True
    if vocabulary.names_amount(name) or has_word("^(va|vr)", name):
        return False
    if vocabulary.is_code_name(name) and len(numeric) > 1:
        return True
    if not all(map(_CODE.fullmatch, column.sample)):
        return False
    if vocabulary.names_key(name):
        return True
    # With one row per period there is one series, so a code would be the same in every row.
    if not periods_repeat and (len(distinct) > 1 or len(column.sample) == 1):
        return False
    named = [each.name for each in numeric if not vocabulary.is_code_name(each.name)]
    has_amount = any(vocabulary.names_amount(each) or names_receipts(each) for each in named)
    is_label = vocabulary.names_label(name) or vocabulary.names_breakdown(name)
    if vocabulary.names_code(name) or (has_amount and is_label and not names_receipts(name)):
        return True
    if not column.is_whole or len(set(map(len, distinct))) > 1 or len(numeric) == 1:
        return False
    if (not name or column_index(column.key) < last_text) and column is not numeric[-1]:
        return True
    # A fixed sum, such as a rent, is round.
    is_repeated = 3 * len(distinct) <= len(column.sample) and not all(
        text.endswith("00") for text in distinct
    )
    return (
        is_repeated
        and len(column.sample[0]) > 3
        and stated_measure(name)[0] is Measure.RECEIPTS
        and not names_receipts(name)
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
