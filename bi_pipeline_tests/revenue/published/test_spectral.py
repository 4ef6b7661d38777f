"""Every series here pads to one length, so that JAX compiles the sampler once."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline_tests.revenue.published.series import deviation, forecast

jax = pytest.importorskip("jax")
pytest.importorskip("numpyro")
pytest.importorskip("bayes_opt")

from bi_pipeline.revenue.models import _spectral, _spectral_nuts, _spectral_search  # noqa: E402

PERIOD = 5.3
WAVE = 10 + 3 * np.sin(2 * np.pi * np.arange(24) / PERIOD)
NOISY = Series("s", 1990, WAVE[:20] + np.random.default_rng(0).normal(0, 0.3, 20), Frequency.YEARLY)

with_gradient = jax.jit(jax.value_and_grad(_spectral.log_likelihood))


@cache
def first_forecast(model):
    return forecast(model, NOISY, 4)


@pytest.fixture(autouse=True)
def _brief(monkeypatch):
    """A shorter search. The chain keeps its length: a short one has too much Monte Carlo error."""
    monkeypatch.setattr(_spectral_search, "ROUNDS", 3)


@pytest.fixture
def point():
    """Hyperparameters, and a sample with padding, a gap and uneven noise."""
    random = np.random.default_rng(0)
    y = random.normal(size=24)
    y[[0, 1, 2, 3, 9]] = np.nan
    with jax.enable_x64(True):
        yield random.normal(size=_spectral.DIMENSIONS), _spectral.Sample(y, random.uniform(0.5, 2, 24), 20.0)


def test_the_likelihood_is_that_of_the_published_kernel(point):
    z, sample = point
    k = jax.device_get(_spectral.Hyperparameters.of(z, sample.span))
    seen = np.flatnonzero(~np.isnan(sample.y))
    d, x = seen[:, None] - seen, (seen - 13.5) * np.sqrt(12) / 20
    mixture = sum(
        w * np.exp(-2 * np.pi**2 * d**2 * v) * np.cos(2 * np.pi * d * mu)
        for w, v, mu in zip(k.weight, k.variance, k.frequency, strict=True)
    )
    covariance = (
        mixture + k.constant + k.linear * np.outer(x, x) + np.diag(k.noise * sample.noise_weights[seen])
    )
    expected = multivariate_normal(cov=covariance).logpdf(sample.y[seen])
    assert len(k.weight) == 10
    assert float(with_gradient(z, sample)[0]) == pytest.approx(expected)


def test_the_gradient_matches_finite_differences(point):
    z, sample = point
    slopes = [
        (with_gradient(z + h, sample)[0] - with_gradient(z - h, sample)[0]) / 2e-6
        for h in 1e-6 * np.eye(len(z))
    ]
    assert np.asarray(with_gradient(z, sample)[1]) == pytest.approx(np.array(slopes), abs=1e-6)


# NUTS amplifies rounding, so each processor draws another chain, and these bounds must hold for any of them.
# The sampled posterior's priors shrink the wave, which leaves an error of 0.77 ± 0.03 between chains.
@pytest.mark.parametrize(("model", "max_error"), [("spectral", 0.95), ("spectral_optimised", 0.8)])
def test_a_cycle_that_nobody_named_is_found_and_continued(model, max_error):
    result = first_forecast(model)
    assert 1 / result.hyperparameters["frequency_1"] == pytest.approx(PERIOD, rel=0.05)
    assert result.point == pytest.approx(WAVE[20:], abs=max_error)
    assert (np.abs(result.point - WAVE[20:]) < 2 * deviation(result)).all()


def test_the_chain_mixes_and_is_the_same_each_time():
    first, second = first_forecast("spectral"), forecast("spectral", NOISY, 4)
    assert first.hyperparameters["r_hat"] < 1.1
    assert first.hyperparameters["divergences"] < 0.1 * _spectral_nuts.DRAWS
    assert np.array_equal(first.upper, second.upper)
