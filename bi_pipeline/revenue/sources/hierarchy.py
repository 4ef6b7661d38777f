"""Works out which of a file's series are parts of which, as rows of `revenue_parts`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from bi_pipeline.intake.cells import create_text_table
from bi_pipeline.revenue.sources.entries import IS_VALID
from bi_pipeline.revenue.sources.measures import TOTAL, has_word
from bi_pipeline.revenue.sources.price_indices import PRICE_SERIES
from bi_pipeline.revenue.sources.series_names import SEPARATOR, series_key
from bi_pipeline.revenue.sources.sum_tree import Floats, code_parents, find_breakdowns
from bi_pipeline.revenue.sources.vocabulary import names_government, names_revenue
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.tables.revenue import REVENUE_PARTS

Part = tuple[str, str, str, int, str]
"""`total`, `dimension`, `part`, `sign` and `basis`."""

_ACCOUNT = "account"
_DIFFERENCE = "difference"
_MAX_LEVELS = 3
_CODE = re.compile(r"\d+(\.\d+)*(?=\.?(\s|$))")
_MAX_CELLS = 20_000_000


def find_parts(db: Database, entries: str, values: str, labels: str, dimensions: Sequence[str]) -> str:
    """The name of a new table of `revenue_parts`' columns, with `total_key` and `part_key`.

    `dimensions` names the columns that a series' name is made of, as far as they are known.
    """
    names = _in_order_of_rows(db, entries)
    rows: list[Part] = []
    if len(names) > 1 and (matrix := _matrix(db, values, names)) is not None:
        split = [name.split(SEPARATOR) for name in names]
        axes = _axes(split)
        named = dict(enumerate(dimensions))
        titles = [
            named.get(axis[0]) or ("column" if axis[0] == len(named) else f"label {axis[0] + 1}")
            for axis in axes
        ]
        rows = (
            list(_stated_totals(names, split, matrix, axes, titles))
            or _levels(db, values, labels, dimensions)
            or list(_margins(split, axes, titles))
        )
    texts = {name: [str(row[at]) for row in rows] for at, name in enumerate(REVENUE_PARTS.column_names)}
    keys = {f"{name}_key": list(map(series_key, texts[name])) for name in ("total", "part")}
    return create_text_table(db, texts | keys)


def _in_order_of_rows(db: Database, entries: str) -> list[str]:
    """A series that the first month lacks goes after the one that it follows where it first appears."""
    is_wanted = f"{IS_VALID} AND series NOT IN {PRICE_SERIES}"
    query = read_sql(__file__, "sql/series_order.sql", entries=entries, is_wanted=is_wanted)
    following: dict[str | None, str | None] = {None: None}
    for series, previous in db.execute(query).fetchall():
        following[series], following[previous] = following[previous], series
    names, name = [], following[None]
    while name is not None:
        names.append(name)
        name = following[name]
    return names


def _matrix(db: Database, values: str, names: Sequence[str]) -> Floats | None:
    index = create_text_table(db, {"series": names, "row": [str(row) for row in range(len(names))]})
    cells = db.execute(f"""
        SELECT row::INT AS row, dense_rank() OVER (ORDER BY period[:7]) - 1 AS period, value::DOUBLE AS value
        FROM {values} JOIN {index} USING (series)
    """).fetchnumpy()
    periods = int(np.asarray(cells["period"]).max()) + 1
    if len(names) * periods > _MAX_CELLS:
        return None
    matrix = np.zeros((len(names), periods))
    np.add.at(matrix, (cells["row"], cells["period"]), cells["value"])
    return matrix


def _axes(split: Sequence[Sequence[str]]) -> list[list[int]]:
    """The positions in the names that vary. Those that vary together, like code and name, are one axis."""
    if len(set(map(len, split))) > 1:
        return []
    together = defaultdict(list)
    for position, labels in enumerate(zip(*split, strict=True)):
        first_rows: dict[str, int] = {}
        pattern = tuple(first_rows.setdefault(label, row) for row, label in enumerate(labels))
        if len(first_rows) > 1:
            together[pattern].append(position)
    return list(together.values())


def _stated_totals(
    names: Sequence[str],
    split: Sequence[Sequence[str]],
    matrix: Floats,
    axes: list[list[int]],
    titles: list[str],
) -> Iterator[Part]:
    """The series that are sums of others: along each axis of a crossed table, or else down the whole list."""
    if len(axes) == 2 and all(len(_grouped(split, axis)) < len(names) / 2 for axis in axes):
        crossed = [
            (title, rows)
            for title, other in zip(titles, axes[::-1], strict=True)
            for rows in _grouped(split, other).values()
        ]
        found = [part for title, rows in crossed for part in _breakdowns(names, split, matrix, rows, title)]
        if found:
            yield from found
            return
    yield from _breakdowns(names, split, matrix, list(range(len(names))), _ACCOUNT)


def _breakdowns(
    names: Sequence[str], split: Sequence[Sequence[str]], matrix: Floats, rows: list[int], dimension: str
) -> Iterator[Part]:
    values, is_deduction = (
        matrix[rows],
        ["(-)" in names[row] or has_word("deducao|deducoes", names[row]) for row in rows],
    )
    for each in find_breakdowns(values, code_parents(_codes([split[row] for row in rows])), is_deduction):
        title = _DIFFERENCE if each.is_difference else dimension
        for part, sign in each.parts.items():
            yield names[rows[each.total]], title, names[rows[part]], sign, each.basis


def _codes(split: Sequence[Sequence[str]]) -> list[str]:
    """Each name's account code, cut to make a parent's a prefix: `1.1.0.00` is `1.1.`, and `1100` is `11`."""
    found = [
        max((code[0] for label in labels if (code := _CODE.match(label))), key=len, default="")
        for labels in split
    ]
    cut = [re.sub(r"(\.0+)+$", "", code) for code in found]
    return [code.rstrip("0") if len(code) > 3 and "." not in code else code and f"{code}." for code in cut]


def _levels(db: Database, values: str, labels: str, dimensions: Sequence[str]) -> list[Part]:
    """Nested sums from the broadest levels of a classification that the series' names leave out."""
    columns = [name for (name,) in db.execute(f"SELECT DISTINCT name FROM {labels}").fetchall()]
    if not any(names_revenue(name) and name not in dimensions for name in columns):
        return []
    described = db.execute(f"""
        SELECT name, map(list(series), list(text)) FROM (
            SELECT name, series, coalesce(min(text), '-') AS text
            FROM {labels} JOIN (SELECT DISTINCT key, series FROM {values}) USING (key) GROUP BY ALL
        ) GROUP BY name HAVING count(DISTINCT text) > 1 AND avg(regexp_matches(text, '\\pL\\pL')::INT) > 0.5
        ORDER BY count(DISTINCT text), name
    """).fetchall()
    levels = [(name, texts) for name, texts in described if names_revenue(name) and name not in dimensions]
    if not levels:
        return []
    levels = [(name, texts) for name, texts in described if names_government(name)][-1:] + levels[
        :_MAX_LEVELS
    ]
    rows = set()
    for series in levels[0][1]:
        path = [texts.get(series, "-") for _, texts in levels]
        nodes = [*(SEPARATOR.join([*path[:depth], TOTAL]) for depth in range(len(path) + 1)), series]
        rows |= {(total, _ACCOUNT, part, 1, "labels") for total, part in pairwise(nodes)}
    return sorted(rows)


def _margins(split: Sequence[Sequence[str]], axes: list[list[int]], titles: list[str]) -> Iterator[Part]:
    """For a table with no totals of its own: the sum for each state, for each tax, and of them all."""
    varying = {position for axis in axes for position in axis}
    # A row that calls itself a total would be counted twice, even if its sum does not hold.
    if any(has_word("total|subtotal", label) for label in {labels[at] for labels in split for at in varying}):
        return
    for axis, title in zip(axes, titles, strict=True):
        groups = _grouped(split, axis)
        if len(axes) < 2 or len(groups) == len(split):
            continue
        within = " × ".join(other for other in titles if other != title)
        for rows in groups.values():
            labels = enumerate(split[rows[0]])
            margin = SEPARATOR.join(
                TOTAL if at in varying and at not in axis else label for at, label in labels
            )
            yield TOTAL, title, margin, 1, "labels"
            yield from ((margin, within, SEPARATOR.join(split[row]), 1, "labels") for row in rows)


def _grouped(split: Sequence[Sequence[str]], axis: list[int]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for row, labels in enumerate(split):
        groups[labels[axis[0]]].append(row)
    return groups
