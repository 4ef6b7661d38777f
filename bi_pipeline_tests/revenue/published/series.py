"""Synthetic series for the published models, and a short way to run one."""

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline.revenue.series import Series

START = Month(2005, 1).index
SEASON = np.array([3, 2, 3, 4, 9, 14, 8, 6, 5, 4, 4, 3], float)


def seasonal(months=60, seed=0, noise=0.5, start=START, name="s"):
    t = np.arange(months)
    values = 20 + 0.1 * t + SEASON[(start + t) % 12] + np.random.default_rng(seed).normal(0, noise, months)
    return Series(name, start, values)


def averages(seed, usual_last_year=True):
    """Six years of monthly averages over a handful to hundreds of events, about a trend and a season."""
    random = np.random.default_rng(seed)
    t = np.arange(72)
    counts = np.ceil(random.lognormal(3, 1.2, 72))
    if usual_last_year:
        counts[-12:] = round(counts[:-12].mean())
    level = 100 + random.normal(0.1, 0.05) * t + 5 * np.sin(2 * np.pi * (t / 12 + random.random()))
    values = level + [random.normal(0, 30, int(count)).mean() for count in counts]
    return Series(f"average {seed}", START, values, counts=counts)


def ask(model, series, horizon=12, prices=None):
    return run_forecast(ForecastRequest(model, [series], horizon, ForecastContext(prices), fallback=False))[0]


def forecast(model, series, horizon=12, prices=None):
    result = ask(model, series, horizon, prices)
    assert result.forecast, result.reason
    return result.forecast


def deviation(forecast):
    return (forecast.upper - forecast.lower) / 4
