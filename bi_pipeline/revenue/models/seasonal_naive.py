"""The same month of last year; for a daily series, the same day of last week."""

from bi_pipeline.revenue.forecast import Forecast, ForecastContext
from bi_pipeline.revenue.models._random_walk import repeat
from bi_pipeline.revenue.series import Series

FALLBACK = "naive"


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    return repeat(series, horizon, series.frequency.season)
