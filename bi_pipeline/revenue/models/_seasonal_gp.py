"""The kernel of Pilon, Murillo-Fuentes, da Costa and Serrano (2015), and its fit to many tiny samples.

    k(x, x') = x·x' + s² exp(-2 sin²(π d / θ2) / θ1² - d² / (2 θ3²)) + noise·I,   d = x - x'

Hyperparameters are the last axis of an array, in the order of `NAMES`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.revenue.models import _gp
from bi_pipeline.revenue.series import Floats

NAMES = ("s2", "theta1", "theta3", "noise", "theta2")
# The first four are optimised, as logarithms. Five points are often fitted best by an infinite length or
# by no noise at all; these bounds keep the matrices invertible.
LOWER = np.log([1e-5, 1e-2, 1.0, 1e-5])
UPPER = np.log([1e3, 1e3, 1e5, 1e3])
GRADIENT_TOLERANCE = 1e-3
MAX_STEP = 2.0


@dataclass(frozen=True)
class Samples:
    """One process a row. Each array has shape (processes, n)."""

    x: Floats
    y: Floats
    """Standardised; NaN where missing."""
    noise_weights: Floats

    def rows(self, which: NDArray[np.intp]) -> "Samples":
        return Samples(self.x[which], self.y[which], self.noise_weights[which])


def covariance(hyperparameters: Floats, x: Floats, noise_weights: Floats) -> Floats:
    """(..., 5), (..., n) and (..., n) to (..., n, n)."""
    return _covariance_and_derivatives(hyperparameters, x, noise_weights)[0]


def _covariance_and_derivatives(
    hyperparameters: Floats, x: Floats, noise_weights: Floats
) -> tuple[Floats, list[Floats]]:
    """The derivatives are by the logarithms of s², θ1, θ3 and the noise."""
    s2, theta1, theta3, noise, theta2 = np.moveaxis(hyperparameters, -1, 0)[..., None, None]
    d = x[..., :, None] - x[..., None, :]
    phase = 2 * np.sin(np.pi * d / theta2) ** 2 / theta1**2
    decay = d**2 / (2 * theta3**2)
    season = s2 * np.exp(-phase - decay)
    noise_term = noise * _gp.diagonal(noise_weights)
    total = x[..., :, None] * x[..., None, :] + season + noise_term
    return total, [season, 2 * phase * season, 2 * decay * season, noise_term]


def likelihood_gradient_information(
    hyperparameters: Floats, samples: Samples
) -> tuple[Floats, Floats, Floats]:
    """The log marginal likelihood (processes,), its gradient (processes, 4) and Fisher's information."""
    total, derivatives = _covariance_and_derivatives(hyperparameters, samples.x, samples.noise_weights)
    known = ~np.isnan(samples.y)
    change = np.stack(derivatives, axis=1) * (known[:, :, None] & known[:, None, :])[:, None]
    filled, y = _gp.without_gaps(total, samples.y)
    inverse = np.linalg.inv(filled)
    alpha = inverse @ y[..., None]

    gradient = 0.5 * ((alpha * alpha.mT - inverse)[:, None] * change).sum(axis=(2, 3))
    relative = inverse[:, None] @ change
    flat = (*relative.shape[:2], -1)
    information = 0.5 * relative.reshape(flat) @ relative.mT.reshape(flat).mT
    return _gp.log_likelihood(total, samples.y), gradient, information


def optimise(start: Floats, samples: Samples, iterations: int) -> Floats:
    """Maximise each process's likelihood from its row of `start`, with θ2 fixed.

    This is Fisher scoring with Levenberg-Marquardt damping. It needs no line search, so all processes
    take their steps together, and each drops out when its own gradient is flat.
    """
    logs, theta2 = np.log(start[:, :4]), start[:, 4:]
    likelihood, gradient, information = likelihood_gradient_information(start, samples)
    damping = np.ones(len(start))
    for _ in range(iterations):
        free = np.where(gradient < 0, logs > LOWER, logs < UPPER)
        active = np.flatnonzero(np.abs(gradient * free).max(axis=1) > GRADIENT_TOLERANCE)
        if not len(active):
            break
        slope = (gradient * free)[active]
        curvature = information[active] * free[active, :, None] * free[active, None, :]
        step = np.linalg.solve(curvature + damping[active, None, None] * np.eye(4), slope[..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / MAX_STEP, 1.0)
        trial = np.clip(logs[active] + step, LOWER, UPPER)
        found = likelihood_gradient_information(
            np.hstack([np.exp(trial), theta2[active]]), samples.rows(active)
        )

        step = trial - logs[active]
        predicted_gain = (step * (slope - 0.5 * (curvature * step[:, None]).sum(axis=2))).sum(axis=1)
        actual_gain = found[0] - likelihood[active]
        better = actual_gain > 0
        damping[active] *= np.select(
            [~better | (actual_gain < predicted_gain / 4), actual_gain > predicted_gain / 2], [4, 1 / 3], 1
        )
        for kept, new in zip((logs, likelihood, gradient, information), (trial, *found), strict=True):
            kept[active[better]] = new[better]
    return np.hstack([np.exp(logs), theta2])
