"""Weighted points: collapsing ties, and importance sampling."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.mixture.model import Floats

# The share of a sample given to isolated points, which have little weight but much effect on covariances.
TAIL_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class WeightedPoints:
    """Points `x`, `y` with `weights` that sum to 1, each of shape (N,), or (R, N) for R separate sets."""

    x: Floats
    y: Floats
    weights: Floats

    def __len__(self) -> int:
        return int(self.x.shape[-1])

    @cached_property
    def features(self) -> Floats:
        """1, x, y, x², xy and y², shape (..., 6, N). Both steps of EM are linear in them."""
        x, y = self.x, self.y
        return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-2)


def collapse_ties(points: Floats) -> WeightedPoints:
    """The distinct rows of N×2 `points`, along a Z-order curve, so that consecutive points are close."""
    x_ranks, y_ranks = (np.unique(column, return_inverse=True)[1] for column in points.T)
    keys = _spread_bits(x_ranks) << 1 | _spread_bits(y_ranks)
    order = np.argsort(keys)
    first_rows = np.flatnonzero(np.diff(keys[order], prepend=-1))
    rows = order[first_rows]
    return WeightedPoints(
        points[rows, 0], points[rows, 1], np.diff(first_rows, append=len(points)) / len(points)
    )


def subsample(data: WeightedPoints, size: int, rng: np.random.Generator) -> WeightedPoints:
    """About `size` points, sampled systematically along the curve and reweighted to represent `data`."""
    if len(data) <= 1.25 * size:
        return data
    steps = sum(np.abs(np.diff(axis)) / (np.ptp(axis) or 1) for axis in (data.x, data.y))
    isolation = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps)) + 1e-12
    importance = (1 - TAIL_SHARE) * data.weights + TAIL_SHARE * isolation / isolation.sum()
    inclusion = size * importance
    # A large tie is drawn once, for certain; the draws that it would have used go to the other points.
    for _ in range(3):
        inclusion = np.minimum(inclusion * size / np.minimum(inclusion, 1).sum(), 1)
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(inclusion) + rng.random()), prepend=0))
    weights = data.weights[drawn] / inclusion[drawn]
    return WeightedPoints(data.x[drawn], data.y[drawn], weights / weights.sum())


def _spread_bits(numbers: NDArray[np.intp]) -> NDArray[np.int64]:
    """Insert a zero before each bit, so that two numbers can be interleaved into a Z-order key."""
    bits = numbers.astype(np.int64)
    for shift in (16, 8, 4, 2, 1):
        bits = (bits | bits << shift) & (2**64 - 1) // (2**shift + 1)
    return bits
