"""Reconciliation: the least change to the expected values that makes every total the sum of its parts.

It is weighted least squares (MinT with a diagonal covariance), period by period. The weights come from each
forecast's own interval, so the surest forecasts move least.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from bi_pipeline.revenue.distribution import rescaled
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.hierarchy import Hierarchy
from bi_pipeline.revenue.series import Floats

# Parts err together, so their sum is less sure than a diagonal covariance makes it. This makes up for it.
TOTAL_VARIANCE_FACTOR = 0.5


def reconcile(forecasts: Mapping[str, Forecast], hierarchy: Hierarchy) -> dict[str, Forecast]:
    """The forecasts of the totals and their parts. A part with no forecast counts as nothing.

    A part keeps its median and its interval. A total's interval is from the fit to the total itself, which
    has seen its parts move together, and is moved with its expected value.
    """
    ways = [
        (total, parts) for total, each in hierarchy.breakdowns.items() if total in forecasts for parts in each
    ]
    totals = list(dict.fromkeys(total for total, _ in ways))
    names = totals + sorted({part for _, parts in ways for part in parts if part in forecasts})
    if not totals:
        return {}
    column = {name: at for at, name in enumerate(names)}
    entries = [
        (row, column[name], sign)
        for row, (total, parts) in enumerate(ways)
        for name, sign in {total: -1, **parts}.items()
        if name in column
    ]
    rows, columns, signs = zip(*entries, strict=True)
    constraints = sparse.csr_array((signs, (rows, columns)), dtype=float)

    base = np.array([forecasts[name].expected for name in names])
    variances = np.array([_spread(forecasts[name]) for name in names]) ** 2
    variances[: len(totals)] *= TOTAL_VARIANCE_FACTOR
    floors = np.array([0.0 if (forecasts[name].lower >= 0).all() else -np.inf for name in names])
    floors[: len(totals)] = -np.inf
    expected = np.transpose(
        [_project(*each, floors, constraints) for each in zip(base.T, variances.T, strict=True)]
    )
    # Summed afresh, so that rounding in the solver leaves no cent astray.
    first_ways = np.unique([column[total] for total, _ in ways], return_index=True)[1]
    expected[: len(totals)] += constraints[first_ways] @ expected
    return {
        name: moved(forecasts[name], row) if at < len(totals) else replace(forecasts[name], mean=row)
        for at, (name, row) in enumerate(zip(names, expected, strict=True))
    }


def moved(forecast: Forecast, expected: Floats) -> Forecast:
    """The whole distribution, moved to have that expected value: in proportion, where that makes sense."""
    with np.errstate(all="ignore"):
        ratio = expected / forecast.expected
    factor = np.where((forecast.lower >= 0) & (ratio > 0) & (ratio < 2), ratio, 1.0)
    return replace(rescaled(forecast, factor, expected - factor * forecast.expected), mean=expected)


def _spread(forecast: Forecast) -> Floats:
    return forecast.upper - forecast.lower


def _project(base: Floats, variances: Floats, floors: Floats, constraints: sparse.csr_array) -> Floats:
    """A value that would fall under its floor is held there, and the others are solved for again."""
    is_held = np.zeros(len(base), dtype=bool)
    while True:
        start = np.where(is_held, floors, base)
        weighted = constraints * np.where(is_held, 0.0, variances)
        gram = weighted @ constraints.T
        # Totals differ in size by many orders, so the equations are scaled alike.
        scale = gram.diagonal() ** -0.5
        system = gram * scale * scale[:, None] + 1e-12 * sparse.eye_array(len(scale))
        values: Floats = start - weighted.T @ (scale * spsolve(system.tocsc(), scale * (constraints @ start)))
        if (values >= floors).all():
            return values
        is_held |= values < floors
