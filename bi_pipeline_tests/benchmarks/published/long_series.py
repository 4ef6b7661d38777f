"""Partition resampling on Costco's closes"""

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel

from bi_pipeline.revenue.models import _banded_gp, resampled
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks.published.common import BENCHMARKS, read, timed

HELD_OUT = 200


def measure(full):
    [series] = read(BENCHMARKS / "costco_close.csv").series
    closes = series.values[series.observed]
    next_close(closes, full)
    many_closes(closes)
    sizes(closes)


def sizes(closes):
    rows = []
    for count in (100, 250, 500, 1000, 2200):
        points = numbered((closes[-count:] - closes[-count:].mean()) / closes[-count:].std())
        rows.append([count, *(f"{timed(fit, points)[1]:.3f}" for fit in (full_fit, resampled_fit))])
    print_table(["Closes", "Full fit, seconds", "`resampled`, seconds"], rows)


def numbered(values):
    """The paper counts time in trading days."""
    return _banded_gp.Points(np.arange(float(len(values))), values, np.ones(len(values)))


def full_fit(points):
    return _banded_gp.fit(points, _banded_gp.grid_search(points))


def resampled_fit(points):
    return resampled.averaged_kernel(points, np.random.default_rng(0))


def dense_fit(points, start):
    """scikit-learn's cubic fit, as the paper's was."""
    kernel = start.signal * RBF(start.length) + WhiteKernel(start.noise)
    fitted = GaussianProcessRegressor(kernel).fit(points.x[:, None], points.y).kernel_
    return _banded_gp.Kernel(fitted.k1.k2.length_scale, fitted.k1.k1.constant_value, fitted.k2.noise_level)


def dense_resampled_fit(points, start):
    random = np.random.default_rng(0)
    draws = (resampled.stratified_indices(len(points.y), random) for _ in range(resampled.REPEATS))
    kernels = [dense_fit(points.at(which), start) for which in draws]
    return _banded_gp.Kernel(*np.mean([(k.length, k.signal, k.noise) for k in kernels], axis=0))


def next_close(closes, full):
    past, actual = closes[:-1], closes[-1]

    def row(label, fit, centre, unit):
        points = numbered((past - centre) / unit)
        kernel, seconds = timed(fit, points)
        [mean], [[variance]] = _banded_gp.predict(kernel, points, points.x[-1:] + 1)
        forecast = centre + unit * mean
        logs = np.log([kernel.length, unit * np.sqrt(kernel.signal)])
        figures = (*logs, forecast, unit**2 * variance, forecast - actual)
        return [label, *(f"{figure:.4f}" for figure in figures), f"{seconds:.2f}"]

    standard = past.mean(), past.std()
    rows = [
        ["Published full fit", "2.5979", "4.7263", "348.8567", "12.0618", f"{348.8567 - actual:.4f}", ""],
        row("Full fit, prices as they are", full_fit, 0.0, 1.0),
        row("Full fit, standardised", full_fit, *standard),
        row("`resampled`", resampled_fit, *standard),
    ]
    if full:
        start = _banded_gp.grid_search(numbered((past - past.mean()) / past.std()))
        rows.append(row("Full fit, scikit-learn", lambda points: dense_fit(points, start), *standard))
        rows.append(
            row("Resampled, scikit-learn", lambda points: dense_resampled_fit(points, start), *standard)
        )
    columns = ["ln length", "ln signal deviation", "Forecast", "Variance", "Error", "Seconds"]
    print_table([f"Next close, {actual:.2f}", *columns], rows)


def many_closes(closes):
    """One close cannot tell a method from luck. The kernels are fitted once, before the closes held out."""
    first = len(closes) - HELD_OUT
    unit = closes[:first].std()
    y = (closes - closes[:first].mean()) / unit
    errors = {"The close before": np.diff(y)[-HELD_OUT:]}
    for label, fit in (("Full fit", full_fit), ("`resampled`", resampled_fit)):
        kernel = fit(numbered(y[:first]))
        days = range(first, len(y))
        errors[label] = y[first:] - [
            _banded_gp.predict(kernel, numbered(y[:n]), np.array([n]))[0][0] for n in days
        ]
    rows = [[label, f"{unit * np.abs(each).mean():.2f}"] for label, each in errors.items()]
    print_table([f"The last {HELD_OUT} closes, a day ahead", "MAE"], rows)
