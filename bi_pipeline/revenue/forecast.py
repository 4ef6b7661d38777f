"""A forecasting model's inputs and outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from bi_pipeline.revenue.series import Floats, Series

# No interval goes beyond a multiple of the largest value seen or forecast. It falls from the first figure
# towards the second as the series gets longer, and is halfway at this many values.
MAX_MULTIPLES, HALFWAY_VALUES = (10.0, 1.5), 6


class UnsuitableSeriesError(Exception):
    """A model cannot forecast this series. The message completes "<model> ...": "needs 12 values"."""


@dataclass(frozen=True)
class ForecastContext:
    """What a model may use besides the series itself."""

    prices: Series | None = None
    """IPCA as a monthly index. Twelve-month inflation is the ratio of two values twelve months apart."""
    stated_growth: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """The office's premises in percent, by the driver's name in lower case and by year."""

    def until(self, origin: int) -> "ForecastContext":
        """What was known in the month `origin`."""
        known = self.prices.until(origin) if self.prices else None
        return replace(self, prices=known if known and known.observed.any() else None)


@dataclass(frozen=True, eq=False)
class OccasionalReceipts:
    """Large receipts that come in some periods, on top of the regular flow. Arrays have shape (horizon,)."""

    chance: Floats
    log_size: Floats
    deviation: float
    """A receipt's logarithm is normal, with the mean `log_size` and this deviation."""
    mean: Floats
    """What they add to each period's expected value."""


@dataclass(frozen=True, eq=False)
class Reversal:
    """A change of level too recent to be trusted."""

    periods: int
    """How long it has lasted."""
    shift: float
    """What undoing it would add to the location."""
    chance: Floats
    """Shape (horizon,): that it has been undone by each period."""


@dataclass(frozen=True, eq=False)
class JointDistribution:
    """The distribution of the forecast periods together.

    Its regular flow is a multivariate Student t, or a normal. An outcome is

        factor × (regular flow + occasional receipts) + offset
    """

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
    occasional: OccasionalReceipts | None = None
    reversal: Reversal | None = None
    factor: Floats | float = 1.0
    offset: Floats | float = 0.0

    def bounded_by(self, series: Series) -> "JointDistribution":
        """A copy with a floor and a ceiling, since heavy tails on a log scale give absurd amounts."""
        lowest, largest = np.nanmin(series.values), np.nanmax(np.abs(series.values))
        # The limit grows with the forecast. The cap keeps sinh from overflowing.
        expected = np.abs(self.location).max()
        expected = expected if self.unit is None else self.unit * np.sinh(min(expected, 100))
        most, least = MAX_MULTIPLES
        multiple = least + (most - least) * HALFWAY_VALUES / (HALFWAY_VALUES + series.observed.sum())
        limit = float(multiple * max(largest, 2 * expected, self.unit or 0))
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
    mean: Floats | None = None
    """Where it differs from `point`, which is the median."""

    @property
    def expected(self) -> Floats:
        """The value to budget with. Revenue is skewed, so a sum of medians falls short."""
        return self.point if self.mean is None else self.mean
