"""EM for R mixtures at once, of shape (R, K, 6) as `components` describes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bi_pipeline.payroll.mixture.components import clip_to_psd, covariances, from_moments, half_log_det
from bi_pipeline.payroll.mixture.model import BLOCK_SIZE, Floats
from bi_pipeline.payroll.mixture.weighted_points import WeightedPoints

# exp() is twenty times slower where it underflows.
MIN_LOG = -300.0
# Expanding (x - mean)² into features loses as many digits as mean² / variance has. A component whose
# cancelling terms exceed this is called narrow, and is computed from differences instead.
MAX_CANCELLATION = 1e9
MAX_BLOCK_ROWS = 1500


class EMResult(NamedTuple):
    """R mixtures, best first, and the mean log-likelihood of each."""

    mixtures: Floats
    log_likelihoods: Floats

    @property
    def mixture(self) -> Floats:
        best: Floats = self.mixtures[0]
        return best

    @property
    def log_likelihood(self) -> float:
        return float(self.log_likelihoods[0])


class ComponentDensities:
    """The log of weight × density of each component, as coefficients of the points' features."""

    def __init__(self, mixtures: Floats, floor: float) -> None:
        weight, x, y = mixtures[..., 0], mixtures[..., 1], mixtures[..., 2]
        xx, xy, yy = covariances(mixtures, floor)
        # The density is that of x, times that of y's residual from its regression on x.
        slope = xy / xx
        # Both precisions are halved, as they appear in the exponent.
        x_precision, residual_precision = 0.5 / xx, 0.5 / (yy - slope * xy)
        log_scale = np.log(weight / np.pi) + (np.log(x_precision) + np.log(residual_precision)) / 2
        self.peak = log_scale.max(axis=1, keepdims=True)
        log_scale -= self.peak

        intercept, cross = y - slope * x, residual_precision * slope
        self.coefficients = terms = np.empty_like(mixtures)
        terms[..., 0] = log_scale - x_precision * x * x - residual_precision * intercept * intercept
        terms[..., 1] = 2 * (x_precision * x - cross * intercept)
        terms[..., 2] = 2 * residual_precision * intercept
        terms[..., 3] = -x_precision - cross * slope
        terms[..., 4] = 2 * cross
        terms[..., 5] = -residual_precision
        # The size of the terms that cancel at a typical point of the component. They are large if the mean is
        # far from the origin, or if the component is a long thin line.
        cancelling = residual_precision * (y * y + yy) - terms[..., 3] * x * x
        self.narrow = np.nonzero(cancelling > MAX_CANCELLATION)
        self.any_narrow = len(self.narrow[0]) > 0
        if self.any_narrow:
            self._narrow = [
                each[self.narrow][:, None]
                for each in (x, y, slope, x_precision, residual_precision, log_scale)
            ]

    def offsets(self, points: WeightedPoints, rows: slice) -> tuple[Floats, Floats]:
        """Each point's distance from the mean of each of S narrow components, shape (S, rows)."""
        own = self.narrow[0] if points.x.ndim == 2 else ...
        return points.x[own, rows] - self._narrow[0], points.y[own, rows] - self._narrow[1]

    def blocks(self, points: WeightedPoints) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        """The E-step, a block of rows at a time.

        Yields the rows, the unnormalised responsibilities (R, K, rows), their total (R, rows) and the log
        density (R, rows).
        """
        count, size, _ = self.coefficients.shape
        # Small products stay in the cache, and on one BLAS thread, which fixes the order of their sums.
        width = min(max(16, BLOCK_SIZE // size // max(1, count // 2)), MAX_BLOCK_ROWS)
        for first in range(0, len(points), width):
            rows = slice(first, first + width)
            shift = self.peak
            joint, total = _exp_and_total(self._log_joint(points, rows))
            if total.min() < np.exp(MIN_LOG + 40):
                # A point is far from every component, so the block needs a shift for each point.
                logs = self._log_joint(points, rows)
                highest = logs.max(axis=1)
                joint, total = _exp_and_total(logs - highest[:, None])
                shift = shift + highest
            yield rows, joint, total, np.log(total) + shift

    def _log_joint(self, points: WeightedPoints, rows: slice) -> Floats:
        logs = self.coefficients @ points.features[..., rows]
        if self.any_narrow:
            dx, dy = self.offsets(points, rows)
            slope, x_precision, residual_precision, log_scale = self._narrow[2:]
            logs[self.narrow] = log_scale - x_precision * dx**2 - residual_precision * (dy - slope * dx) ** 2
        return logs


def _exp_and_total(logs: Floats) -> tuple[Floats, Floats]:
    joint = np.exp(np.maximum(logs, MIN_LOG, out=logs), out=logs)
    return joint, joint.sum(axis=1)


def responsibilities(points: WeightedPoints, mixture: Floats, floor: float) -> Floats:
    """The probability that each component of one mixture produced each point, shape (K, N)."""
    return np.hstack(
        [joint[0] / total for _, joint, total, _ in ComponentDensities(mixture[None], floor).blocks(points)]
    )


def em_step(points: WeightedPoints, mixtures: Floats, floor: float) -> tuple[Floats, Floats]:
    """One EM iteration: the mean log-likelihood (R,) of `mixtures`, and the updated mixtures."""
    densities = ComponentDensities(mixtures, floor)
    narrow = densities.narrow
    log_likelihoods = np.zeros(len(mixtures))
    sums, narrow_sums = np.zeros_like(mixtures), np.zeros_like(mixtures[narrow])
    for rows, joint, total, log_density in densities.blocks(points):
        weights = points.weights[..., rows]
        scale = weights / total
        log_likelihoods += (weights * log_density).sum(axis=1)
        sums += joint @ (points.features[..., rows] * scale[:, None]).mT
        if densities.any_narrow:
            dx, dy = densities.offsets(points, rows)
            mass = joint[narrow] * scale[narrow[0]]
            mass_x, mass_y = mass * dx, mass * dy
            parts = (mass, mass_x, mass_y, mass_x * dx, mass_x * dy, mass_y * dy)
            narrow_sums += np.column_stack([part.sum(axis=1) for part in parts])
    updated = from_moments(sums)
    if densities.any_narrow:
        exact = from_moments(narrow_sums)
        exact[:, 1:3] += mixtures[narrow][:, 1:3]
        updated[narrow] = exact
    return log_likelihoods, updated


def run_em(
    points: WeightedPoints,
    mixtures: Floats,
    floor: float,
    iterations: int,
    tolerance: float,
    *,
    momentum: bool = True,
) -> EMResult:
    """Run EM for at most `iterations`, until no mixture gains `tolerance`. No likelihood ever falls.

    With `momentum`, each iteration extrapolates along the previous change, as in Nesterov's method. If that
    lowers the likelihood, it is discarded and a plain iteration follows.
    """
    best, log_likelihoods = mixtures.copy(), np.full(len(mixtures), -np.inf)
    trial = plain_step = mixtures
    streak = np.zeros(len(mixtures))
    for _ in range(iterations):
        scores, updated = em_step(points, trial, floor)
        gains = scores - log_likelihoods
        better = gains > 0
        best[better], log_likelihoods[better] = trial[better], scores[better]
        if ((gains < tolerance) & (better | (streak < 2))).all():
            break
        previous, plain_step = plain_step, np.where(better[:, None, None], updated, plain_step)
        streak = (streak + 1) * better * momentum
        trial = _extrapolate(previous, plain_step, np.maximum(streak - 1, 0) / (streak + 1), floor)
    order = np.argsort(-log_likelihoods, kind="stable")
    return EMResult(best[order], log_likelihoods[order])


def _extrapolate(previous: Floats, current: Floats, factors: Floats, floor: float) -> Floats:
    """Add `factors` (R,) times the last change to `current`, except for components that shrink fast."""
    extrapolated = clip_to_psd(current + factors[:, None, None] * (current - previous))
    shrinkage = half_log_det(current, floor) - half_log_det(extrapolated, floor)
    steady = (extrapolated[..., 0] > 0.5 * current[..., 0]) & (shrinkage < 0.35)
    extrapolated = np.where(steady[..., None], extrapolated, current)
    extrapolated[..., 0] /= extrapolated[..., 0].sum(axis=1, keepdims=True)
    return extrapolated
