"""A spectral mixture for short, noisy series, averaged over hyperparameters that NUTS samples."""

from bi_pipeline.revenue.forecast import Forecast, ForecastContext
from bi_pipeline.revenue.models import requires_extra
from bi_pipeline.revenue.series import Series

with requires_extra("spectral"):
    from bi_pipeline.revenue.models import _spectral, _spectral_nuts


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    return _spectral.forecast(series, horizon, _spectral_nuts.infer)
