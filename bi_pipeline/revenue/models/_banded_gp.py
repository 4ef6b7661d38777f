"""A squared-exponential process on a long series, solved as a banded matrix.

    k(x, x') = signal · exp(-(x - x')² / (2 length²)) + noise·I

The kernel falls below rounding error within nine lengths, so a fit costs n·band² instead of n³ and gives
the same numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.optimize import minimize

from bi_pipeline.revenue.series import Floats

CUTOFF_LENGTHS = 9.0
NOISE_RATIOS = (1e-8, 1e4)
NUDGE, MIN_CURVATURE = 1e-4, 5.0


@dataclass(frozen=True)
class Kernel:
    length: float
    signal: float
    noise: float

    def between(self, x: Floats, other: Floats) -> Floats:
        return self.at(x[:, None] - other)

    def at(self, distances: Floats) -> Floats:
        # The cap avoids subnormal numbers, which are slow.
        lengths = np.minimum(np.abs(distances) / self.length, 2 * CUTOFF_LENGTHS)
        return np.asarray(self.signal * np.exp(-0.5 * lengths**2))


@dataclass(frozen=True)
class Points:
    x: Floats
    """Ascending."""
    y: Floats
    noise_weights: Floats

    def at(self, which: NDArray[np.int64]) -> "Points":
        return Points(self.x[which], self.y[which], self.noise_weights[which])


def _cholesky(kernel: Kernel, points: Points) -> Floats:
    """The lower factor, by diagonals: row k holds the entries k below the main one."""
    x = points.x
    width = int(
        (np.searchsorted(x, x + CUTOFF_LENGTHS * kernel.length, side="right") - np.arange(len(x))).max()
    )
    later = np.lib.stride_tricks.sliding_window_view(np.pad(x, (0, width - 1), mode="edge"), width)
    bands = kernel.at(later - x[:, None]).T
    bands[0] += kernel.noise * points.noise_weights
    return np.asarray(cholesky_banded(bands, lower=True, overwrite_ab=True, check_finite=False))


def profile_likelihood(length: float, noise_ratio: float, points: Points) -> tuple[Kernel, float]:
    """The kernel with its signal variance profiled out in closed form, and its log likelihood."""
    n = len(points.y)
    factor = _cholesky(Kernel(length, 1.0, noise_ratio), points)
    signal = max(float(points.y @ cho_solve_banded((factor, True), points.y, check_finite=False)) / n, 1e-12)
    likelihood = -0.5 * n * (1 + np.log(2 * np.pi * signal)) - np.log(factor[0]).sum()
    return Kernel(length, signal, noise_ratio * signal), float(likelihood)


def grid_search(points: Points) -> Kernel:
    """The best kernel on a coarse grid, as a start for `fit`: the likelihood may have several maxima."""
    lengths = np.geomspace(1.0, max(np.ptp(points.x) / 10, 2.0), 6)
    tried = [profile_likelihood(length, ratio, points) for length in lengths for ratio in (1e-3, 0.03, 1.0)]
    return max(tried, key=lambda pair: pair[1])[0]


def fit(points: Points, start: Kernel) -> Kernel:
    """The kernel of greatest marginal likelihood."""

    def loss(logs: Floats) -> float:
        length, noise_ratio = np.exp(logs)
        return -profile_likelihood(length, noise_ratio, points)[1] / len(points.y)

    found = minimize(
        loss,
        np.log([start.length, start.noise / start.signal]),
        method="L-BFGS-B",
        bounds=np.log([(0.25, np.ptp(points.x)), NOISE_RATIOS]),
        options={"eps": 1e-6, "gtol": 1e-4},
    )
    length, noise_ratio = np.exp(found.x).tolist()
    return profile_likelihood(length, noise_ratio, points)[0]


def refit(samples: Sequence[Points], near: Kernel) -> list[Kernel]:
    """Each sample's kernel, by one Newton step from that of the first. The samples must be alike.

    They share the first one's curvature, so each costs three likelihoods where `fit` takes some thirty.
    """
    start, nudges = np.log([near.length, near.noise / near.signal]), NUDGE * np.eye(2)

    def value_and_slopes(points: Points, logs: Floats) -> tuple[float, Floats, Floats]:
        """The log signal variance, and the gradients of that and of the likelihood."""
        tried = [
            profile_likelihood(length, ratio, points) for length, ratio in np.exp([logs, *(logs + nudges)])
        ]
        values = np.array([(np.log(kernel.signal), likelihood) for kernel, likelihood in tried])
        of_signal, of_likelihood = (values[1:] - values[0]).T / NUDGE
        return values[0, 0], of_signal, of_likelihood

    slopes = [value_and_slopes(sample, start) for sample in samples]
    further = [value_and_slopes(samples[0], start + 100 * nudge)[2] for nudge in nudges]
    curvature = (slopes[0][2] - further) / (100 * NUDGE)
    curvature = (curvature + curvature.T) / 2
    # Where the likelihood is nearly flat, as at a bound, one step says nothing of its maximum.
    if np.linalg.eigvalsh(curvature)[0] < MIN_CURVATURE:
        return [fit(sample, near) for sample in samples]
    kernels = []
    for log_signal, of_signal, of_likelihood in slopes:
        step = np.linalg.solve(curvature, of_likelihood).clip(-0.5, 0.5)
        (length, noise_ratio), signal = np.exp(start + step), np.exp(log_signal + of_signal @ step)
        kernels.append(Kernel(length, signal, noise_ratio * signal))
    return kernels


def predict(kernel: Kernel, points: Points, future: Floats) -> tuple[Floats, Floats]:
    """The mean and covariance of the observations at `future`."""
    cross = kernel.between(points.x, future)
    gain = cho_solve_banded((_cholesky(kernel, points), True), cross)
    prior = kernel.between(future, future) + kernel.noise * np.eye(len(future))
    return gain.T @ points.y, prior - cross.T @ gain
