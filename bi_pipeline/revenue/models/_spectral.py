"""The spectral mixture process of Emaasit and Johnson (2018), in JAX.

    k(d) = Σ w_q exp(-2π² d² v_q) cos(2π d μ_q)

plus noise and, as in the authors' notebooks, a constant and a linear term. The hyperparameters are held as
one vector z that is standard normal under their priors, which suits the sampler and the optimiser alike.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.models import _gp
from bi_pipeline.revenue.series import Floats, Series

COMPONENTS = 10
DIMENSIONS = 3 * COMPONENTS + 3
# The method is for short series, and each of its thousands of likelihoods is cubic in the length.
WINDOW = 72
# JAX compiles anew for each length, so series are padded with gaps to a multiple of this.
PADDING = 24
# Log-normal priors with σ = 1 and this log-mean for variances, after Corani, Benavoli and Zaffalon (2021).
LOG_VARIANCE = -1.5


class Sample(NamedTuple):
    y: Floats
    """Standardised; NaN where missing."""
    noise_weights: Floats
    span: float
    """The periods that are not padding."""


class Hyperparameters(NamedTuple):
    frequency: jax.Array
    """μ_q, in cycles a period: uniform up to the highest that the spacing can show."""
    variance: jax.Array
    """v_q. Its length scale, 1 / (2π √v), has half the series' span as its median."""
    weight: jax.Array
    constant: jax.Array
    linear: jax.Array
    noise: jax.Array

    @classmethod
    def of(cls, z: jax.Array, span: float) -> "Hyperparameters":
        frequency, length, weight = z[: 3 * COMPONENTS].reshape(3, COMPONENTS)
        constant, linear, noise = jnp.exp(LOG_VARIANCE + z[3 * COMPONENTS :])
        return cls(
            frequency=0.5 * jax.scipy.special.ndtr(frequency),
            variance=(np.pi * span * jnp.exp(length)) ** -2,
            weight=jnp.exp(LOG_VARIANCE + weight) / COMPONENTS,
            constant=constant,
            linear=linear,
            noise=noise,
        )


_hyperparameters_of_each = jax.jit(jax.vmap(Hyperparameters.of, in_axes=(0, None)))


@jax.jit(static_argnames="horizon")
def covariance(z: jax.Array, sample: Sample, horizon: int) -> jax.Array:
    """Over the sample's periods and `horizon` more."""
    k = Hyperparameters.of(z, sample.span)
    periods = np.arange(len(sample.y) + horizon)
    d = periods[:, None]
    by_lag = (jnp.exp(-2 * np.pi**2 * d**2 * k.variance) * jnp.cos(2 * np.pi * d * k.frequency)) @ k.weight
    # Time with mean 0 and variance 1 over the span.
    x = np.sqrt(12) * ((periods - len(sample.y) + 0.5) / sample.span + 0.5)
    noise = k.noise * jnp.concatenate([sample.noise_weights, np.ones(horizon)])
    return by_lag[np.abs(d - periods)] + k.constant + k.linear * jnp.outer(x, x) + jnp.diag(noise)


def log_likelihood(z: jax.Array, sample: Sample) -> jax.Array:
    known = ~jnp.isnan(sample.y)
    filled = jnp.where(jnp.outer(known, known), covariance(z, sample, 0), np.eye(len(known)))
    factor = jnp.linalg.cholesky(filled)
    white = jax.scipy.linalg.solve_triangular(factor, jnp.nan_to_num(sample.y), lower=True)
    return -0.5 * (white @ white + known.sum() * jnp.log(2 * np.pi)) - jnp.log(jnp.diag(factor)).sum()


def forecast(
    series: Series, horizon: int, infer: Callable[[Sample], tuple[Floats, dict[str, float]]]
) -> Forecast:
    """The forecast averaged over the draws of z, (draws, DIMENSIONS), that `infer` gives with its report."""
    series = _gp.latest(series, WINDOW)
    scale = _gp.Standardiser.of(series, min_values=6)
    padded = series.between(series.start - (-len(series.values) % PADDING), series.end)
    sample = Sample(scale.standardised(padded.values), _gp.noise_weights(padded), float(len(series.values)))
    with jax.enable_x64(True):
        draws, report = infer(sample)
        return scale.forecast(*_averaged(draws, sample, horizon), _medians(draws, sample.span) | report)


def _averaged(draws: Floats, sample: Sample, horizon: int) -> tuple[Floats, Floats]:
    """The mean and covariance of the mixture of the draws' predictions."""
    means, within = np.empty((len(draws), horizon)), np.zeros((horizon, horizon))
    for row, z in enumerate(draws):
        means[row], own = _gp.predict(np.asarray(covariance(z, sample, horizon)), sample.y)
        within += own
    deviations = means - means.mean(axis=0)
    return means.mean(axis=0), (within + deviations.T @ deviations) / len(draws)


def _medians(draws: Floats, span: float) -> dict[str, float]:
    """Components have no order of their own, so each draw's are ranked by weight, heaviest first."""
    each = jax.device_get(_hyperparameters_of_each(draws, span))
    ranking = np.argsort(-each.weight, axis=1)
    medians = {name: float(np.median(getattr(each, name))) for name in ("constant", "linear", "noise")}
    for name in ("weight", "frequency", "variance"):
        ranked = np.median(np.take_along_axis(getattr(each, name), ranking, axis=1), axis=0)
        medians |= {f"{name}_{rank}": float(value) for rank, value in enumerate(ranked, start=1)}
    return medians
