"""The default model: a Gaussian process with a trend, a season, level shifts and one-off periods."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bi_pipeline.revenue.distribution import from_joint, mean_of, unwarp
from bi_pipeline.revenue.forecast import (
    Decomposition,
    Forecast,
    ForecastContext,
    JointDistribution,
    Reversal,
    UnsuitableSeriesError,
)
from bi_pipeline.revenue.models import ForecastOrError
from bi_pipeline.revenue.models.auto import gp
from bi_pipeline.revenue.models.auto.pooling import FitBlock, fit_pooled
from bi_pipeline.revenue.models.auto.preprocessing import PreparedSeries, prepare
from bi_pipeline.revenue.series import Floats, Frequency, Series

POOLED = True
FALLBACK = "seasonal_median"

DEGREES_OF_FREEDOM = 3.0
ONE_OFF_WEIGHT = 5.0
"""A period whose noise is given this many times the usual variance is shown as a one-off."""
LATER_YEAR_VARIANCE = 0.6
"""The other constants were fitted a year ahead. Each later year needs this much more variance."""
# A change of level is in doubt for this many periods. The chance that it is undone starts from the first
# figure in the period after the origin, rises to the second, and fades with the age of the change.
DOUBTED_PERIODS = 6
REVERSAL_CHANCES, REVERSAL_FADE_PERIODS = (0.25, 0.5), 12.0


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
        covariance = prediction.covariance[row]
        joint = JointDistribution(
            fitted[past:],
            covariance,
            DEGREES_OF_FREEDOM,
            unit,
            occasional=item.split.ahead(len(covariance)) if item.split else None,
            reversal=_reversal(prediction.shifts[row], covariance),
        ).bounded_by(item.plausible)

        level, ordinary = (unwarp(each, unit).clip(joint.floor, joint.ceiling) for each in (trend, fitted))
        is_one_off = (fit.noise_weights[row, first:] >= ONE_OFF_WEIGHT) | ~fit.seen[row, first:]
        one_off = np.zeros(len(level))
        one_off[:past] = np.where(is_one_off & series.observed, series.values - ordinary[:past], 0.0)
        variances = dict(zip(fit.design.names, np.exp(fit.log_variances[row]).tolist(), strict=True))
        forecast = from_joint(
            _widened(joint) if series.frequency is Frequency.MONTHLY else joint,
            variances | {"drift": float(block.drifts[row])},
            Decomposition(series.start, level, ordinary - level, one_off),
        )
        yield replace(forecast, mean=mean_of(joint))


def _widened(joint: JointDistribution) -> JointDistribution:
    years = np.arange(1, len(joint.location) + 1) / 12
    stretch = np.sqrt(1 + LATER_YEAR_VARIANCE * np.maximum(years - 1, 0))
    return replace(joint, covariance=joint.covariance * np.outer(stretch, stretch))


def _reversal(shifts: Floats, covariance: Floats) -> Reversal | None:
    """The undoing of the latest changes of level, if they stand out from the noise."""
    recent = shifts[-DOUBTED_PERIODS:]
    if recent.sum() ** 2 < 4 * covariance[0, 0]:
        return None
    periods = len(recent) - int(np.argmax(np.abs(recent)))
    soon, in_the_end = REVERSAL_CHANCES
    chance = in_the_end - (in_the_end - soon) * 0.7 ** np.arange(len(covariance))
    return Reversal(periods, -float(recent.sum()), chance * np.exp(-periods / REVERSAL_FADE_PERIODS))
