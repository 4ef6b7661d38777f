"""Intervals and tail probabilities from a forecast's joint distribution."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from scipy import special

from bi_pipeline.revenue.forecast import Decomposition, Forecast, JointDistribution
from bi_pipeline.revenue.series import Floats

INTERVAL_LEVEL = 0.95
INTERVAL_QUANTILES = ((1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2)
DRAWS = 2048


def warp(values: Floats, unit: float | None) -> Floats:
    """asinh(values / unit), a logarithm that allows zero and less. With no unit, the values themselves."""
    return values if unit is None else np.arcsinh(values / unit)


def unwarp(values: Floats, unit: float | None) -> Floats:
    return values if unit is None else unit * np.sinh(values)


def joint_distribution(forecast: Forecast) -> JointDistribution:
    """The forecast's own distribution, or independent normals that have its intervals."""
    if forecast.joint:
        return forecast.joint
    deviations = (forecast.upper - forecast.lower) / (2 * special.ndtri(INTERVAL_QUANTILES[1]))
    return JointDistribution(forecast.point, np.diag(deviations**2))


def from_joint(
    joint: JointDistribution,
    hyperparameters: Mapping[str, float] | None = None,
    parts: Decomposition | None = None,
) -> Forecast:
    """The median and the interval of each period."""
    lower, point, upper = (
        quantile(joint, probability) for probability in (INTERVAL_QUANTILES[0], 0.5, INTERVAL_QUANTILES[1])
    )
    # An interval that lies wholly under the floor still needs a width.
    upper = np.where(upper > lower, upper, lower + (joint.unit or 1) * np.sqrt(np.diag(joint.covariance)))
    return Forecast(point, lower, upper, hyperparameters or {}, joint, parts)


def quantile(joint: JointDistribution, probability: float) -> Floats:
    """Each period's own quantile, in the series' unit."""
    margin = special.stdtrit(joint.degrees_of_freedom, probability) * np.sqrt(np.diag(joint.covariance))
    return _outcomes(joint, joint.location + margin)


def tail_probability(joint: JointDistribution, actual: Floats) -> float:
    """The chance that the first periods miss by as much as `actual` does on average, either way.

    Over several periods the worst miss counts only as much as the second worst, so that one bad period
    is not mistaken for a run of them.
    """
    periods = len(actual)
    misses = warp(actual, joint.unit) - joint.location[:periods]
    if periods > 1:
        second_worst = np.sort(np.abs(misses))[-2]
        misses = misses.clip(-second_worst, second_worst)
    deviations = misses.sum() / np.sqrt(joint.covariance[:periods, :periods].sum())
    return float(2 * special.stdtr(joint.degrees_of_freedom, -abs(deviations)))


def total_interval(forecast: Forecast, periods: int) -> tuple[float, float]:
    """The interval of the sum of the first `periods`, allowing for the correlation of their errors."""
    if periods <= 1:
        return float(forecast.lower[:periods].sum()), float(forecast.upper[:periods].sum())
    joint = joint_distribution(forecast)
    variances, axes = np.linalg.eigh(joint.covariance[:periods, :periods])
    root = (axes * np.sqrt(variances.clip(0))) @ axes.T
    paths = joint.location[:periods] + _standard_draws(periods, joint.degrees_of_freedom) @ root
    totals = _outcomes(joint, paths).sum(axis=1)
    lower, upper = np.sort(totals)[[int(tail * DRAWS) for tail in INTERVAL_QUANTILES]]
    total = forecast.point[:periods].sum()
    return float(min(lower, total)), float(max(upper, total))


def _outcomes(joint: JointDistribution, warped: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return unwarp(warped, joint.unit).clip(joint.floor, joint.ceiling)


@cache
def _standard_draws(periods: int, degrees_of_freedom: float) -> Floats:
    """Seeded draws of a standard multivariate t, in antithetic pairs so that they are symmetric."""
    random = np.random.default_rng(0)
    draws = random.standard_normal((DRAWS // 2, periods))
    if np.isfinite(degrees_of_freedom):
        evenly = (np.arange(len(draws)) + 0.5) / len(draws)
        draws /= np.sqrt(special.chdtri(degrees_of_freedom, evenly) / degrees_of_freedom)[:, None]
    return np.concatenate([draws, -draws])
