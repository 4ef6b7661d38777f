"""The default model: a Gaussian process with a trend, a season, level shifts and one-off periods."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from bi_pipeline.revenue.distribution import from_joint, unwarp
from bi_pipeline.revenue.forecast import (
    Decomposition,
    Forecast,
    ForecastContext,
    JointDistribution,
    UnsuitableSeriesError,
)
from bi_pipeline.revenue.models import ForecastOrError
from bi_pipeline.revenue.models.auto import gp
from bi_pipeline.revenue.models.auto.pooling import FitBlock, fit_pooled
from bi_pipeline.revenue.models.auto.preprocessing import PreparedSeries, prepare
from bi_pipeline.revenue.series import Series

POOLED = True
FALLBACK = "seasonal_median"

DEGREES_OF_FREEDOM = 3.0
ONE_OFF_WEIGHT = 5.0
"""A period whose noise is given this many times the usual variance is shown as a one-off."""


def forecast_many(batch: Sequence[Series], horizon: int, context: ForecastContext) -> list[ForecastOrError]:
    results: dict[Series, ForecastOrError] = {}
    # Only series with the same origin inform each other, so that none learns from its own future.
    by_origin: dict[object, dict[PreparedSeries, Series]] = defaultdict(dict)
    for series in batch:
        try:
            item = prepare(series)
        except UnsuitableSeriesError as error:
            results[series] = error
        else:
            by_origin[series.frequency, series.end][item] = series
    for originals in by_origin.values():
        for block in fit_pooled(list(originals), horizon, context):
            results.update(zip((originals[each] for each in block.prepared), _forecasts(block), strict=True))
    return [results[series] for series in batch]


def _forecasts(block: FitBlock) -> Iterator[Forecast]:
    fit, prediction = block.fit, gp.predict(block.fit)
    for row, item in enumerate(block.prepared):
        series, unit, past = item.series, item.unit, len(item.warped)
        first = fit.design.past - past
        trend = (block.baseline[row] + prediction.trend[row])[first:]
        fitted = trend + prediction.season[row, first:]
        joint = JointDistribution(
            fitted[past:], prediction.covariance[row], DEGREES_OF_FREEDOM, unit
        ).bounded_by(series)

        level, ordinary = (unwarp(each, unit).clip(joint.floor, joint.ceiling) for each in (trend, fitted))
        is_one_off = series.observed & (fit.noise_weights[row, first:] >= ONE_OFF_WEIGHT)
        one_off = np.zeros(len(level))
        one_off[:past] = np.where(is_one_off, series.values - ordinary[:past], 0.0)
        variances = dict(zip(fit.design.names, np.exp(fit.log_variances[row]).tolist(), strict=True))
        yield from_joint(
            joint,
            variances | {"drift": float(block.drifts[row])},
            Decomposition(series.start, level, ordinary - level, one_off),
        )
