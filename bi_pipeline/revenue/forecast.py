"""A forecasting model's inputs and outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from bi_pipeline.revenue.series import Floats, Series

MAX_MULTIPLE = 10
"""No interval goes beyond this multiple of the largest value seen or forecast."""


class UnsuitableSeriesError(Exception):
    """A model cannot forecast this series. The message completes "<model> ...": "needs 12 values"."""


@dataclass(frozen=True)
class ForecastContext:
    """What a model may use besides the series itself."""

    prices: Series | None = None
    """IPCA as a monthly index. Twelve-month inflation is the ratio of two values twelve months apart."""

    def until(self, origin: int) -> "ForecastContext":
        """What was known in the month `origin`."""
        known = self.prices.until(origin) if self.prices else None
        return ForecastContext(known if known and known.observed.any() else None)


@dataclass(frozen=True, eq=False)
class JointDistribution:
    """The distribution of the forecast periods together: a multivariate Student t, or a normal."""

    location: Floats
    """Shape (horizon,)."""
    covariance: Floats
    """Shape (horizon, horizon). For a Student t, its scale matrix."""
    degrees_of_freedom: float = np.inf
    unit: float | None = None
    """If given, the distribution is that of asinh(value / unit): a logarithm that allows zero and less."""
    floor: float = -np.inf
    """Outcomes under this value count as this value: 0 for a series that has never been negative."""
    ceiling: float = np.inf

    def bounded_by(self, series: Series) -> "JointDistribution":
        """A copy with a floor and a ceiling, since heavy tails on a log scale give absurd amounts."""
        lowest, largest = np.nanmin(series.values), np.nanmax(np.abs(series.values))
        # The limit grows with the forecast. The cap keeps sinh from overflowing.
        expected = np.abs(self.location).max()
        expected = expected if self.unit is None else self.unit * np.sinh(min(expected, 100))
        limit = float(MAX_MULTIPLE * max(largest, expected, self.unit or 0))
        return replace(self, floor=0.0 if lowest >= 0 else -limit, ceiling=limit)


@dataclass(frozen=True, eq=False)
class Decomposition:
    """A fit's trend, season and outliers, in the series' unit, from `start` to the horizon's end."""

    start: int
    trend: Floats
    season: Floats
    """What the time of year adds to the trend."""
    one_off: Floats
    """What is not expected to happen again; 0 in ordinary periods."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """The periods after the origin, with a 95% interval. Each array has shape (horizon,)."""

    point: Floats
    lower: Floats
    upper: Floats
    hyperparameters: Mapping[str, float] = field(default_factory=dict)
    """A model with one set per calendar month prefixes the month's number, as in `05.noise`."""
    joint: JointDistribution | None = None
    """Without it, the periods are taken as independent normals that have these intervals."""
    parts: Decomposition | None = None
