"""The kernels that `auto` adds up, and the prior on each one's variance.

The numbers were fitted to out-of-sample errors on development data, by `benchmarks/_fit_constants.py`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.month import Month
from bi_pipeline.revenue.models.auto.workdays import working_days
from bi_pipeline.revenue.series import Floats, Frequency

# A log variance is normal, with a mean, a deviation of its own, and a loading on a factor that all share:
# a series that is volatile in one way tends to be volatile in the others.
PRIORS = {
    "noise": (-5.75, 0.56, 2.04),
    "steps": (-7.65, 0.56, 1.38),
    "short_swings": (-7.91, 1.72, 1.2),
    "long_swings": (-5.0, 1.17, 0.72),
    "bend": (-6.72, 0.8, 0.49),
    "slope": (-7.84, 1.34, -0.04),
    "season": (-5.08, 3.99, 0.29),
    "passing_season": (-4.31, 0.89, 1.95),
    "smooth_season": (-5.79, 0.79, 1.58),
    "quarters": (-9.12, 2.75, 1.22),
    "working_days": (-3.24, 0.88, 1.81),
    "last_working_days": (-3.53, 1.08, 1.11),
}
NOISE, STEPS, KERNELS = 0, 1, slice(2, None)
"""Where each variance is. Noise and steps have a weight per period, so they have no fixed matrix."""

SHORT_MONTHS, LONG_MONTHS, BEND_MONTHS = 6.9, 15.7, 60.0
SEASON_DECAY_CYCLES = 1.78
SMOOTHNESS = 0.7
# Noise and steps this many periods ago count as e times larger, so that old periods have less weight.
FORGETTING_PERIODS = 59.0
RECENT_PERIODS = 7.2


@dataclass(frozen=True, eq=False)
class Design:
    """What series with the same periods share: `past` periods up to the origin, then those to forecast."""

    names: tuple[str, ...]
    past: int
    years: Floats
    """(periods,), from the origin."""
    kernels: Floats
    """(kernels, periods, periods), at unit variance."""
    seasonal: NDArray[np.bool_]
    """(kernels,): whether each belongs to the season, not to the trend."""
    noise_sizes: Floats
    step_sizes: Floats
    """(periods,): the usual noise and step of each period, as multiples of their variances."""
    same_season: Floats
    recent: Floats
    """(periods, past): how much each period's noise resembles that of each other one, in these two ways."""

    @cached_property
    def past_kernels(self) -> Floats:
        return np.ascontiguousarray(self.kernels[:, : self.past, : self.past])


def design(frequency: Frequency, origin: int, past: int, horizon: int) -> Design:
    periods = np.arange(1 - past, horizon + 1)
    lags = np.abs(periods[:, None] - periods)
    # A daily series takes the monthly priors period for period, with the week for its season.
    months = 12 if frequency is Frequency.YEARLY else 1
    years = periods * months / 12
    trend = _trend(lags * months, years)
    season = _season(lags, frequency.season) if frequency.season > 1 else {}
    if frequency is Frequency.MONTHLY:
        season |= _calendar(lags, Month.from_index(origin + 1 - past))
    age = np.maximum(-periods, 0)
    others = (lags > 0)[:, :past]
    # Every period to forecast is as volatile as the first, since the end of a volatile run is unknown.
    recent = np.exp(-lags[np.minimum(np.arange(len(periods)), past), :past] / RECENT_PERIODS)
    return Design(
        names=("noise", "steps", *trend, *season),
        past=past,
        years=years,
        kernels=np.array([*trend.values(), *season.values()]),
        seasonal=np.arange(len(trend) + len(season)) >= len(trend),
        noise_sizes=np.exp(age / FORGETTING_PERIODS),
        step_sizes=months * np.exp(age / FORGETTING_PERIODS),
        same_season=1.0 * others * (lags[:, :past] % frequency.season == 0) * bool(season),
        recent=others * recent,
    )


def prior(names: tuple[str, ...]) -> tuple[Floats, Floats]:
    """The mean and covariance of the log variances."""
    mean, deviation, loading = np.array([PRIORS[name] for name in names]).T
    return mean, np.diag(deviation**2) + np.outer(loading, loading)


def _trend(month_lags: NDArray[np.int64], years: Floats) -> dict[str, Floats]:
    distance = np.sqrt(3) * month_lags / BEND_MONTHS
    return {
        "short_swings": np.exp(-month_lags / SHORT_MONTHS),
        "long_swings": np.exp(-month_lags / LONG_MONTHS),
        # Matérn 3/2, scaled so that its variance is that of the yearly slope.
        "bend": (1 + distance) * np.exp(-distance) * (BEND_MONTHS / 12) ** 2 / 3,
        "slope": np.outer(years, years),
    }


def _season(lags: NDArray[np.int64], cycle: int) -> dict[str, Floats]:
    same = lags % cycle == 0
    smooth = np.exp(-2 * (np.sin(np.pi * np.arange(cycle) / cycle) / SMOOTHNESS) ** 2)
    return {
        "season": same - 1 / cycle,
        "passing_season": same * np.exp(-lags / (cycle * SEASON_DECAY_CYCLES)),
        "smooth_season": (smooth - smooth.mean())[lags % cycle],
    }


def _calendar(lags: NDArray[np.int64], first: Month) -> dict[str, Floats]:
    days = np.log(working_days(first - 1, first + len(lags) - 1) / 21)
    return {
        "quarters": (lags % 3 == 0) - 1 / 3,
        "working_days": np.outer(days[1:], days[1:]),
        # Most taxes are paid in the month after the trade that they fall on.
        "last_working_days": np.outer(days[:-1], days[:-1]),
    }
