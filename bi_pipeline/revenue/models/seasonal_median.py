"""The median of the same month in the last three years: for series that are constant or mostly zero."""

from dataclasses import replace

import numpy as np
from scipy import special

from bi_pipeline.revenue.distribution import INTERVAL_LEVEL, INTERVAL_QUANTILES, from_joint, warp
from bi_pipeline.revenue.forecast import Forecast, ForecastContext, JointDistribution, UnsuitableSeriesError
from bi_pipeline.revenue.models import _gp
from bi_pipeline.revenue.models._occasional import split_occasional
from bi_pipeline.revenue.models._random_walk import CENT
from bi_pipeline.revenue.series import Floats, Series

FALLBACK = "naive"
CYCLES = 3
WINDOW = 60
# Cauchy tails: a series that is usually zero says little of how large a receipt can be.
DEGREES_OF_FREEDOM = 1.0
# Such series wake and sleep for many periods at a time. Without it, a year of zeros would be unthinkable.
CORRELATION = 0.6


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    cycle = series.frequency.season
    series = _gp.latest(series, WINDOW)
    split = split_occasional(series)
    regular = replace(series, values=(series.values - split.excess).round(6)) if split else series
    cycles = regular.between(series.end - CYCLES * cycle + 1, series.end).values.reshape(CYCLES, cycle)
    if np.isnan(cycles).all(axis=0).any():
        raise UnsuitableSeriesError(f"needs a recent value for each {series.frequency.unit} of the season")
    has_ended = (cycles[-1] == 0).all()
    usual = np.zeros(cycle) if has_ended else np.nanmedian(cycles, axis=0)

    sizes = np.abs(series.values[series.observed & (series.values != 0)])
    unit = float(np.median(sizes)) / 10 if len(sizes) else CENT
    half_width = _half_width(warp(regular.values, unit), cycle) if len(sizes) else 1.0
    scale = half_width / special.stdtrit(DEGREES_OF_FREEDOM, INTERVAL_QUANTILES[1])
    joint = JointDistribution(
        np.resize(warp(usual, unit), horizon),
        scale**2 * (CORRELATION + (1 - CORRELATION) * np.eye(horizon)),
        DEGREES_OF_FREEDOM,
        unit,
        occasional=split.ahead(horizon) if split else None,
    )
    return from_joint(joint.bounded_by(series))


def _half_width(warped: Floats, cycle: int) -> float:
    """Half the interval, from the changes over a cycle. In-sample errors of a median would be too small."""
    errors = np.abs(warped[cycle:] - warped[:-cycle])
    if np.isnan(errors).all():
        errors = np.abs(warped - np.nanmedian(warped))
    errors = errors[~np.isnan(errors)]
    # Receipts too rare to move the quantile still widen the interval, in proportion to their frequency.
    rare = min(errors.max(), 10 * errors.mean())
    # A constant series still needs an interval. It narrows as the series gets longer.
    return float(max(np.quantile(errors, INTERVAL_LEVEL), rare, 1 / len(warped) ** 2))
