from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import DotProduct, ExpSineSquared, Matern

from bi_pipeline.month import Month
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.models.auto import gp, kernels, student_t
from bi_pipeline.revenue.models.auto.pooling import fit_pooled
from bi_pipeline.revenue.models.auto.preprocessing import prepare
from bi_pipeline.revenue.models.auto.workdays import working_days
from bi_pipeline.revenue.series import Frequency
from bi_pipeline_tests.revenue.synthetic import revenue, scaled


@pytest.fixture
def fit():
    """A series with a one-off, a shift and two gaps."""
    series = scaled(scaled(scaled(revenue(48), 20, 4), slice(30, None), 1.5), [7, 40], np.nan)
    return fit_pooled([prepare(series)], 12, ForecastContext())[0].fit


def log_likelihood(fit):
    seen = fit.seen[0]
    return stats.multivariate_normal(cov=gp.covariance(fit)[0][np.ix_(seen, seen)]).logpdf(fit.y[0, seen])


@pytest.mark.parametrize("frequency", Frequency)
def test_every_kernel_is_positive_semidefinite(frequency):
    design = kernels.design(frequency, Month(2020, 5).index, 36, 12)
    assert np.linalg.eigvalsh(design.kernels).min() > -1e-9


def test_the_mean_equals_that_of_scikit_learn_on_the_kernels_that_it_has(fit):
    variances = {"noise": 0.01, "short_swings": 0.02, "bend": 0.003, "slope": 0.001, "smooth_season": 0.2}
    log_variances = np.log([[variances.get(name, 1e-30) for name in fit.design.names]])
    plain = replace(fit, log_variances=log_variances, step_weights=np.ones_like(fit.y))
    periodic = ExpSineSquared(kernels.SMOOTHNESS, periodicity=1)
    level = gp.LEVEL_VARIANCE - 0.2 * periodic(np.arange(12)[:, None] / 12).mean()
    kernel = (
        0.02 * Matern(kernels.SHORT_MONTHS / 12, nu=0.5)
        + 0.003 * (kernels.BEND_MONTHS / 12) ** 2 / 3 * Matern(kernels.BEND_MONTHS / 12, nu=1.5)
        + 0.001 * DotProduct(0, "fixed")
        + 0.2 * periodic
        + level
    )
    years, seen = fit.design.years[:, None], fit.seen[0]
    noise = (gp.usual_variances(plain)[0] * plain.noise_weights)[0, seen]
    peer = GaussianProcessRegressor(kernel, alpha=noise, optimizer=None).fit(years[:48][seen], fit.y[0, seen])

    prediction = gp.predict(plain)
    np.testing.assert_allclose((prediction.trend + prediction.season)[0], peer.predict(years), atol=1e-8)
    assert log_likelihood(plain) == pytest.approx(peer.log_marginal_likelihood_value_)


def test_trend_season_and_noise_add_up_to_the_data(fit):
    seen, prediction = fit.seen[0], gp.predict(fit)
    alpha = np.linalg.solve(gp.covariance(fit)[0][np.ix_(seen, seen)], fit.y[0, seen])
    noise = (gp.usual_variances(fit)[0] * fit.noise_weights)[0, seen] * alpha
    fitted = (prediction.trend + prediction.season)[0, :48][seen]
    np.testing.assert_allclose(fitted + noise, fit.y[0, seen], atol=1e-8)


def test_with_normal_disturbances_the_fit_ends_where_the_posterior_is_flat(fit, monkeypatch):
    monkeypatch.setattr(student_t, "VARIANCE_MULTIPLES", np.ones(1))
    mean, covariance = kernels.prior(fit.design.names)
    for _ in range(60):
        fit = gp.update(fit, mean, np.linalg.inv(covariance))

    def posterior(log_variances):
        return log_likelihood(replace(fit, log_variances=log_variances)) + stats.multivariate_normal(
            mean, covariance
        ).logpdf(log_variances)

    gradients = [
        (posterior(fit.log_variances + h) - posterior(fit.log_variances - h)) / 2e-3
        for h in 1e-3 * np.eye(len(mean))
    ]
    np.testing.assert_allclose(gradients, 0, atol=2e-3)


def test_a_period_left_out_by_formula_is_one_left_out_of_the_fit(fit):
    covariance, seen = gp.covariance(fit)[0], fit.seen[0]
    root = gp.inverse_root(gp.covariance(fit), fit.seen)[0]
    inverse, noise = root.T @ root, (gp.usual_variances(fit)[0] * fit.noise_weights)[0]
    residuals, variances = gp.leave_one_out(inverse @ fit.y[0], np.diag(inverse), noise)

    others = seen & (np.arange(48) != 20)
    gain = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, 20])
    assert residuals[20] == pytest.approx(fit.y[0, 20] - gain @ fit.y[0, others])
    assert variances[20] == pytest.approx(covariance[20, 20] - noise[20] - gain @ covariance[others, 20])


@pytest.mark.parametrize("miss", [0.5, 3.0, 8.0, 40.0])
def test_a_reweighted_normal_moves_the_fit_as_far_as_a_student_t(miss):
    def moment(power):
        return integrate.quad(lambda f: f**power * stats.norm.pdf(f) * stats.t.pdf(miss - f, 3), -9, 9)[0]

    weight = student_t.reweight(np.array([miss]), np.ones(1), np.ones(1), 3).weights[0]
    assert miss / (1 + weight) == pytest.approx(moment(1) / moment(0), rel=0.1)


def test_the_slope_of_a_disturbance_matches_finite_differences():
    def likelihood(usual):
        return np.log(
            student_t.prior_probabilities(3)
            @ stats.norm.pdf(2.5, scale=np.sqrt(0.4 + usual * student_t.VARIANCE_MULTIPLES))
        )

    slope = student_t.reweight(np.array([2.5]), np.array([0.4]), np.array([0.7]), 3).gradients[0]
    assert slope == pytest.approx((likelihood(0.7 * np.exp(1e-5)) - likelihood(0.7 * np.exp(-1e-5))) / 2e-5)


def test_working_days_follow_carnival_and_the_national_holidays():
    days = working_days(Month(2024, 1), Month(2025, 3))
    assert days.tolist() == [22, 19, 20, 22, 21, 20, 23, 22, 21, 23, 19, 21, 22, 20, 19]
