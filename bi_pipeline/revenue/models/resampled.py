"""Partition resampling (Winarni and others): hyperparameters averaged over samples of a long series."""

from dataclasses import astuple

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.revenue.forecast import Forecast, ForecastContext
from bi_pipeline.revenue.models import _banded_gp, _gp
from bi_pipeline.revenue.series import Floats, Frequency, Series

SAMPLE_SHARE = 0.6
REPEATS = 20
# Eleven years of days. A very smooth series has no narrow band, and its cost is cubic.
WINDOW = 4000


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    series = _gp.latest(series, WINDOW)
    scale = _gp.Standardiser.of(series, min_values=20)
    x = time_axis(series, horizon)
    every_period = _banded_gp.Points(x, scale.standardised(series.values), _gp.noise_weights(series))
    points = every_period.at(np.flatnonzero(series.observed))

    kernel = averaged_kernel(points, np.random.default_rng(0))
    reported = {
        "length_scale": kernel.length,
        "signal_variance": kernel.signal * scale.deviation**2,
        "noise_variance": kernel.noise * scale.deviation**2,
    }
    return scale.forecast(*_banded_gp.predict(kernel, points, x[-horizon:]), reported)


def time_axis(series: Series, horizon: int) -> Floats:
    """The time of each period, and of `horizon` more.

    A day of the week that never has a value takes no time, so Monday follows Friday in a series of
    working days. Such a day gets the forecast of the next working day.
    """
    periods = np.arange(len(series.values) + horizon)
    if series.frequency is not Frequency.DAILY:
        return periods.astype(float)
    working = np.isin(periods % 7, np.flatnonzero(series.observed) % 7)
    return np.asarray(np.cumsum(working) - working, float)


def averaged_kernel(points: _banded_gp.Points, random: np.random.Generator) -> _banded_gp.Kernel:
    samples = [points.at(stratified_indices(len(points.y), random)) for _ in range(REPEATS)]
    start = _banded_gp.fit(samples[0], _banded_gp.grid_search(samples[0]))
    kernels = [astuple(kernel) for kernel in _banded_gp.refit(samples, start)]
    return _banded_gp.Kernel(*np.mean(kernels, axis=0).tolist())


def stratified_indices(n: int, random: np.random.Generator) -> NDArray[np.int64]:
    """Cut 0..n-1 into `SAMPLE_SHARE`·n consecutive parts, as even as can be, and draw one index from each."""
    parts = round(SAMPLE_SHARE * n)
    edges = np.arange(parts + 1) * n // parts
    return random.integers(edges[:-1], edges[1:])
