"""Finds which columns of a table add up to another, row after row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Cents = NDArray[np.int64]

TOLERANCE = 1
"""A sum of rounded amounts may be a cent off."""

_MAX_ROWS_IN_PROGRAMME = 120
_MAX_RUN_COLUMNS = 60
_PRIOR_WEIGHT = 1e-4


@dataclass(frozen=True)
class Identity:
    signs: Cents
    """For each column: 1 if it is added, -1 if it is subtracted, 0 if it is no part."""
    holds: int
    rows: int
    """The rows in which either side is other than zero."""

    @property
    def share(self) -> float:
        return self.holds / self.rows if self.rows else 0.0


def find_identity(target: Cents, columns: Cents, prior: Cents, lowest: Cents) -> Identity:
    """The signs under which `columns` (rows x k) give `target` in the most rows.

    Each sign is at least `lowest`, 0 or -1. Where the values leave it open, it is as in `prior`.
    """
    best = _improve(target, columns, prior, prior, lowest)
    for propose in (_adjacent_columns, _least_deviations):
        if best.holds == best.rows or not columns.size:
            break
        other = _improve(target, columns, propose(target, columns, prior, lowest), prior, lowest)
        best = min(best, other, key=lambda each: (each.rows - each.holds, np.abs(each.signs - prior).sum()))
    return best


def _improve(target: Cents, columns: Cents, start: Cents, prior: Cents, lowest: Cents) -> Identity:
    """Change one sign at a time, for as long as that mends a row or, at no cost, nears the prior."""
    signs = start.copy()
    options = np.array([-1, 0, 1])[:, None]
    while True:
        residual = target - columns @ signs
        if not len(signs):
            break
        misses = np.array(
            [(np.abs(residual[:, None] - columns * step) > TOLERANCE).sum(axis=0) for step in options - signs]
        )
        cost = np.where(
            options >= lowest, 5 * misses + np.abs(options - prior) - np.abs(signs - prior), np.inf
        )
        option, column = np.unravel_index(cost.argmin(), cost.shape)
        if cost[option, column] >= 5 * (np.abs(residual) > TOLERANCE).sum():
            break
        signs[column] = option - 1
    counts = (target != 0) | (residual != 0)
    return Identity(signs, int((counts & (np.abs(residual) <= TOLERANCE)).sum()), int(counts.sum()))


def _adjacent_columns(target: Cents, columns: Cents, prior: Cents, lowest: Cents) -> Cents:
    """The run of neighbouring columns whose sum is the target most often. Few rows are enough to find it."""
    count = min(columns.shape[1], _MAX_RUN_COLUMNS)
    rows = np.flatnonzero(target)[:_MAX_ROWS_IN_PROGRAMME]
    sums = np.pad(columns[rows, :count].cumsum(axis=1), ((0, 0), (1, 0)))
    hits = (np.abs(sums[:, None, :] - sums[:, :, None] - target[rows, None, None]) <= TOLERANCE).sum(axis=0)
    start, end = np.unravel_index(np.triu(hits).argmax(), hits.shape)
    signs = np.zeros_like(prior)
    signs[start:end] = 1
    return signs


def _least_deviations(target: Cents, columns: Cents, prior: Cents, lowest: Cents) -> Cents:
    """The rounded fit with the least absolute error, which a few wrong rows do not move."""
    from scipy.optimize import linprog

    table = np.unique(np.column_stack([target, columns]), axis=0)
    table = table[table.any(axis=1)]
    spread = np.linspace(0, len(table) - 1, _MAX_ROWS_IN_PROGRAMME).astype(int)
    table = table[np.union1d(spread, (table != 0).argmax(axis=0))]
    scaled = table / np.abs(table).max(axis=1, keepdims=True)
    values, slack = scaled[:, 1:], np.eye(len(scaled))
    # The unknowns are each sign's rise above its prior and its fall below, and each row's error either way.
    result = linprog(
        np.r_[np.full(2 * len(prior), _PRIOR_WEIGHT), np.ones(2 * len(scaled))],
        A_eq=np.hstack([values, -values, slack, -slack]),
        b_eq=scaled[:, 0] - values @ prior,
        bounds=[(0, room) for room in (*(1 - prior), *(prior - lowest), *[None] * (2 * len(scaled)))],
    )
    if result.x is None:
        return prior
    rise, fall = result.x[: 2 * len(prior)].reshape(2, -1)
    return np.asarray(np.rint(prior + rise - fall), np.int64)
