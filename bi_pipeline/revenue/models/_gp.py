"""What the published Gaussian processes share: standardising, weighted noise and the textbook equations.

The equations take any number of leading batch axes, and each process's result is the same, to the bit,
whatever else is in its batch.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bi_pipeline.revenue.forecast import Forecast, JointDistribution, UnsuitableSeriesError
from bi_pipeline.revenue.series import Floats, Frequency, Series

# The studies draw their 95% intervals at two standard deviations.
INTERVAL_DEVIATIONS = 2.0


@dataclass(frozen=True)
class Standardiser:
    """The mean and standard deviation of the training values."""

    mean: float
    deviation: float

    @classmethod
    def of(cls, series: Series, min_values: int) -> "Standardiser":
        """Refuses a series with fewer than `min_values` values, or with nothing to standardise by."""
        known = series.values[series.observed]
        if len(known) < min_values:
            raise UnsuitableSeriesError(f"needs {min_values} values")
        if known.min() == known.max():
            raise UnsuitableSeriesError("needs values that vary")
        return cls(float(known.mean()), float(known.std()))

    def standardised(self, values: Floats) -> Floats:
        return (values - self.mean) / self.deviation

    def forecast(self, mean: Floats, covariance: Floats, hyperparameters: Mapping[str, float]) -> Forecast:
        """A standardised normal prediction, in the series' own unit."""
        point = self.mean + self.deviation * mean
        covariance = self.deviation**2 * covariance
        margin = INTERVAL_DEVIATIONS * np.sqrt(np.diag(covariance))
        return Forecast(
            point, point - margin, point + margin, hyperparameters, JointDistribution(point, covariance)
        )


def require_monthly(series: Series) -> None:
    if series.frequency is not Frequency.MONTHLY:
        raise UnsuitableSeriesError("needs a monthly series")


def latest(series: Series, periods: int) -> Series:
    """The series' last `periods`, or all of a shorter one."""
    return series.between(max(series.start, series.end - periods + 1), series.end)


def noise_weights(series: Series) -> Floats:
    """Each period's noise variance, as a multiple of that of a period with the mean count.

    An average over n events has noise variance factor / n, and a forecast assumes the mean n, so its
    weight is 1. So is the weight of a period with no count. A count of zero is taken as the least seen.
    """
    if series.counts is None or not (series.observed & (series.counts > 0)).any():
        return np.ones(len(series.values))
    counts = np.where(series.observed, series.counts, np.nan)
    counts = np.maximum(counts, counts[counts > 0].min())
    return np.asarray(np.nan_to_num(np.nanmean(counts) / counts, nan=1.0))


def diagonal(variances: Floats) -> Floats:
    """(..., n) to (..., n, n)."""
    return variances[..., None] * np.eye(variances.shape[-1])


def without_gaps(covariance: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Mask each NaN in `y` as an independent unit normal observed at 0, so that it has no effect."""
    known = ~np.isnan(y)
    pairs = known[..., :, None] & known[..., None, :]
    return np.where(pairs, covariance, np.eye(y.shape[-1])), np.where(known, y, 0.0)


def log_likelihood(covariance: Floats, y: Floats) -> Floats:
    """The log density of `y` (..., n), gaps left out, under a centred normal (..., n, n)."""
    count = (~np.isnan(y)).sum(axis=-1)
    covariance, y = without_gaps(covariance, y)
    mahalanobis = (y * np.linalg.solve(covariance, y[..., None])[..., 0]).sum(axis=-1)
    return np.asarray(
        -0.5 * (mahalanobis + np.linalg.slogdet(covariance).logabsdet + count * np.log(2 * np.pi))
    )


def predict(covariance: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The mean (..., h) and covariance (..., h, h) of what follows `y` (..., n).

    `covariance` (..., n + h, n + h) is over the past and the future together, noise included.
    """
    n = y.shape[-1]
    cross = np.where(np.isnan(y)[..., None], 0.0, covariance[..., :n, n:])
    past, y = without_gaps(covariance[..., :n, :n], y)
    gain = np.linalg.solve(past, cross)
    return (gain * y[..., None]).sum(axis=-2), covariance[..., n:, n:] - cross.mT @ gain
