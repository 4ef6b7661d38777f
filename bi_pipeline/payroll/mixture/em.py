"""EM for R mixtures at once, of shape (R, K, 6) as `components` describes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bi_pipeline.payroll.mixture.cloud import Cloud
from bi_pipeline.payroll.mixture.components import covariances, from_sums, log_area, mended
from bi_pipeline.payroll.mixture.model import BLOCK, Floats

# exp() is twenty times slower where it underflows.
LOWEST_LOG = -300.0
# Expanding (x - mean)² into features loses as many digits as mean² / variance has. Components that would
# lose more than this are worked out from differences instead.
SHARPEST = 1e9
# The most points in a block.
WIDEST = 1500


class Fits(NamedTuple):
    """R mixtures, best first, and the mean log-likelihood of each."""

    mixtures: Floats
    likelihoods: Floats

    @property
    def mixture(self) -> Floats:
        best: Floats = self.mixtures[0]
        return best

    @property
    def likelihood(self) -> float:
        return float(self.likelihoods[0])


class Densities:
    """The log of weight × density of each component, as coefficients of a cloud's features."""

    def __init__(self, mixtures: Floats, floor: float) -> None:
        weight, x, y = mixtures[..., 0], mixtures[..., 1], mixtures[..., 2]
        xx, xy, yy = covariances(mixtures, floor)
        # The density is that of x, times that of y's residual from its regression on x.
        slope = xy / xx
        along, across = 0.5 / xx, 0.5 / (yy - slope * xy)
        height = np.log(weight / np.pi) + (np.log(along) + np.log(across)) / 2
        self.peak = height.max(axis=1, keepdims=True)
        height -= self.peak

        intercept, tilt = y - slope * x, across * slope
        self.coefficients = terms = np.empty_like(mixtures)
        terms[..., 0] = height - along * x * x - across * intercept * intercept
        terms[..., 1] = 2 * (along * x - tilt * intercept)
        terms[..., 2] = 2 * across * intercept
        terms[..., 3] = -along - tilt * slope
        terms[..., 4] = 2 * tilt
        terms[..., 5] = -across
        # The size of the terms that cancel at a typical point of the component. They are large if the mean is
        # far from the origin, or if the component is a long thin line.
        cancelling = across * (y * y + yy) - terms[..., 3] * x * x
        self.sharp = np.nonzero(cancelling > SHARPEST)
        self.any_sharp = len(self.sharp[0]) > 0
        if self.any_sharp:
            self._sharp = [each[self.sharp][:, None] for each in (x, y, slope, along, across, height)]

    def offsets(self, cloud: Cloud, rows: slice) -> tuple[Floats, Floats]:
        """Each point's distance from the mean of each of S sharp components, shape (S, rows)."""
        own = self.sharp[0] if cloud.x.ndim == 2 else ...
        return cloud.x[own, rows] - self._sharp[0], cloud.y[own, rows] - self._sharp[1]

    def blocks(self, cloud: Cloud) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        """For each block of rows: odds (R, K, rows), their total (R, rows) and the log density (R, rows)."""
        count, size, _ = self.coefficients.shape
        # Small products stay in the cache, and on one BLAS thread, which fixes the order of their sums.
        width = min(max(16, BLOCK // size // max(1, count // 2)), WIDEST)
        for first in range(0, len(cloud), width):
            rows = slice(first, first + width)
            shift = self.peak
            odds, total = _exponentials(self._logs(cloud, rows))
            if total.min() < np.exp(LOWEST_LOG + 40):
                # A point is far from every component, so the block needs a shift for each point.
                logs = self._logs(cloud, rows)
                highest = logs.max(axis=1)
                odds, total = _exponentials(logs - highest[:, None])
                shift = shift + highest
            yield rows, odds, total, np.log(total) + shift

    def _logs(self, cloud: Cloud, rows: slice) -> Floats:
        logs = self.coefficients @ cloud.features[..., rows]
        if self.any_sharp:
            dx, dy = self.offsets(cloud, rows)
            slope, along, across, height = self._sharp[2:]
            logs[self.sharp] = height - along * dx**2 - across * (dy - slope * dx) ** 2
        return logs


def _exponentials(logs: Floats) -> tuple[Floats, Floats]:
    odds = np.exp(np.maximum(logs, LOWEST_LOG, out=logs), out=logs)
    return odds, odds.sum(axis=1)


def responsibilities(cloud: Cloud, mixture: Floats, floor: float) -> Floats:
    """The probability that each component of one mixture produced each point, shape (K, N)."""
    return np.hstack([odds[0] / total for _, odds, total, _ in Densities(mixture[None], floor).blocks(cloud)])


def step(cloud: Cloud, mixtures: Floats, floor: float) -> tuple[Floats, Floats]:
    """One round of EM: the mean log-likelihood (R,) of `mixtures`, and the mixtures that follow them."""
    densities = Densities(mixtures, floor)
    sharp = densities.sharp
    likelihoods = np.zeros(len(mixtures))
    sums, sharp_sums = np.zeros_like(mixtures), np.zeros_like(mixtures[sharp])
    for rows, odds, total, log_density in densities.blocks(cloud):
        shares = cloud.shares[..., rows]
        scale = shares / total
        likelihoods += (shares * log_density).sum(axis=1)
        sums += odds @ (cloud.features[..., rows] * scale[:, None]).mT
        if densities.any_sharp:
            dx, dy = densities.offsets(cloud, rows)
            mass = odds[sharp] * scale[sharp[0]]
            mass_x, mass_y = mass * dx, mass * dy
            parts = (mass, mass_x, mass_y, mass_x * dx, mass_x * dy, mass_y * dy)
            sharp_sums += np.column_stack([part.sum(axis=1) for part in parts])
    following = from_sums(sums)
    if densities.any_sharp:
        exact = from_sums(sharp_sums)
        exact[:, 1:3] += mixtures[sharp][:, 1:3]
        following[sharp] = exact
    return likelihoods, following


def climb(
    cloud: Cloud, mixtures: Floats, floor: float, rounds: int, tolerance: float, *, momentum: bool = True
) -> Fits:
    """Run EM for at most `rounds`, until no mixture gains `tolerance`. No likelihood ever falls.

    With `momentum`, each round overshoots along the last round's change, as in Nesterov's method. A round
    that loses by it is discarded, and a plain one follows.
    """
    best, likelihoods = mixtures.copy(), np.full(len(mixtures), -np.inf)
    trial = plain = mixtures
    streak = np.zeros(len(mixtures))
    for _ in range(rounds):
        scores, following = step(cloud, trial, floor)
        gains = scores - likelihoods
        better = gains > 0
        best[better], likelihoods[better] = trial[better], scores[better]
        if ((gains < tolerance) & (better | (streak < 2))).all():
            break
        previous, plain = plain, np.where(better[:, None, None], following, plain)
        streak = (streak + 1) * better * momentum
        trial = _overshot(previous, plain, np.maximum(streak - 1, 0) / (streak + 1), floor)
    order = np.argsort(-likelihoods, kind="stable")
    return Fits(best[order], likelihoods[order])


def _overshot(previous: Floats, current: Floats, factors: Floats, floor: float) -> Floats:
    """Go on from `current` by `factors` (R,) of the last change, but for components that shrink fast."""
    ahead = mended(current + factors[:, None, None] * (current - previous))
    shrinkage = log_area(current, floor) - log_area(ahead, floor)
    steady = (ahead[..., 0] > 0.5 * current[..., 0]) & (shrinkage < 0.35)
    ahead = np.where(steady[..., None], ahead, current)
    ahead[..., 0] /= ahead[..., 0].sum(axis=1, keepdims=True)
    return ahead
