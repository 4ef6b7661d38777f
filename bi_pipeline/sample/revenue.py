"""Synthetic revenue in the shape of the federal property secretariat's (SPU), and a price index."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.month import Month

MAIN_SERIES = "synthetic property revenue"
# Synthetic too, but the forecasts look the price index up by this name.
PRICE_INDEX = "ipca_index"
YEARS = 6
LAST_YEAR_TOTAL = 635_094_000

# Each calendar month's weight in the year. Property dues fall in one month and trail off in instalments.
MAY_PEAK = (3.6, 3.4, 4.2, 7.5, 22.0, 12.5, 9.5, 8.4, 7.6, 7.4, 7.0, 6.9)
JUNE_PEAK = (3.7, 3.3, 4.1, 4.6, 8.0, 24.0, 11.0, 9.2, 8.3, 8.0, 7.8, 8.0)
# name: (first month's level, yearly growth, noise, calendar weights)
OTHER_SERIES = {
    "synthetic rents": (2.4e6, 0.07, 0.02, (1.0,) * 12),
    "synthetic transfer fees": (6.0e6, 0.12, 0.07, (7, 7, 8, 8, 8, 8, 9, 9, 8, 8, 9, 12)),
    "synthetic fines": (4.0e5, 0.03, 0.18, (6, 6, 7, 7, 7, 8, 11, 12, 10, 9, 9, 8)),
}


def revenue_series(seed: int = 0) -> dict[str, NDArray[np.float64]]:
    """Six calendar years of each series.

    The main one rises, moves its peak from May to June in the third year, and has a one-off receipt in
    its last November.
    """
    random = np.random.default_rng(seed)
    years = np.arange(12 * YEARS) / 12

    def noise(spread: float) -> NDArray[np.float64]:
        return random.lognormal(0, spread, len(years))

    main = np.concatenate([MAY_PEAK] * 2 + [JUNE_PEAK] * (YEARS - 2)) * (1 + 0.22 * years) * noise(0.04)
    main[-2] *= 2.1
    main = np.round(main * LAST_YEAR_TOTAL / main[-12:].sum())
    main[-1] += LAST_YEAR_TOTAL - main[-12:].sum()
    series = {MAIN_SERIES: main}
    for name, (level, growth, spread, weights) in OTHER_SERIES.items():
        season = np.tile(weights, YEARS) / np.mean(weights)
        series[name] = np.round(level * (1 + growth) ** years * season * noise(spread), 2)
    series[PRICE_INDEX] = np.round(3000 * np.cumprod(1.0038 * noise(0.002)), 2)
    return series


def write_revenue(path: Path, last_year: int = 2010, seed: int = 0) -> Path:
    """Write the series in the plain format, ending in December of `last_year`."""
    months = Month(last_year - YEARS + 1, 1).through(Month(last_year, 12))
    lines = [
        f"{name},{month},{value:.2f}\n"
        for name, values in revenue_series(seed).items()
        for month, value in zip(months, values, strict=True)
    ]
    path.write_text("series,month,value\n" + "".join(lines), encoding="utf-8", newline="")
    return path
