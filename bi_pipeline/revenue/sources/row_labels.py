"""Builds the name of a row's series from its label columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from bi_pipeline.intake.cells import Cells, unique_name
from bi_pipeline.intake.header import Header
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.column_types import column_index
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import Measure, has_word, names_receipts
from bi_pipeline.revenue.sources.naming_columns import fewest_labels
from bi_pipeline.revenue.sources.payments import payment_labels
from bi_pipeline.revenue.sources.series_names import SEPARATOR
from bi_pipeline.revenue.sources.titles import last_title_sql, sections

_MIN_BLANK_SHARE = 0.3
_FEW_LABELS = 3
_MIN_SERIAL = 12


@dataclass(frozen=True)
class Labels:
    naming: Mapping[str, str]
    """SQL for each part of a row's name, with what it is called."""
    describing: Sequence[str]
    """The columns that have one value for each series, whether or not they are in its name."""
    is_payments: bool = False
    is_ledger: bool = False
    """A series has several entries in a period, which add up."""


def fill_down(cells: Cells, roles: ColumnRoles) -> Cells:
    """Fill in the blanks under a year or a name that is written once for its group of rows."""
    keys = sorted([*roles.periods.values(), *roles.labels], key=lambda key: int(key[1:]))
    filled = []
    for index, key in enumerate(keys[:-1]):
        inner = f"coalesce({', '.join(keys[index + 1 :])}) NOT NULL"
        [(blanks,)] = cells.db.execute(
            f"SELECT avg(({key} IS NULL)::INT) FROM {cells.view} WHERE {inner}"
        ).fetchall()
        if (blanks or 0) < _MIN_BLANK_SHARE:
            continue
        [(is_grouped,)] = cells.db.execute(f"""
            SELECT NOT coalesce(bool_or({key} = previous), false)
                AND min(line) FILTER ({key} NOT NULL) = min(line)
            FROM (SELECT *, lag({key}) OVER (ORDER BY line) AS previous FROM {cells.view})
        """).fetchall()
        if is_grouped:
            above = f"last_value({key} IGNORE NULLS) OVER (ORDER BY line)"
            filled.append(f"CASE WHEN {inner} THEN {above} ELSE {key} END AS {key}")
    if not filled:
        return cells
    view = unique_name("filled")
    cells.db.execute(f"CREATE TEMP TABLE {view} AS SELECT * REPLACE ({', '.join(filled)}) FROM {cells.view}")
    return replace(cells, view=view)


def choose_labels(
    header: Header,
    cells: Cells,
    roles: ColumnRoles,
    layout: Layout,
    period: str,
    measure: str,
    has_other_rows: bool,
) -> Labels:
    """`period` and `measure` are SQL for what a row says of either.

    Names are cut down to the fewest columns only where a table holds more than each series' monthly receipts.
    Other tables' series are stored under all their labels, and new months must join them.
    """
    labels = list(roles.labels)
    if layout.series is not None:
        return Labels(_named(cells, labels), labels)

    @cache
    def count(*parts: str) -> int:
        columns = ", ".join(parts) or "1"
        query = f"SELECT count(*) FROM (SELECT DISTINCT {columns} FROM {cells.view} WHERE {period} NOT NULL)"
        return int(cells.db.execute(query).fetchall()[0][0])

    slot = ", ".join([period, measure, *(key for kind, key in roles.periods.items() if kind == "part")])
    has_series = any(vocabulary.names_series(cells.names[key]) for key in labels)
    for key in reversed(roles.labels if roles.periods else ()):
        name, others = cells.names[key], [other for other in labels if other != key]
        is_serial = others and vocabulary.is_code_name(name) and count(key) == count("line") >= _MIN_SERIAL
        is_name = vocabulary.names_label(name) and not cells.has("series") and not is_serial
        if vocabulary.names_series(name) or is_name:
            continue
        # Text that changes over time, and never distinguishes two rows of one period, is a remark.
        is_needed = count(slot, *others) < count(slot, *labels)
        if not is_needed and (has_series or count(*others) < count(*labels)):
            labels = others

    amounts = [cells.names[key] for key in roles.values]
    is_paid = any(has_word("pag[oa]|recolhid[oa]|paid", name) for name in amounts)
    of_payments = payment_labels(cells, labels, count, period, has_payer=bool(roles.payers), is_paid=is_paid)
    if of_payments is not None:
        return Labels(_shortened(cells, of_payments, count), of_payments, is_payments=True, is_ledger=True)

    titles = last_title_sql([(0, title) for title in header.titles[-1:]] + sections(cells))
    if sections(cells) and count(slot, *labels) < count(slot, titles, *labels) == count("line"):
        return Labels({titles: "section", **_named(cells, labels)}, labels)
    is_ledger = (
        not roles.across
        and len(labels) > 1
        and any(map(names_receipts, amounts))
        and count(slot, *labels) < count(slot, *labels, *roles.values)
    )
    is_shortened = (
        has_other_rows or _has_other_columns(cells, roles) or (is_ledger and "date" not in roles.periods)
    )
    naming = _shortened(cells, labels, count) if is_shortened else _named(cells, labels)
    return Labels(naming, labels, is_ledger=is_ledger)


def _has_other_columns(cells: Cells, roles: ColumnRoles) -> bool:
    """Whether budgets or the like stand among the receipts or the labels. Totals after them do not count."""
    receipts = [
        key for key, each in roles.values.items() if each.measure is Measure.RECEIPTS and not each.part
    ]
    others = [key for key in roles.values if key not in receipts] + [
        key
        for key, measure in roles.left_out.items()
        if measure not in (None, Measure.DATE) and not vocabulary.is_derived(cells.names[key])
    ]
    end = max(map(column_index, [*receipts, *roles.labels]), default=0)
    return any(not (roles.across and receipts) or column_index(key) < end for key in others)


def _shortened(cells: Cells, labels: list[str], count: Callable[..., int]) -> dict[str, str]:
    return fewest_labels(cells, labels, count) if len(labels) > _FEW_LABELS else _named(cells, labels)


def _named(cells: Cells, keys: Sequence[str]) -> dict[str, str]:
    return {key: cells.names[key] for key in keys}


def row_name(labels: Sequence[str], period: str, values: Sequence[str], number_repeats: bool) -> str:
    """SQL for a row's name. With `number_repeats`, a second, different row `Outras` is `Outras (2)`."""
    # The Treasury marks footnotes as `Juros 11/`, and numbers them anew in each edition.
    parts = [
        rf"regexp_replace(regexp_replace({label}, '[\pZ\p{{Cc}}]+', ' ', 'g'), ' \d\d?/$', '')"
        for label in labels
    ]
    name = f"nullif(concat_ws('{SEPARATOR}', {', '.join(parts) or 'NULL'}), '')"
    if not (labels and number_repeats):
        return name
    rank = f"count(DISTINCT [{', '.join(values)}]) OVER (PARTITION BY {name}, {period} ORDER BY line)"
    return f"{name} || coalesce(' (' || nullif({rank}, 1) || ')', '')"
