"""Drivers of revenue, such as prices or activity, and what their stated paths do to a forecast.

A model carries on a series' past growth, and with it the past growth of its drivers. So a premise acts by
how far it departs from that usual growth.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.month import Month
from bi_pipeline.revenue.hierarchy import matching
from bi_pipeline.revenue.series import Floats, Series

PRICES, ACTIVITY = "ipca", ("gdp", "pib")
USUAL_YEARS, FITTED_YEARS = 5, 12
# Percent a year, where no past year is known. That of any other driver is 0.
USUAL_GROWTH = {PRICES: 5.5, **dict.fromkeys(ACTIVITY, 2.0)}
# Before its history is seen, a series' elasticity is 1 to those drivers and 0 to others, give or take this.
ELASTICITY_DEVIATION = 0.5
MIN_GROWTH_DEVIATION = 0.02


@dataclass(frozen=True)
class Driver:
    name: str
    stated: Mapping[int, float]
    """Growth in percent, by year."""
    elasticities: Mapping[str, float] = field(default_factory=dict)
    index: Series | None = None
    """Its monthly level up to the origin, where that is among the inputs."""

    @property
    def is_prices(self) -> bool:
        return self.name.lower() == PRICES

    def observed(self, year: int) -> float | None:
        """Prices grow from December to December, and other drivers from one year's mean to the next."""
        if self.index is None:
            return None
        levels = self.index.between(Month(year - 1, 1).index, Month(year, 12).index).values.reshape(2, 12)
        before, after = levels[:, -1] if self.is_prices else levels.mean(axis=1)
        return float(100 * (after / before - 1)) if before > 0 and after > 0 else None

    def growth(self, year: int) -> float | None:
        return self.stated[year] if year in self.stated else self.observed(year)

    def usual(self, origin: int) -> float:
        """The mean growth over the last years that had ended by the origin."""
        known = [
            rate for year in _ended_years(origin, USUAL_YEARS) if (rate := self.growth(year)) is not None
        ]
        if not known:
            return USUAL_GROWTH.get(self.name.lower(), 0.0)
        return float(100 * np.expm1(np.mean(_logs(known))))

    def departure(self, origin: int, horizon: int) -> Floats:
        """The logarithm of its stated level over its usual one, in each month after the origin."""
        years, usual = np.arange(origin + 1, origin + horizon + 1) // 12, self.usual(origin)
        monthly = (_logs([self.stated.get(year, usual) for year in years.tolist()]) - _logs([usual])) / 12
        path = np.cumsum(monthly)
        if self.is_prices:
            return path
        # The growth of a year's mean applies to all of its months.
        rest_of_year = Month(int(years[-1]), 12).index - origin - horizon
        path = np.concatenate([path, path[-1] + monthly[-1] * np.arange(1, rest_of_year + 1)])
        return np.asarray(path[12 * years + 11 - origin - 1])

    def stated_elasticity(self, series: str) -> float | None:
        found = [value for pattern, value in self.elasticities.items() if matching(pattern, [series])]
        return found[-1] if found else None


def elasticities(series: Series, drivers: Sequence[Driver]) -> Floats:
    """The stated ones; for the rest, a Bayesian regression of the series' yearly growth on theirs."""
    stated = [driver.stated_elasticity(series.name) for driver in drivers]
    prior = np.array(
        [
            float(driver.name.lower() in USUAL_GROWTH) if given is None else given
            for driver, given in zip(drivers, stated, strict=True)
        ]
    )
    years = _ended_years(series.end, FITTED_YEARS)
    values = series.between(12 * years[0] - 12, 12 * years[-1] + 11).values.reshape(-1, 12)
    logs = np.log(np.where(values > 0, values, np.nan))
    # The median month, so that a one-off is not taken for growth.
    y = np.median(np.diff(logs, axis=0), axis=1)
    is_known = ~np.isnan(y)
    if is_known.sum() < 4 or None not in stated:
        return prior
    x = np.transpose([_centred([driver.growth(year) for year in years], is_known) for driver in drivers])
    residuals = y[is_known] - y[is_known].mean() - x @ prior
    x = x * [given is None for given in stated]
    change = np.zeros(len(drivers))
    # The noise is what the fit leaves, so the two are estimated in turn.
    for _ in range(3):
        noise = max((residuals - x @ change).var(ddof=1), MIN_GROWTH_DEVIATION**2)
        ridge = noise / ELASTICITY_DEVIATION**2 * np.eye(len(drivers))
        change = np.linalg.solve(x.T @ x + ridge, x.T @ residuals).astype(np.float64)
    return np.asarray(prior + change)


def _ended_years(origin: int, count: int) -> range:
    following = (origin + 1) // 12
    return range(following - count, following)


def _logs(percents: Sequence[float | None]) -> Floats:
    return np.asarray(np.log1p(np.array(percents, dtype=float) / 100))


def _centred(percents: Sequence[float | None], wanted: NDArray[np.bool_]) -> Floats:
    """An unknown year is taken as a usual one."""
    logs = _logs(percents)[wanted]
    return np.nan_to_num(logs - np.nanmean(logs)) if np.isfinite(logs).any() else np.zeros(len(logs))
