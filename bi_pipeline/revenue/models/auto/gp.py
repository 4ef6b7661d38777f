"""The Gaussian process, for many series at once: its covariance, one fitting iteration, and prediction.

    y = level + random walk + the kernels of the design + noise

Arrays have one row a series. The walk is measured from the origin backwards.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from bi_pipeline.revenue.models.auto import student_t
from bi_pipeline.revenue.models.auto.kernels import KERNELS, NOISE, STEPS, Design
from bi_pipeline.revenue.series import Floats

LEVEL_VARIANCE = 10.0
NOISE_DEGREES, STEP_DEGREES = 3.1, 7.0
# Logarithms of variances. The lower one keeps a series that repeats itself exactly invertible.
LOG_VARIANCE_BOUNDS = (-15.0, 4.0)
MAX_STEP, DAMPING = 1.5, 0.05
# Neighbours that are reweighted at once would each overshoot, so an iteration goes only part of the way.
REWEIGHT_RATE = 0.6
# How far surprises in the same season, and in recent periods, raise a period's noise. Ahead, the recent ones
# make the level uncertain too.
PAST_VOLATILITY, FUTURE_VOLATILITY = (0.8, 2.44), (1.49, 1.45, 1.05)
# A single one-off, however large, counts as at most this much evidence of volatility.
MAX_SURPRISE = 3.0
# A step counts as a change of level from this weight.
SHIFT_WEIGHT = 4.0
# Calibration factors: out of sample, the fit attributes too much variance to the signal.
SIGNAL_FACTOR, STEP_FACTOR, NOISE_FACTOR = 0.74, 1.05, 2.53


@dataclass(frozen=True, eq=False)
class Fit:
    design: Design
    y: Floats
    """(series, past), with 0 where not `seen`."""
    seen: NDArray[np.bool_]
    count_weights: Floats
    """(series, past): noise as a multiple of that of a period with the mean count."""
    log_variances: Floats
    """(series, variances): their logarithms, in the order of `Design.names`."""
    noise_weights: Floats
    step_weights: Floats
    surprise: Floats
    """These three are (series, past): see `student_t.Reweighting`."""


@dataclass(frozen=True, eq=False)
class Prediction:
    trend: Floats
    season: Floats
    """(series, periods): posterior means, over the past and the horizon."""
    covariance: Floats
    """(series, horizon, horizon)."""
    shifts: Floats
    """(series, past): each period's change of level; 0 where its step is an ordinary one."""


def update(fit: Fit, prior_mean: Floats, prior_precision: Floats) -> Fit:
    """Reweight every disturbance, and take one Newton step towards the most probable variances."""
    variances, kernels = np.exp(fit.log_variances), fit.design.past_kernels
    usual_noise, usual_steps = usual_variances(fit)
    noise, steps = usual_noise * fit.noise_weights, usual_steps * fit.step_weights
    root = inverse_root(covariance(fit), fit.seen)
    inverse = root.mT @ root
    alpha = (inverse @ fit.y[..., None])[..., 0]

    diagonal = np.einsum("sii->si", inverse)
    of_noise = student_t.reweight(*leave_one_out(alpha, diagonal, noise), usual_noise, NOISE_DEGREES)
    # A step moves every period before it, so its precision is the sum of a leading block of the inverse.
    lower_rows = np.einsum("sij,ij->si", inverse, np.tri(fit.design.past))
    projections, blocks = _sum_before(alpha), _sum_before(2 * lower_rows - diagonal)
    of_steps = student_t.reweight(*leave_one_out(projections, blocks, steps), usual_steps, STEP_DEGREES)

    means = variances[:, KERNELS, None] * (alpha @ kernels).swapaxes(0, 1)
    traces = variances[:, KERNELS] * (_flat(inverse) @ _flat(kernels).T)
    gradient = np.column_stack(
        [
            of_noise.gradients.sum(axis=1, where=fit.seen),
            of_steps.gradients.sum(axis=1),
            ((means @ alpha[..., None])[..., 0] - traces) / 2,
        ]
    )
    # The average of the observed and the expected information, which needs no product of two matrices.
    means = np.concatenate(
        [(noise * alpha)[:, None], _sum_after(steps * projections)[:, None], means], axis=1
    )
    curvature = means @ inverse @ means.mT / 2 + prior_precision + DAMPING * np.eye(len(prior_mean))
    gradient -= (fit.log_variances - prior_mean) @ prior_precision
    move = np.linalg.solve(curvature, gradient[..., None])[..., 0]
    step_weights = fit.step_weights ** (1 - REWEIGHT_RATE) * of_steps.weights**REWEIGHT_RATE
    # One value cannot tell a new level from a one-off or a slip of the keyboard, which are likelier.
    step_weights[_sum_after(fit.seen.astype(float)) + fit.seen <= 1] = 1
    return replace(
        fit,
        log_variances=np.clip(fit.log_variances + MAX_STEP * np.tanh(move / MAX_STEP), *LOG_VARIANCE_BOUNDS),
        noise_weights=fit.noise_weights ** (1 - REWEIGHT_RATE) * of_noise.weights**REWEIGHT_RATE,
        step_weights=step_weights,
        surprise=(1 - REWEIGHT_RATE) * fit.surprise + REWEIGHT_RATE * of_noise.surprise * fit.seen,
    )


def predict(fit: Fit) -> Prediction:
    design, past, variances = fit.design, fit.design.past, np.exp(fit.log_variances)
    root = inverse_root(covariance(fit), fit.seen)
    alpha = (root.mT @ (root @ fit.y[..., None]))[..., 0]
    means = variances[:, KERNELS, None] * (alpha @ design.kernels[:, :past]).swapaxes(0, 1)
    trend = means[:, ~design.seasonal].sum(axis=1) + LEVEL_VARIANCE * alpha.sum(axis=1, keepdims=True)
    steps_back = usual_variances(fit)[1] * fit.step_weights * _sum_before(alpha)
    trend[:, :past] += _sum_after(steps_back)

    ahead = np.tensordot(variances[:, KERNELS], design.kernels[:, past:], 1) + LEVEL_VARIANCE
    explained = ahead[:, :, :past] @ root.mT
    signal = ahead[:, :, past:] - explained @ explained.mT
    walk_variance = np.cumsum(design.step_sizes[past:])
    walk = variances[:, STEPS, None, None] * np.minimum.outer(walk_variance, walk_variance)
    same_season, recent = (each[:, past:] for each in _mean_surprises(fit))
    noise = variances[:, NOISE, None] * np.exp(
        FUTURE_VOLATILITY[0] * same_season + FUTURE_VOLATILITY[1] * recent
    )
    total = signal + walk + noise[:, None] * np.eye(len(walk_variance))

    # Only the widths are corrected. The correlations stay the process's own, which totals depend on.
    fitted = np.einsum("sii->si", total)
    corrected = np.einsum("sii->si", SIGNAL_FACTOR * signal + STEP_FACTOR * walk) + NOISE_FACTOR * noise
    stretch = np.sqrt(corrected / fitted * np.exp(FUTURE_VOLATILITY[2] * recent))
    total *= stretch[:, :, None] * stretch[:, None, :]
    shifts = np.where(fit.step_weights >= SHIFT_WEIGHT, -steps_back, 0.0)
    return Prediction(trend, means[:, design.seasonal].sum(axis=1), total, shifts)


def usual_variances(fit: Fit) -> tuple[Floats, Floats]:
    """Of each past period's noise and step, before their own weights."""
    design, past, variances = fit.design, fit.design.past, np.exp(fit.log_variances)
    same_season, recent = (each[:, :past] for each in _mean_surprises(fit))
    volatility = np.exp(PAST_VOLATILITY[0] * same_season + PAST_VOLATILITY[1] * recent)
    noise = variances[:, NOISE, None] * design.noise_sizes[:past] * fit.count_weights * volatility
    return noise, variances[:, STEPS, None] * design.step_sizes[:past]


def covariance(fit: Fit) -> Floats:
    """(series, past, past)."""
    past = fit.design.past
    noise, steps = usual_variances(fit)
    walk_variance = LEVEL_VARIANCE + _sum_after(steps * fit.step_weights)
    total = np.tensordot(np.exp(fit.log_variances[:, KERNELS]), fit.design.past_kernels, 1)
    total += np.minimum(walk_variance[:, :, None], walk_variance[:, None, :])
    _flat(total)[:, :: past + 1] += noise * fit.noise_weights
    return total


def inverse_root(covariances: Floats, seen: NDArray[np.bool_]) -> Floats:
    """R such that R'R is the inverse among the periods seen, and 0 for the others. Overwrites its input."""
    series, gaps = np.nonzero(~seen)
    covariances[series, gaps], covariances[series, :, gaps], covariances[series, gaps, gaps] = 0, 0, 1
    for matrix in covariances:
        # NumPy has no triangular inverse, and its general one takes four times as long.
        _, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("the covariance is not positive definite")
        lapack.dtrtri(matrix.T, overwrite_c=True)
    covariances[series, gaps, gaps] = 0
    return covariances


def leave_one_out(projections: Floats, precisions: Floats, own: Floats) -> tuple[Floats, Floats]:
    """Each disturbance's leave-one-out estimate, and the variance of that estimate.

    For a disturbance that adds the vector d to y, with variance `own`, the projection is d'K⁻¹y and the
    precision d'K⁻¹d. A precision of 0, as at a gap, gives a variance too large to matter.
    """
    variances = 1 / np.maximum(precisions, 1e-12)
    return projections * variances, np.maximum(variances - own, 1e-3 * own)


def _mean_surprises(fit: Fit) -> tuple[Floats, Floats]:
    """(series, periods): the mean surprise in each period's season, and around it."""
    same_season, recent = fit.design.same_season.T, fit.design.recent.T
    return (
        fit.surprise @ same_season / (fit.seen @ same_season + 1),
        np.minimum(fit.surprise, MAX_SURPRISE) @ recent / (fit.seen @ recent + 0.1),
    )


def _sum_before(values: Floats) -> Floats:
    """The sum over earlier periods, which are those that a step separates from the origin."""
    return np.cumsum(values, axis=-1) - values


def _sum_after(values: Floats) -> Floats:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1] - values


def _flat(matrices: Floats) -> Floats:
    return matrices.reshape(len(matrices), -1)
