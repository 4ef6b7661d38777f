"""Finds, from their values, the columns of numbers that are computed from others or are not amounts."""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.intake.cells import Cells
from bi_pipeline.revenue.sources.measures import Measure, has_word
from bi_pipeline.revenue.sources.price_indices import names_price_index

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

_SAMPLE_CELLS = 6000
_MAX_COLUMNS = 60
_MAX_COLUMNS_PAIRED = 12
_MIN_AGREEMENT = 0.9
_MIN_ROWS = 3
_LARGEST_SHARE = 1000
_CENT = 0.011


def derived_columns(
    cells: Cells,
    suspects: Sequence[str],
    numeric: Sequence[str],
    labels: Sequence[str],
    periods: Sequence[str],
) -> dict[str, Measure]:
    """The `suspects` that are a running total or a share of other `numeric` columns, or a counter."""
    if len(suspects) < 2 or len(numeric) > _MAX_COLUMNS:
        return {}
    rows = _SAMPLE_CELLS // max(10, len(numeric))
    groups = [f"concat_ws('|', '', {', '.join(keys) or 'NULL'})" for keys in (labels, periods)]
    query = f"SELECT {', '.join([*groups, *numeric])} FROM {cells.view} ORDER BY line LIMIT {rows}"
    series, period, *texts = zip(*cells.db.execute(query).fetchall(), strict=True)
    table_has_comma = any(map(_has_decimal_comma, texts))
    columns = {key: _numbers(each, table_has_comma) for key, each in zip(numeric, texts, strict=True)}
    previous, period_index = _previous_rows(series), np.unique(period, return_inverse=True)[1]
    found: dict[str, Measure] = {}
    with np.errstate(all="ignore"):
        for key in reversed(suspects):
            if len(found) == len(suspects) - 1:
                break
            own = columns[key]
            others = [values for other, values in columns.items() if other != key and other not in found]
            sums = [np.nansum([columns[other] for other in suspects if other not in (key, *found)], axis=0)]
            if any(_accumulates(own, source, previous) for source in others + sums):
                found[key] = Measure.RUNNING_TOTAL
            elif _is_small(own, others) and _counts_rows(own):
                found[key] = Measure.CODE
            elif _is_small(own, others) and (
                _names_index(cells.names[key])
                or _is_among(own, _ratios(others, sums, previous, period_index))
            ):
                found[key] = Measure.SHARE
    return found


def _names_index(name: str) -> bool:
    """Whether a column of small numbers is a weight, such as a town's index in the sharing of ICMS."""
    return has_word("indices?|^(aliquota|ipm|coef|peso|cotacao)", name) and not names_price_index(name)


def _has_decimal_comma(texts: Sequence[str | None]) -> bool:
    return any(re.search(r",(\d\d?|\d{4,})\D*$|\.\d{3}[.,]", text or "") for text in texts)


def _numbers(texts: Sequence[str | None], table_has_comma: bool) -> Floats:
    """Good enough to compare columns. The values that are loaded are parsed exactly, and later."""
    has_comma = _has_decimal_comma(texts) or (table_has_comma and "." not in "".join(filter(None, texts)))

    def number(text: str) -> float:
        plain = (
            text.replace(".", "").replace(",", ".")
            if has_comma and "e" not in text
            else text.replace(",", "")
        )
        found = re.search(r"\d*\.?\d+([eE][-+]?\d+)?", plain)
        return float(found[0]) * (-1 if re.match(r"[^\d]*[-(]", plain) else 1) if found else np.nan

    return np.array([number(text or "") for text in texts])


def _previous_rows(series: Sequence[str]) -> Rows:
    """For each row, the nearest above it of the same series, or -1."""
    last: dict[str, int] = {}
    previous = np.empty(len(series), np.intp)
    for row, name in enumerate(series):
        previous[row], last[name] = last.get(name, -1), row
    return previous


def _accumulates(total: Floats, source: Floats, previous: Rows) -> bool:
    """Whether `total` grows by `source` from row to row, or starts again, in either order of the months."""
    lower = np.flatnonzero(previous >= 0)
    for later, earlier in ((lower, previous[lower]), (previous[lower], lower)):
        informative = np.isfinite(total[later] + total[earlier] + source[later]) & (source[later] != 0)
        grows = (
            informative & (abs(total[later] - total[earlier] - source[later]) < _CENT) & (total[earlier] != 0)
        )
        restarts = informative & (abs(total[later] - source[later]) < _CENT)
        if grows.sum() >= _MIN_ROWS - 1 and (grows | restarts).sum() >= _MIN_AGREEMENT * informative.sum():
            return True
    return False


def _is_small(values: Floats, others: Sequence[Floats]) -> bool:
    largest = np.nanmax(abs(values), initial=0)
    return bool(largest <= _LARGEST_SHARE and np.nanmax(np.abs(others), initial=0) > 10 * largest)


def _counts_rows(values: Floats) -> bool:
    return len(values) >= 12 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _ratios(columns: list[Floats], sums: list[Floats], previous: Rows, period: Rows) -> Iterator[Floats]:
    """What a table is apt to show as a share or a rate of growth."""
    for values in columns:
        filled = np.nan_to_num(values)
        yield values / filled.sum()
        yield values / np.bincount(period, filled)[period]
        yield values / np.where(previous >= 0, values[previous], np.nan) - 1
        yield from (values / total for total in sums)
    for top, bottom in permutations(columns[:_MAX_COLUMNS_PAIRED], 2):
        yield from (top / bottom, top / bottom - 1)


def _is_among(values: Floats, ratios: Iterator[Floats]) -> bool:
    """Whether the values are one of the ratios, as a fraction or in percent, to the digits that they show."""
    shown = values[np.isfinite(values)]
    digits = next((digits for digits in range(6) if (shown.round(digits) == shown).all()), 6)
    tolerance = 0.51 / 10**digits
    for ratio in ratios:
        known = np.isfinite(values + ratio) & (abs(values) > 2 * tolerance)
        agreeing = max((abs(values - scale * ratio)[known] <= tolerance).sum() for scale in (1, 100))
        if agreeing >= max(_MIN_ROWS, _MIN_AGREEMENT * known.sum()):
            return True
    return False
