"""Student-t disturbances inside a Gaussian process.

A Student t is a normal whose variance is itself drawn at random. Each disturbance (a period's noise, or its
step in level) is estimated from all the other periods, and is then given the one normal variance
that moves the fit as far as the Student t would.
"""

from dataclasses import dataclass

import numpy as np

from bi_pipeline.revenue.series import Floats

VARIANCE_MULTIPLES = 4.0 ** np.arange(-1, 9)


@dataclass(frozen=True)
class Reweighting:
    """Each array has the shape of the disturbances."""

    weights: Floats
    """The variance to give it, as a multiple of the usual one."""
    gradients: Floats
    """The derivative of its log likelihood by the logarithm of the usual variance."""
    surprise: Floats
    """The expected logarithm of its multiple, less what was expected before seeing it."""


def prior_probabilities(degrees_of_freedom: float) -> Floats:
    """The probability of each of `VARIANCE_MULTIPLES`: an inverse gamma, on a logarithmic grid."""
    density = np.exp(-degrees_of_freedom / 2 * (np.log(VARIANCE_MULTIPLES) + 1 / VARIANCE_MULTIPLES))
    return np.asarray(density / density.sum())


def reweight(residuals: Floats, variances: Floats, usual: Floats, degrees_of_freedom: float) -> Reweighting:
    """`residuals` are the disturbances' leave-one-out estimates, and `variances` their variances."""
    prior = prior_probabilities(degrees_of_freedom)
    own = np.multiply.outer(VARIANCE_MULTIPLES, usual)
    precision = 1 / (variances + own)
    squares = residuals**2 * precision
    # The limit keeps the exponential from underflowing, which is slow.
    posterior = np.exp(np.maximum(squares[-1] - squares, -100) / 2) * np.sqrt(precision)
    posterior *= prior.reshape(-1, *[1] * residuals.ndim)
    posterior /= posterior.sum(axis=0)
    weighted_precision = posterior * precision
    return Reweighting(
        weights=(weighted_precision * own).sum(axis=0) / weighted_precision.sum(axis=0) / usual,
        gradients=(weighted_precision * own * (squares - 1)).sum(axis=0) / 2,
        surprise=np.tensordot(np.log(VARIANCE_MULTIPLES), posterior, 1) - prior @ np.log(VARIANCE_MULTIPLES),
    )
