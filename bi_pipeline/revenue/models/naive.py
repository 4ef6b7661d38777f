"""The latest value. It needs only one, which makes it the last resort of every other model."""

from bi_pipeline.revenue.forecast import Forecast, ForecastContext
from bi_pipeline.revenue.models._random_walk import repeat
from bi_pipeline.revenue.series import Series

FALLBACK = None


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    return repeat(series, horizon, 1)
