"""Forecasts that repeat the latest value at the same place in a cycle."""

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.revenue.forecast import Forecast, JointDistribution, UnsuitableSeriesError
from bi_pipeline.revenue.series import Floats, Series

NORMAL_95 = 1.959964
CENT = 0.01


def repeat(series: Series, horizon: int, cycle: int) -> Forecast:
    """Each place in the cycle is a random walk of its own, so the variance grows with the cycles passed."""
    targets = len(series.values) + np.arange(horizon)
    sources = repeated_from(series, horizon, cycle)
    if (sources < 0).any():
        raise UnsuitableSeriesError(f"needs an earlier value for each {series.frequency.unit} of the season")

    point = series.values[sources]
    cycles = (targets - sources) // cycle
    shared = np.equal.outer(sources, sources) * np.minimum.outer(cycles, cycles)
    covariance = _step_size(series.values, cycle) ** 2 * shared
    margin = NORMAL_95 * np.sqrt(np.diag(covariance))
    floor = 0.0 if np.nanmin(series.values) >= 0 else -np.inf
    joint = JointDistribution(point, covariance, floor=floor)
    return Forecast(point, np.maximum(point - margin, floor), point + margin, joint=joint)


def repeated_from(series: Series, horizon: int, cycle: int) -> NDArray[np.int64]:
    """The position of the latest value at each forecast period's place in the cycle; -1 if there is none."""
    seen = np.flatnonzero(series.observed)
    latest = np.full(cycle, -1)
    np.maximum.at(latest, seen % cycle, seen)
    return latest[(len(series.values) + np.arange(horizon)) % cycle]


def _step_size(values: Floats, cycle: int) -> float:
    """The usual change over one cycle, or a substitute if the series is short or constant."""
    known = values[~np.isnan(values)]
    changes = values[cycle:] - values[:-cycle]
    changes = changes[~np.isnan(changes)]
    if len(changes) < 3:
        changes = np.diff(known)
    size = float(np.sqrt(np.mean(changes**2))) if len(changes) else 0.0
    # A constant series still needs an interval. It narrows as the series gets longer.
    return max(size, float(np.abs(known).mean()) / (2 * len(known) ** 2), CENT)
