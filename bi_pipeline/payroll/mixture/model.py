"""A fitted mixture as plain parameters, and the density that they define."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Squares of larger values, summed over a payroll, would overflow.
MAX_MAGNITUDE = 1e100
# Points × components evaluated at once, so that the working arrays stay in the processor's cache.
BLOCK_SIZE = 32_768


def as_points(points: ArrayLike) -> Floats:
    """`points` as an N×2 array of finite floats, or a ValueError that gives the remedy."""
    try:
        if np.iscomplexobj(points):
            raise TypeError("they are complex")
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError("points must be an N×2 array of real numbers.") from None
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(
            f"points must be an N×2 array, but its shape is {array.shape}. "
            "Give one row per payslip, as in np.column_stack([gross, deductions])."
        )
    if array.size and not (array.min() >= -MAX_MAGNITUDE and array.max() <= MAX_MAGNITUDE):
        rows = np.flatnonzero(~(np.abs(array) <= MAX_MAGNITUDE).all(axis=1))
        raise ValueError(
            f"points holds NaN, infinity or a value beyond ±{MAX_MAGNITUDE:g} in {len(rows)} of its rows, "
            f"the first at index {rows[0]}. Remove or mend those rows."
        )
    return array


@dataclass(frozen=True, eq=False)
class Mixture:
    """K Gaussians in the plane: `weights` (K,), `means` (K, 2) and `covariances` (K, 2, 2)."""

    weights: Floats
    means: Floats
    covariances: Floats

    def log_density(self, points: ArrayLike) -> Floats:
        """The natural logarithm of the density at each of N×2 points, shape (N,). It is always finite."""
        array = as_points(points)
        result = np.empty(len(array))
        for rows, joint in self._log_joints(array):
            peak = joint.max(axis=0, initial=np.finfo(np.float64).min)
            joint -= peak
            result[rows] = peak + np.log(np.exp(np.maximum(joint, -50, out=joint), out=joint).sum(axis=0))
        return result

    def component(self, points: ArrayLike) -> NDArray[np.intp]:
        """The index of the component that most probably produced each point, shape (N,)."""
        array = as_points(points)
        result = np.empty(len(array), dtype=np.intp)
        for rows, joint in self._log_joints(array):
            result[rows] = joint.argmax(axis=0)
        return result

    def _log_joints(self, points: Floats) -> Iterator[tuple[slice, Floats]]:
        """log(weight × density) of each component, shape (K, rows), a block of rows at a time."""
        xx, xy, yy = (self.covariances[:, i, j, None] for i, j in ((0, 0), (0, 1), (1, 1)))
        slope = xy / xx
        residual = yy - slope * xy
        constant = np.log(self.weights[:, None] / (2 * np.pi)) - (np.log(xx) + np.log(residual)) / 2
        block_rows = max(1, BLOCK_SIZE // len(self.weights))
        for first in range(0, len(points), block_rows):
            rows = slice(first, first + block_rows)
            dx = points[rows, 0] - self.means[:, :1]
            dy = points[rows, 1] - self.means[:, 1:] - slope * dx
            # Where a point is over 1e154 deviations away, the result is -inf: that component cannot hold it.
            with np.errstate(over="ignore"):
                joint = constant - dx * dx * (0.5 / xx) - dy * dy * (0.5 / residual)
            yield rows, joint
