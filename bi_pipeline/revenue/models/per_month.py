"""The study's model: one process for each calendar month, over the last five years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.models import ForecastOrError, _gp, _seasonal_gp
from bi_pipeline.revenue.series import Floats, Series

YEARS = 5
START = {"s2": 0.7, "theta1": 1.0, "theta3": 60.0, "noise": 0.1}
PERIODS = (12.0, 24.0, 36.0, 48.0, 60.0)
ITERATIONS = 100


@dataclass(frozen=True)
class _Folded:
    scale: _gp.Standardiser
    samples: _seasonal_gp.Samples
    """Row 0 is the calendar month that follows the origin."""


def forecast_many(batch: Sequence[Series], horizon: int, context: ForecastContext) -> list[ForecastOrError]:
    results: dict[Series, ForecastOrError] = {}
    folded: dict[Series, _Folded] = {}
    for series in batch:
        try:
            folded[series] = _fold(series)
        except UnsuitableSeriesError as error:
            results[series] = error

    if folded:
        samples = _seasonal_gp.Samples(
            np.vstack([each.samples.x for each in folded.values()]),
            np.vstack([each.samples.y for each in folded.values()]),
            np.vstack([each.samples.noise_weights for each in folded.values()]),
        )
        for series, hyperparameters in zip(folded, np.split(fit(samples), len(folded)), strict=True):
            results[series] = _forecast(folded[series], hyperparameters, series.end, horizon)
    return [results[series] for series in batch]


def fit(samples: _seasonal_gp.Samples) -> Floats:
    """Choose each process's θ2 with the rest at their start, then optimise the rest."""
    starts = np.array(
        [[(START | {"theta2": period})[name] for name in _seasonal_gp.NAMES] for period in PERIODS]
    )
    covariances = _seasonal_gp.covariance(starts[:, None], samples.x, samples.noise_weights)
    likelihoods = _gp.log_likelihood(covariances, samples.y)
    # Periods that the data cannot tell apart differ by rounding alone: the shortest of them wins.
    chosen = np.argmax(likelihoods >= likelihoods.max(axis=0) - 1e-9, axis=0)
    return _seasonal_gp.optimise(starts[chosen], samples, ITERATIONS)


def _fold(series: Series) -> _Folded:
    _gp.require_monthly(series)
    window = series.between(series.end - 12 * YEARS + 1, series.end)

    def grid(months: Floats) -> Floats:
        return months.reshape(YEARS, 12).T

    if (np.isfinite(grid(window.values)).sum(axis=1) < 2).any():
        raise UnsuitableSeriesError(f"needs two values for each calendar month in the last {YEARS} years")
    scale = _gp.Standardiser.of(window, min_values=24)
    x = (window.periods - max(window.start, series.start) + 1).astype(float)
    y = scale.standardised(window.values)
    weights = grid(_gp.noise_weights(window))
    # Each process forecasts at the mean count of its own calendar month.
    weights = weights * np.mean(1 / weights, axis=1, keepdims=True, where=np.isfinite(grid(y)))
    return _Folded(scale, _seasonal_gp.Samples(grid(x), grid(y), weights))


def _forecast(folded: _Folded, hyperparameters: Floats, origin: int, horizon: int) -> Forecast:
    samples = folded.samples
    years = -(-horizon // 12)
    x = np.hstack([samples.x, samples.x[:, -1:] + 12.0 * np.arange(1, years + 1)])
    weights = np.hstack([samples.noise_weights, np.ones((12, years))])
    prior = _seasonal_gp.covariance(hyperparameters, x, weights)
    means, covariances = _gp.predict(prior, samples.y)

    # Months of different names are independent; the same month in different years is not.
    year, row = np.divmod(np.arange(horizon), 12)
    covariance = covariances[row[:, None], year[:, None], year] * np.equal.outer(row, row)
    table = np.column_stack([hyperparameters, _gp.log_likelihood(prior[:, :YEARS, :YEARS], samples.y)])
    reported = {
        f"{month:02d}.{name}": value
        for month, values in enumerate(np.roll(table, origin + 1, axis=0).tolist(), start=1)
        for name, value in zip((*_seasonal_gp.NAMES, "log_likelihood"), values, strict=True)
    }
    return folded.scale.forecast(means[row, year], covariance, reported)
