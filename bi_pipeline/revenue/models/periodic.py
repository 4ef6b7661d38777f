"""The study's single process over all months, with the hyperparameters of its illustration."""

from functools import lru_cache

import numpy as np

from bi_pipeline.revenue.forecast import Forecast, ForecastContext
from bi_pipeline.revenue.models import _gp, _seasonal_gp
from bi_pipeline.revenue.series import Floats, Series

PUBLISHED = {"s2": 1.0, "theta1": 0.3, "theta3": 60.0, "noise": 0.1, "theta2": 12.0}
# Fifty years bound the cubic cost; the kernel forgets a season in about fifteen.
WINDOW = 600


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    _gp.require_monthly(series)
    series = _gp.latest(series, WINDOW)
    scale = _gp.Standardiser.of(series, min_values=12)
    y = scale.standardised(series.values)
    n = len(y)
    weights = np.concatenate([_gp.noise_weights(series), np.ones(horizon)])

    signal = _signal(n + horizon)
    noise = PUBLISHED["noise"] if series.counts is None else _fitted_noise(signal[:n, :n], weights[:n], y)
    covariance = signal + np.diag(noise * weights)
    likelihood = float(_gp.log_likelihood(covariance[:n, :n], y))
    reported = PUBLISHED | {"noise": noise, "log_likelihood": likelihood}
    return scale.forecast(*_gp.predict(covariance, y), reported)


@lru_cache(maxsize=4)
def _signal(months: int) -> Floats:
    """The kernel without its noise, which series of one length share."""
    published = np.array([PUBLISHED[name] for name in _seasonal_gp.NAMES])
    return _seasonal_gp.covariance(published, np.arange(1.0, months + 1), np.zeros(months))


def _fitted_noise(signal: Floats, weights: Floats, y: Floats) -> float:
    """The likeliest noise variance of a month with the mean count."""
    from scipy.optimize import minimize_scalar

    def loss(log_noise: float) -> float:
        return -float(_gp.log_likelihood(signal + np.diag(np.exp(log_noise) * weights), y))

    return float(np.exp(minimize_scalar(loss, bounds=np.log([1e-5, 1e2]), options={"xatol": 1e-3}).x))
