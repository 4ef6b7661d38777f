from dataclasses import astuple
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel

from bi_pipeline.revenue.models import _banded_gp, resampled
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline_tests.revenue.published.series import forecast

TRUE = _banded_gp.Kernel(length=6.0, signal=1.0, noise=0.05)


def drawn(x):
    covariance = TRUE.between(x, x) + TRUE.noise * np.eye(len(x))
    y = np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=len(x))
    return _banded_gp.Points(x, y, np.ones(len(x)))


def dense(kernel, points, **options):
    same = kernel.signal * RBF(kernel.length) + WhiteKernel(kernel.noise)
    return GaussianProcessRegressor(same, **options).fit(points.x[:, None], points.y)


@pytest.fixture
def uneven():
    return drawn(np.cumsum(np.random.default_rng(1).integers(1, 4, 150)).astype(float))


@pytest.mark.parametrize("length", [0.5, 6.0, 500.0])
def test_the_banded_solver_has_scikit_learns_mean_covariance_and_likelihood(uneven, length):
    kernel, likelihood = _banded_gp.profile_likelihood(length, 0.05, uneven)
    future = uneven.x[-1] + np.arange(1.0, 6)
    process = dense(kernel, uneven, optimizer=None)
    assert likelihood == pytest.approx(process.log_marginal_likelihood_value_)
    expected = process.predict(future[:, None], return_cov=True)
    for ours, theirs in zip(_banded_gp.predict(kernel, uneven, future), expected, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-7)


def test_a_fit_finds_scikit_learns_optimum(uneven):
    signal, length, noise = np.exp(dense(TRUE, uneven).kernel_.theta)
    assert astuple(_banded_gp.fit(uneven, _banded_gp.grid_search(uneven))) == pytest.approx(
        (length, signal, noise), rel=0.01
    )


def test_one_newton_step_gives_each_sample_nearly_its_own_fit():
    points, random = drawn(np.arange(800.0)), np.random.default_rng(0)
    samples = [points.at(resampled.stratified_indices(800, random)) for _ in range(4)]
    first = _banded_gp.fit(samples[0], TRUE)
    for sample, kernel in zip(samples, _banded_gp.refit(samples, first), strict=True):
        assert astuple(kernel) == pytest.approx(astuple(_banded_gp.fit(sample, first)), rel=0.03)


@given(st.integers(20, 5000))
def test_a_sample_takes_one_point_from_each_of_the_consecutive_parts(n):
    sample = resampled.stratified_indices(n, np.random.default_rng(n))
    assert len(sample) == round(0.6 * n)
    assert (np.diff(sample) > 0).all()
    assert np.abs(sample - (np.arange(len(sample)) + 0.5) * n / len(sample)).max() < 2
    assert 0 <= sample[0] < sample[-1] < n


def test_the_averaged_hyperparameters_recover_those_that_made_the_series():
    found = forecast("resampled", Series("s", 0, 50 + 10 * drawn(np.arange(800.0)).y)).hyperparameters
    assert found == pytest.approx({"length_scale": 6, "signal_variance": 100, "noise_variance": 5}, rel=0.25)


def test_monday_follows_friday_in_a_series_of_working_days():
    closes = drawn(np.arange(100.0)).y
    weeks = np.hstack([closes.reshape(20, 5), np.full((20, 2), np.nan)]).ravel()[:-2]
    daily = forecast("resampled", Series("s", date(2024, 1, 1).toordinal(), weeks, Frequency.DAILY), 4)
    monday, tuesday = forecast("resampled", Series("s", 0, closes), 2).point
    assert daily.point == pytest.approx([monday, monday, monday, tuesday], abs=1e-3)
