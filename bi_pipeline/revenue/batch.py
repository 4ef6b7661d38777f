"""From rows of `series, month, value, count` to the series to forecast and their context."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bi_pipeline.errors import InputError
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.series import Floats, Frequency, Series

if TYPE_CHECKING:
    import pandas as pd

PRICE_SERIES = re.compile(r"ipca([ _-]+(index|[ií]ndice))?", re.IGNORECASE)


@dataclass(frozen=True)
class SeriesBatch:
    series: tuple[Series, ...]
    """In order of name, each from its first value to its last. IPCA is not among them."""
    context: ForecastContext
    parts: tuple[tuple[str, str, str, int], ...] = ()
    """The total, dimension, part and sign of each row of `revenue_parts`."""

    def known_at(self, origin: int) -> list[Series]:
        """The series that had begun by `origin`, as they were known then."""
        return [series.until(origin) for series in self.series if series.start <= origin]

    def known_at_label(self, origin: str | None) -> list[Series]:
        """Every series as known at an origin that a user typed, or whole if there is none."""
        if origin is None:
            return list(self.series)
        return [series.until(series.frequency.period(origin.strip())) for series in self.series]


def batch_from_rows(rows: "pd.DataFrame", parts: "pd.DataFrame | None" = None) -> SeriesBatch:
    """`month` may hold years, months or days; `count` and `partial` are optional.

    A row with no value is a gap, and so is one that covers only a part of its month.
    """
    rows = rows[rows["value"].notna()]
    if "partial" in rows:
        rows = rows[~rows["partial"].astype("boolean").fillna(False)]
    codes, labels = rows["month"].factorize()
    frequencies = [Frequency.of(label) for label in labels]
    periods = np.array([each.period(label) for each, label in zip(frequencies, labels, strict=True)])
    values = rows["value"].to_numpy(dtype=float)
    counts: Floats | None = None
    if "count" in rows:
        counts = np.asarray(rows["count"].astype("Float64").to_numpy(float, na_value=np.nan), np.float64)

    found = []
    for name, indices in sorted(rows.groupby("series").indices.items()):
        frequency, *others = {frequencies[code] for code in codes[indices]}
        if others:
            raise InputError(f'The series "{name}" mixes years, months or days. Give it one kind of period.')
        own_counts = None if counts is None or np.isnan(counts[indices]).all() else counts[indices]
        found.append(_to_series(str(name), frequency, periods[codes[indices]], values[indices], own_counts))

    prices = [series for series in found if _is_prices(series)]
    revenue = tuple(series for series in found if series not in prices)
    links = [] if parts is None else parts[["total", "dimension", "part", "sign"]].to_numpy().tolist()
    context = ForecastContext(_price_index(prices[0]) if prices else None)
    return SeriesBatch(revenue, context, tuple(sorted(map(tuple, links))))


def _to_series(
    name: str, frequency: Frequency, periods: Floats, values: Floats, counts: Floats | None
) -> Series:
    start = int(periods.min())

    def with_gaps(column: Floats) -> Floats:
        result = np.full(int(periods.max()) - start + 1, np.nan)
        result[periods.astype(int) - start] = column
        return result

    return Series(name, start, with_gaps(values), frequency, None if counts is None else with_gaps(counts))


def _is_prices(series: Series) -> bool:
    return series.frequency is Frequency.MONTHLY and bool(PRICE_SERIES.fullmatch(series.name))


def _price_index(series: Series) -> Series:
    if series.name.lower() != "ipca":
        return series
    rates = np.concatenate([[0.0], series.values / 100])
    index = np.nancumprod(1 + rates)
    # No twelve-month rate may span a missing month, but those after it still stand.
    index[np.convolve(np.isnan(rates), np.ones(12))[: len(rates)] > 0] = np.nan
    return Series(series.name, series.start - 1, index)
