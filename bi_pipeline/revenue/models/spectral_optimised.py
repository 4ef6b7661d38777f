"""The spectral mixture with one set of hyperparameters, tuned by Bayesian optimisation."""

from bi_pipeline.revenue.forecast import Forecast, ForecastContext
from bi_pipeline.revenue.models import requires_extra
from bi_pipeline.revenue.series import Series

with requires_extra("spectral"):
    from bi_pipeline.revenue.models import _spectral, _spectral_search


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    return _spectral.forecast(series, horizon, _spectral_search.infer)
