"""Each model as a function from series and a horizon to forecasts."""

import time

import numpy as np

from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline_tests.benchmarks._revenue import peers


def ours(model):
    return lambda batch, horizon: [
        each.forecast for each in run_forecast(ForecastRequest(model, batch, horizon))
    ]


def alone(model):
    """As if each series were the only one in its file."""
    return lambda batch, horizon: [ours(model)([series], horizon)[0] for series in batch]


def peer(name, logs=False):
    there, back = (np.log, np.exp) if logs else (np.array, np.array)
    model = getattr(peers(), name)(season_length=12)

    def forecast(series, horizon):
        result = model.forecast(there(series.values), horizon, level=[95])
        return Forecast(*(back(result[column]) for column in ("mean", "lo-95", "hi-95")))

    return lambda batch, horizon: [forecast(series, horizon) for series in batch]


def timed(model, batch, horizon):
    """The forecasts and the processor seconds that each took, once the model is loaded."""
    model(batch[:1], horizon)
    started = time.process_time()
    forecasts = model(batch, horizon)
    return forecasts, (time.process_time() - started) / len(batch)
