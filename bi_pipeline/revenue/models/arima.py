"""The ARIMA baseline, fitted by statsmodels, with its orders chosen as Hyndman and Khandakar (2008) do."""

import warnings
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.models import _gp, requires_extra
from bi_pipeline.revenue.series import Floats, Series

with requires_extra("arima"):
    from statsmodels.tools.sm_exceptions import ModelWarning
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.seasonal import STL
    from statsmodels.tsa.stattools import kpss

WINDOW = 600
# The share of the detrended variance that the season must explain to be differenced away.
STRONG_SEASON = 0.64


class _Orders(NamedTuple):
    p: int
    q: int
    seasonal_p: int
    seasonal_q: int


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    series = _gp.latest(series, WINDOW)
    scale = _gp.Standardiser.of(series, min_values=8)
    y = scale.standardised(series.values)
    season = series.frequency.season if series.observed.sum() >= 3 * series.frequency.season else 1
    # The search tries orders that fit badly on purpose; AICc rejects them, so their warnings are noise.
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        d, seasonal_d = _differences(y, season)
        orders, fitted = _search(y, season, d, seasonal_d)

    prediction = fitted.get_forecast(horizon)
    # Errors are correlated through the shocks that they share.
    responses = fitted.impulse_responses(horizon)
    shocks = np.tril(responses[np.subtract.outer(np.arange(horizon), np.arange(horizon))])
    shocks *= (prediction.se_mean / np.linalg.norm(shocks, axis=1))[:, None]
    reported = orders._asdict() | {"d": d, "seasonal_d": seasonal_d}
    return scale.forecast(prediction.predicted_mean, shocks @ shocks.T, reported)


def _differences(y: Floats, season: int) -> tuple[int, int]:
    """A seasonal difference if the season is strong, then plain ones while KPSS rejects stationarity."""
    known = np.flatnonzero(~np.isnan(y))
    y = np.interp(np.arange(known[0], known[-1] + 1), known, y[known])
    d = seasonal_d = 0
    if season > 1:
        parts = STL(y, period=season, seasonal=11, seasonal_deg=0).fit()
        if parts.resid.var() < (1 - STRONG_SEASON) * (parts.resid + parts.seasonal).var():
            y, seasonal_d = y[season:] - y[:-season], 1
    while d + seasonal_d < 2 and _is_nonstationary(y):
        y, d = np.diff(y), d + 1
    return d, seasonal_d


def _is_nonstationary(y: Floats) -> bool:
    lags = int(3 * len(y) ** 0.5 / 13)
    return bool(y.std() > 1e-9 and kpss(y, nlags=lags, result_object=True).pvalue < 0.05)


def _search(y: Floats, season: int, d: int, seasonal_d: int) -> tuple[_Orders, Any]:
    """From the best of three simple models, change one order at a time while the AICc falls."""

    @cache
    def fitted(orders: _Orders) -> Any:
        seasonal = (orders.seasonal_p, seasonal_d, orders.seasonal_q, season if season > 1 else 0)
        trend = ("c", "t", "n")[d + seasonal_d]
        return ARIMA(y, order=(orders.p, d, orders.q), seasonal_order=seasonal, trend=trend).fit(
            cov_type="none"
        )

    @cache
    def aicc(orders: _Orders) -> float:
        try:
            result = fitted(orders)
        except np.linalg.LinAlgError:
            return np.inf
        # A root on the unit circle can give a fine likelihood and a wild forecast.
        stable = (np.abs(np.concatenate([result.arroots, result.maroots])) > 1.001).all()
        return float(result.aicc) if stable and np.isfinite(result.aicc) else np.inf

    max_seasonal = int(season > 1)
    candidates = [
        _Orders(*each)
        for each in product(range(4), range(4), range(max_seasonal + 1), range(max_seasonal + 1))
    ]
    best = min(
        [_Orders(0, 0, 0, 0), _Orders(1, 0, max_seasonal, 0), _Orders(0, 1, 0, max_seasonal)], key=aicc
    )
    while True:
        nearby = min((each for each in candidates if np.abs(np.subtract(each, best)).sum() == 1), key=aicc)
        if aicc(nearby) >= aicc(best):
            break
        best = nearby
    if aicc(best) == np.inf:
        raise UnsuitableSeriesError("found no stable model")
    return best, fitted(best)
