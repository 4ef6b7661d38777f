"""Empirical Bayes over the series of one origin: their median variances and growth shift the prior."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.models._gp import noise_weights
from bi_pipeline.revenue.models.auto import gp, kernels
from bi_pipeline.revenue.models.auto.preprocessing import PreparedSeries
from bi_pipeline.revenue.series import Floats, Frequency

ITERATIONS = 10
# Yearly growth in logarithms: of Brazilian revenue in general, and of revenue over prices.
USUAL_GROWTH, REAL_GROWTH = 0.073, 0.01
# The largest weight of the pooled values against the built-in ones, and the series needed for half of it.
GROWTH_SHARE, PRIOR_SHARE, HALF_WEIGHT_SERIES = 0.475, 0.59, 5
# The matrices of this many series stay in the processor's cache.
BLOCK_SIZE = 16


@dataclass(frozen=True, eq=False)
class FitBlock:
    """Series of about the same length, fitted in the same arrays."""

    prepared: Sequence[PreparedSeries]
    drifts: Floats
    baseline: Floats
    """(series, periods): the centre and the drift, which are the process's prior mean."""
    fit: gp.Fit


def fit_pooled(prepared: Sequence[PreparedSeries], horizon: int, context: ForecastContext) -> list[FitBlock]:
    """Fit series that have one frequency and one origin."""
    by_length = defaultdict(list)
    for item in prepared:
        by_length[-(-len(item.warped) // 12) * 12].append(item)
    series, growth = prepared[0].series, expected_growth(prepared, context)
    blocks = []
    for past, same_length in by_length.items():
        design = kernels.design(series.frequency, series.end, past, horizon)
        blocks += [
            _initial_block(same_length[at : at + BLOCK_SIZE], design, growth)
            for at in range(0, len(same_length), BLOCK_SIZE)
        ]

    fits = [block.fit for block in blocks]
    built_in, covariance = kernels.prior(fits[0].design.names)
    mean, precision = built_in, np.linalg.inv(covariance).astype(np.float64)
    for _ in range(ITERATIONS):
        fits = [gp.update(fit, mean, precision) for fit in fits]
        usual = np.median(np.vstack([fit.log_variances for fit in fits]), axis=0)
        mean = built_in + PRIOR_SHARE * _pooling_weight(len(prepared)) * (usual - built_in)
    return [FitBlock(b.prepared, b.drifts, b.baseline, fit) for b, fit in zip(blocks, fits, strict=True)]


def expected_growth(prepared: Sequence[PreparedSeries], context: ForecastContext) -> float:
    """What inflation suggests, moved towards the growth of the median series."""
    expected = USUAL_GROWTH
    if context.prices and prepared[0].series.frequency is Frequency.MONTHLY:
        index = np.log(context.prices.between(prepared[0].series.end - 60, prepared[0].series.end).values)
        rates = index[12:] - index[:-12]
        if np.isfinite(rates).any():
            expected = float(np.median(rates[np.isfinite(rates)])) + REAL_GROWTH
    growths = [growth for item in prepared if not np.isnan(growth := item.growth)]
    if growths:
        expected += GROWTH_SHARE * _pooling_weight(len(growths)) * (float(np.median(growths)) - expected)
    return expected


def _pooling_weight(series: int) -> float:
    """From 0 for a single series towards 1 for many."""
    return (series - 1) / (series - 1 + HALF_WEIGHT_SERIES)


def _initial_block(prepared: Sequence[PreparedSeries], design: kernels.Design, growth: float) -> FitBlock:
    past = design.past
    y, count_weights = np.full((len(prepared), past), np.nan), np.ones((len(prepared), past))
    for row, item in enumerate(prepared):
        y[row, -len(item.warped) :] = item.warped
        count_weights[row, -len(item.warped) :] = noise_weights(item.series)
    seen = ~np.isnan(y)
    drifts = growth * np.array([item.grows for item in prepared])
    baseline = np.outer(drifts, design.years)
    baseline += [[np.median(row[known])] for row, known in zip(y - baseline[:, :past], seen, strict=True)]

    # Each series starts at the prior's mean given a noise the size of its usual change.
    changes = [np.median(np.abs(np.diff(row[known]))) for row, known in zip(y, seen, strict=True)]
    mean, covariance = kernels.prior(design.names)
    noise = 2 * np.log(np.array(changes) + 1e-3) - 1.5
    log_variances = mean + np.outer(noise - mean[kernels.NOISE], covariance[kernels.NOISE] / covariance[0, 0])
    y, ones = np.where(seen, y - baseline[:, :past], 0.0), np.ones(y.shape)
    fit = gp.Fit(
        design, y, seen, count_weights, log_variances.clip(*gp.LOG_VARIANCE_BOUNDS), ones, ones, 0 * ones
    )
    return FitBlock(prepared, drifts, baseline, fit)
