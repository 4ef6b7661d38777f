"""Chooses the fewest of a table's label columns that tell its series apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bi_pipeline.intake.cells import Cells
from bi_pipeline.revenue.sources import vocabulary

_LONG_LABEL = 30
_MIN_LEVELS = 3
_MAX_LEVEL_DIGITS = 4


@dataclass(frozen=True)
class _Label:
    sql: str
    name: str
    length: float
    is_text: bool
    variety: int


def fewest_labels(cells: Cells, keys: Sequence[str], count: Callable[..., int]) -> dict[str, str]:
    """SQL for each part of a name, with its column's name. `count` counts distinct SQL expressions.

    Whose revenue and which revenue are always said, even where the table has only one of them: the next file
    may be another town's. Of the rest, long texts go first, then codes, then short names.
    """
    labels = _with_account_code([_describe(cells, key, count) for key in keys], count)

    def best(test: Callable[[str], bool]) -> list[_Label]:
        fitting = [label for label in labels if test(label.name)]
        return sorted(fitting, key=lambda label: (label.is_text, label.variety, label.length > 2))[-1:]

    always = (best(vocabulary.names_revenue) or best(lambda _: True)) + best(vocabulary.names_government)
    kept, wanted = labels, count(*keys)
    for label in sorted(
        labels, key=lambda each: (-each.length * (each.length > _LONG_LABEL), each.is_text, each.variety)
    ):
        others = [other for other in kept if other is not label]
        if label not in always and count(*(other.sql for other in others)) == wanted:
            kept = others
    # A code of zeros means "none". Without it, most names stay the same in a year that needs another column.
    sparse = {
        label.sql if label in always else f"nullif(regexp_replace({label.sql}, '^0+$', ''), '')": label.name
        for label in kept
    }
    is_distinct = count(f"concat_ws('|', {', '.join(sparse)})") == wanted
    return sparse if is_distinct else {label.sql: label.name for label in kept}


def _describe(cells: Cells, key: str, count: Callable[..., int]) -> _Label:
    [(length, is_text)] = cells.db.execute(
        rf"SELECT avg(length({key})), avg(regexp_matches({key}, '\pL\pL')::INT) > 0.5 FROM {cells.view}"
    ).fetchall()
    return _Label(key, cells.names[key], length or 0, bool(is_text), count(key))


def _with_account_code(labels: list[_Label], count: Callable[..., int]) -> list[_Label]:
    """Join the digits of category, origin, kind and so on into one code, as accountants write it."""
    levels = [
        label
        for label in labels
        if vocabulary.names_revenue(label.name) and not label.is_text and label.length <= _MAX_LEVEL_DIGITS
    ]
    if len(levels) < _MIN_LEVELS:
        return labels
    sql = f"concat_ws('.', {', '.join(level.sql for level in levels)})"
    code = _Label(sql, f"{levels[0].name} to {levels[-1].name}", 0, False, count(sql))
    return [code if label is levels[0] else label for label in labels if label not in levels[1:]]
