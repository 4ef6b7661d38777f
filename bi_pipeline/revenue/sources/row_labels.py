"""Builds the name of a row's series from its label columns."""

from collections.abc import Sequence
from dataclasses import replace

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells, unique_name
from bi_pipeline.intake.header import Header
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.titles import last_title_sql, sections

SEPARATOR = " / "
_MIN_BLANK_SHARE = 0.3
_MIN_PAYMENT_ROWS = 20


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


def choose_labels(header: Header, cells: Cells, roles: ColumnRoles, layout: Layout, period: str) -> list[str]:
    """SQL for each part of a row's name. `period` is SQL for as much of the period as the row gives."""
    labels = list(roles.labels)
    if layout.series is not None:
        return labels

    def count(*parts: str) -> int:
        columns = ", ".join(parts) or "1"
        query = f"SELECT count(*) FROM (SELECT DISTINCT {columns} FROM {cells.view} WHERE {period} NOT NULL)"
        return int(cells.db.execute(query).fetchall()[0][0])

    has_series = any(vocabulary.names_series(cells.names[key]) for key in labels)
    for key in reversed(roles.labels if roles.periods else ()):
        name, others = cells.names[key], [other for other in labels if other != key]
        if vocabulary.names_series(name) or (vocabulary.names_label(name) and not cells.has("series")):
            continue
        # Text that changes over time, and never distinguishes two rows of one period, is a remark.
        is_needed = count(period, *others) < count(period, *labels)
        if not is_needed and (has_series or count(*others) < count(*labels)):
            labels = others
    _refuse_payments(cells, labels, period)

    titles = [(0, title) for title in header.titles[-1:]] + sections(cells)
    if sections(cells) and count(period, *labels) < count(period, last_title_sql(titles), *labels) == count(
        "line"
    ):
        labels.insert(0, last_title_sql(titles))
    return labels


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


def _refuse_payments(cells: Cells, labels: Sequence[str], period: str) -> None:
    """A list of payments has a payer or a document in each row, and would give a series for each."""
    if not labels:
        return
    [(rows, names, periods)] = cells.db.execute(f"""
        SELECT count(*), count(DISTINCT [{", ".join(labels)}]), count(DISTINCT period)
        FROM (SELECT *, {period} AS period FROM {cells.view}) WHERE period NOT NULL
    """).fetchall()
    if rows >= _MIN_PAYMENT_ROWS and periods > 3 and names > 0.8 * rows:
        columns = ", ".join(f'"{cells.names[key]}"' for key in labels)
        raise InputError(
            f"{cells.label} looks like a list of payments: nearly every row differs in {columns}. "
            'To add them up, write a layout with repeats = "sum" and series = [the columns that name one].'
        )
