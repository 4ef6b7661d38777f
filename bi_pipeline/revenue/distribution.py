"""Intervals, means and tail probabilities from a forecast's joint distribution."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import special

from bi_pipeline.revenue.forecast import Decomposition, Forecast, JointDistribution
from bi_pipeline.revenue.series import Floats

INTERVAL_LEVEL = 0.95
INTERVAL_QUANTILES = ((1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2)
DRAWS = 2048
BISECTIONS = 26
# A Student t on a log scale has no mean. The mean is that of a normal with this multiple of its squared
# scale, up to a limit.
MEAN_VARIANCE, MAX_MEAN_VARIANCE = 2.0, 0.6
# How far two periods' occasional receipts go together, in coming and in size: good years have several.
CHANCE_CORRELATION, SIZE_CORRELATION = 0.3, 0.4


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
    """The median, the interval and the mean of each period."""
    lower, point, upper = quantiles(joint, INTERVAL_QUANTILES[0], 0.5, INTERVAL_QUANTILES[1])
    # An interval that lies wholly under the floor still needs a width.
    upper = np.where(upper > lower, upper, lower + (joint.unit or 1) * _scales(joint))
    return Forecast(point, lower, upper, hyperparameters or {}, joint, parts, mean_of(joint))


def rescaled(forecast: Forecast, factor: Floats, offset: Floats | float = 0.0) -> Forecast:
    """The forecast of factor × outcome + offset. The factor is positive."""
    joint = joint_distribution(forecast)
    point, lower, upper, mean = (
        factor * each + offset for each in (forecast.point, forecast.lower, forecast.upper, forecast.expected)
    )
    joint = replace(joint, factor=factor * joint.factor, offset=factor * joint.offset + offset)
    return replace(forecast, point=point, lower=lower, upper=upper, mean=mean, joint=joint)


def quantiles(joint: JointDistribution, *probabilities: float) -> Floats:
    """(probabilities, horizon): each period's own quantiles, in the series' unit."""
    wanted = np.array(probabilities)[:, None]
    warped = joint.location + special.stdtrit(joint.degrees_of_freedom, wanted) * _scales(joint)
    if joint.occasional or joint.reversal:
        low, high = (np.full(warped.shape, warp(np.array(each), joint.unit)) for each in _bounds(joint))
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            is_above = _cdf(joint, middle) >= wanted
            low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
        # A regular flow that is constant, such as one of zeros, keeps its exact value.
        warped = np.where(np.abs(low - joint.location) < 1e-3, joint.location, low)
    return np.asarray(joint.factor * _outcomes(joint, warped) + joint.offset)


def tail_probability(joint: JointDistribution, actual: Floats) -> float:
    """The chance that the first periods miss by as much as `actual` does on average, either way.

    Over several periods the worst miss counts only as much as the second worst, so that one bad period
    is not mistaken for a run of them.
    """
    periods = len(actual)
    padded = np.resize(actual, len(joint.location))
    warped = warp((padded - joint.offset) / joint.factor, joint.unit)
    misses = (warped - joint.location)[:periods]
    if joint.occasional or joint.reversal:
        # The misses that would be as unlikely in the regular flow alone.
        below = _cdf(joint, warped).clip(1e-12, 1 - 1e-12)
        misses = (special.stdtrit(joint.degrees_of_freedom, below) * _scales(joint))[:periods]
    if periods > 1:
        second_worst = np.sort(np.abs(misses))[-2]
        misses = misses.clip(-second_worst, second_worst)
    deviations = misses.sum() / np.sqrt(joint.covariance[:periods, :periods].sum())
    return float(2 * special.stdtr(joint.degrees_of_freedom, -abs(deviations)))


def total_interval(forecast: Forecast, periods: int) -> tuple[float, float]:
    """The interval of the sum of the first `periods`, allowing for the correlation of their errors."""
    if periods <= 1:
        return float(forecast.lower[:periods].sum()), float(forecast.upper[:periods].sum())
    totals = sample_paths(forecast, periods).sum(axis=1)
    return sample_interval(totals, float(forecast.point[:periods].sum()))


def sample_interval(draws: Floats, estimate: float) -> tuple[float, float]:
    """The 95% interval of some draws, stretched if need be to hold the estimate."""
    lower, upper = np.sort(draws)[[int(tail * len(draws)) for tail in INTERVAL_QUANTILES]]
    return float(min(lower, estimate)), float(max(upper, estimate))


def sample_paths(forecast: Forecast, periods: int) -> Floats:
    """(DRAWS, periods): seeded outcomes of the first periods."""
    joint = joint_distribution(forecast)
    variances, axes = np.linalg.eigh(joint.covariance[:periods, :periods])
    root = (axes * np.sqrt(variances.clip(0))) @ axes.T
    warped = joint.location[:periods] + _standard_draws(periods, joint.degrees_of_freedom) @ root
    if reversal := joint.reversal:
        warped += reversal.shift * (_mixture_draws(periods)[0] < reversal.chance[:periods])
    paths = _outcomes(joint, warped)
    if receipts := joint.occasional:
        _, uniform, normal = _mixture_draws(periods)
        sizes = np.exp(receipts.log_size[:periods] + receipts.deviation * normal)
        paths = np.minimum(paths + sizes * (uniform < receipts.chance[:periods]), joint.ceiling)
    factor, offset = (np.resize(each, periods) for each in (joint.factor, joint.offset))
    return np.asarray(factor * paths + offset)


def occasional_mean(forecast: Forecast) -> Floats:
    """What occasional receipts are expected to bring in each period."""
    joint = forecast.joint
    return (
        joint.factor * joint.occasional.mean if joint and joint.occasional else np.zeros(len(forecast.point))
    )


def mean_of(joint: JointDistribution) -> Floats:
    """Each period's expected value, in the series' unit."""
    mean = _outcomes(joint, joint.location)
    if reversal := joint.reversal:
        mean = mean + reversal.chance * (_outcomes(joint, joint.location + reversal.shift) - mean)
    if joint.unit:
        variances = MAX_MEAN_VARIANCE * np.tanh(MEAN_VARIANCE * _scales(joint) ** 2 / MAX_MEAN_VARIANCE)
        mean = mean * np.exp(variances / 2)
    return joint.factor * (mean + (joint.occasional.mean if joint.occasional else 0.0)) + joint.offset


def _cdf(joint: JointDistribution, warped: Floats) -> Floats:
    """Each period's chance of an outcome up to `warped`, before the factor and the offset."""

    def regular(location: Floats) -> Floats:
        return np.asarray(special.stdtr(joint.degrees_of_freedom, (warped - location) / _scales(joint)))

    below = regular(joint.location)
    if reversal := joint.reversal:
        below += reversal.chance * (regular(joint.location + reversal.shift) - below)
    if receipts := joint.occasional:
        # Beside such a receipt, the scatter of the regular flow hardly counts.
        sizes = np.maximum(unwarp(warped, joint.unit) - _outcomes(joint, joint.location), 1e-300)
        with_receipt = special.ndtr((np.log(sizes) - receipts.log_size) / receipts.deviation)
        below += receipts.chance * (with_receipt - below)
    return below


def _bounds(joint: JointDistribution) -> tuple[float, float]:
    assert np.isfinite([joint.floor, joint.ceiling]).all(), "a mixture is bounded by its series"
    return joint.floor, joint.ceiling


def _scales(joint: JointDistribution) -> Floats:
    return np.sqrt(joint.covariance.diagonal())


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


@cache
def _mixture_draws(periods: int) -> tuple[Floats, Floats, Floats]:
    """For each path: a uniform for its reversal, and a uniform and a normal for each period's receipt."""
    random = np.random.default_rng(1)

    def normals(correlation: float) -> Floats:
        shared, own = random.standard_normal((DRAWS, 1)), random.standard_normal((DRAWS, periods))
        return np.asarray(np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own)

    return random.random((DRAWS, 1)), special.ndtr(normals(CHANCE_CORRELATION)), normals(SIZE_CORRELATION)
