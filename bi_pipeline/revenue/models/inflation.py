"""The study's baseline: last year's month, raised by the twelve-month IPCA known at the origin."""

from dataclasses import replace

import numpy as np

from bi_pipeline.revenue.distribution import rescaled
from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.models import _gp
from bi_pipeline.revenue.models._random_walk import repeat, repeated_from
from bi_pipeline.revenue.series import Series

# A month's IPCA is published in the next month, so the latest figure may trail the revenue a little.
MONTHS_LATE = 3


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    """The study gives no interval; this one is seasonal naive's, raised with the forecast."""
    _gp.require_monthly(series)
    rate = twelve_month_rate(context, series.end)
    repeated = repeat(series, horizon, 12)
    # A month that was missing last year is repeated from further back, and raised once for each year.
    years = (len(series.values) + np.arange(horizon) - repeated_from(series, horizon, 12)) // 12
    return replace(rescaled(repeated, (1 + rate) ** years), hyperparameters={"ipca_12_months": rate})


def twelve_month_rate(context: ForecastContext, origin: int) -> float:
    """Inflation over the twelve months to `origin`, or to the latest month shortly before that has it."""
    if context.prices is None:
        raise UnsuitableSeriesError('needs IPCA, as a series named "ipca" (monthly %) or "ipca_index"')
    index = context.prices.between(origin - 12 - MONTHS_LATE, origin).values
    before, now = index[:-12], index[12:]
    known = (before > 0) & (now > 0)
    if not known.any():
        raise UnsuitableSeriesError("needs IPCA for the twelve months to the origin")
    return float(now[known][-1] / before[known][-1] - 1)
