"""Synthetic revenue whose truth is known, and short ways to forecast it."""

from dataclasses import replace

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.projection import Projection
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline.revenue.series import Series
from bi_pipeline.settings.revenue import RevenueSettings

START = Month(2015, 1).index
SEASON = np.array([0.9, 0.8, 0.9, 1.0, 1.2, 2.5, 1.1, 1.0, 0.9, 0.9, 1.0, 1.2])


def truth(months, growth=0.06):
    return 1e6 * np.exp(growth * np.arange(months) / 12) * np.resize(SEASON, months)


def revenue(months=60, seed=0, noise=0.04, growth=0.06):
    scatter = np.exp(np.random.default_rng(seed).normal(0, noise, months))
    return Series(f"tax {seed}", START, truth(months, growth) * scatter)


def scaled(series, where, factor):
    values = series.values.copy()
    values[where] *= factor
    return replace(series, values=values)


def run_model(batch, horizon=12, prices=None, model="auto"):
    return run_forecast(ForecastRequest(model, batch, horizon, ForecastContext(prices)))


def auto(series, horizon=12, others=(), prices=None):
    result = run_model([series, *others], horizon, prices)[0]
    assert result.model == "auto", result.reason
    return result.forecast


def named(name, seed=0, size=1, months=60):
    return replace(scaled(revenue(months, seed), slice(None), size), name=name)


def projection(batch, parts=(), prices=None, **settings):
    whole = SeriesBatch(tuple(batch), ForecastContext(prices), tuple(parts))
    return Projection(whole, batch, RevenueSettings(**settings))


def project(batch, parts=(), model="auto", horizon=12, **settings):
    """Each result by its series' name."""
    return {each.series.name: each for each in projection(batch, parts, **settings).run(model, horizon)}
