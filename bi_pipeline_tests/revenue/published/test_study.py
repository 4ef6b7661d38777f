"""`periodic` and `per_month`, against scikit-learn and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, DotProduct, ExpSineSquared, WhiteKernel

from bi_pipeline.revenue.models import _seasonal_gp, per_month
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline_tests.revenue.published.series import START, ask, deviation, forecast, seasonal


def reference(x, y, s2, theta1, theta2, theta3, noise, extra_noise=0.0, **_):
    kernel = DotProduct(0.0) + s2 * ExpSineSquared(theta1, theta2) * RBF(theta3) + WhiteKernel(noise)
    # scikit-learn takes the logarithm of the dot product's zero offset.
    with np.errstate(divide="ignore"):
        return GaussianProcessRegressor(kernel, alpha=extra_noise, optimizer=None).fit(x[:, None], y)


def standardised(series):
    centre, unit = np.nanmean(series.values), np.nanstd(series.values)
    return (series.values - centre) / unit, centre, unit


def of_month(result, month):
    return {name[3:]: value for name, value in result.hyperparameters.items() if int(name[:2]) == month}


@pytest.fixture(params=[[], [3, 20, 59]], ids=["whole", "gaps"])
def series(request):
    series = seasonal()
    series.values[request.param] = np.nan
    return series


@pytest.fixture
def samples():
    random = np.random.default_rng(0)
    x = np.arange(1.0, 61).reshape(5, 12).T
    y = 0.02 * x + random.normal(0, 0.5, x.shape)
    y[2, 1] = np.nan
    return _seasonal_gp.Samples(x, y, random.uniform(0.5, 2, x.shape))


def test_periodic_has_scikit_learns_mean_covariance_and_likelihood(series):
    result = forecast("periodic", series, 18)
    y, centre, unit = standardised(series)
    x, seen = np.arange(1.0, 79), series.observed
    process = reference(x[:60][seen], y[seen], s2=1.0, theta1=0.3, theta2=12.0, theta3=60.0, noise=0.1)
    mean, covariance = process.predict(x[60:, None], return_cov=True)
    assert result.point == pytest.approx(centre + unit * mean)
    assert result.joint.covariance == pytest.approx(unit**2 * covariance, abs=1e-8)
    assert result.upper - result.point == pytest.approx(2 * unit * np.sqrt(np.diag(covariance)))
    assert result.hyperparameters["log_likelihood"] == pytest.approx(process.log_marginal_likelihood_value_)


def test_periodic_with_counts_is_scikit_learns_process_with_a_noise_for_each_month():
    counts = np.random.default_rng(0).integers(1, 50, 60).astype(float)
    series = replace(seasonal(noise=3), counts=counts)
    result = forecast("periodic", series)
    y, centre, unit = standardised(series)
    extra = result.hyperparameters["noise"] * (counts.mean() / counts - 1)
    process = reference(np.arange(1.0, 61), y, extra_noise=extra, **result.hyperparameters)
    mean, spread = process.predict(np.arange(61.0, 73)[:, None], return_std=True)
    assert result.point == pytest.approx(centre + unit * mean)
    assert deviation(result) == pytest.approx(unit * spread)


@pytest.mark.parametrize("start", [START, START + 7])
def test_each_calendar_months_stored_hyperparameters_give_its_forecast_in_scikit_learn(series, start):
    result = forecast("per_month", replace(series, start=start), 24)
    y, centre, unit = standardised(series)
    for first in range(12):
        x, seen = np.arange(first + 1.0, 85, 12), series.observed[first::12]
        stored = of_month(result, (start + first) % 12 + 1)
        process = reference(x[:5][seen], y[first::12][seen], **stored)
        mean, covariance = process.predict(x[5:, None], return_cov=True)
        assert result.point[first::12] == pytest.approx(centre + unit * mean)
        assert result.joint.covariance[first::12, first::12] == pytest.approx(unit**2 * covariance, rel=1e-4)
        assert stored["log_likelihood"] == pytest.approx(process.log_marginal_likelihood_value_, abs=1e-5)


def test_the_period_is_the_likeliest_of_the_five_with_the_rest_at_their_start():
    series = seasonal(noise=3)
    result, (y, _, _) = forecast("per_month", series), standardised(series)
    start = {"s2": 0.7, "theta1": 1.0, "theta3": 60.0, "noise": 0.1}
    chosen = [of_month(result, month)["theta2"] for month in range(1, 13)]
    for first, period in enumerate(chosen):
        x = np.arange(first + 1.0, 61, 12)
        fits = {each: reference(x, y[first::12], theta2=each, **start) for each in (12, 24, 36, 48, 60)}
        assert period == max(fits, key=lambda each: fits[each].log_marginal_likelihood_value_)
    assert len(set(chosen)) > 1


def test_the_gradient_matches_finite_differences(samples):
    at = np.tile([0.7, 1.3, 40.0, 0.2, 36.0], (12, 1))
    gradient = _seasonal_gp.likelihood_gradient_information(at, samples)[1]
    for column, step in enumerate(1e-4 * np.eye(5)[:4]):
        up, down = (
            _seasonal_gp.likelihood_gradient_information(at * np.exp(each), samples)[0]
            for each in (step, -step)
        )
        assert gradient[:, column] == pytest.approx((up - down) / 2e-4, abs=1e-5)


def test_the_likelihood_never_falls_from_one_iteration_to_the_next(samples):
    start = np.tile([0.7, 1.0, 60.0, 0.1, 36.0], (12, 1))
    path = [
        _seasonal_gp.likelihood_gradient_information(_seasonal_gp.optimise(start, samples, n), samples)[0]
        for n in range(12)
    ]
    assert (np.diff(path, axis=0) >= -1e-9).all()
    assert (path[-1] > path[0]).all()


def test_scipy_finds_no_higher_likelihood_from_the_fit(samples):
    for row, fitted in enumerate(per_month.fit(samples)):

        def loss(logs, row=row, fitted=fitted):
            at = np.append(np.exp(logs), fitted[4])[None]
            likelihood, gradient, _ = _seasonal_gp.likelihood_gradient_information(
                at, samples.rows(np.array([row]))
            )
            return -likelihood[0], -gradient[0]

        logs = np.log(fitted[:4])
        polished = minimize(
            loss, logs, jac=True, bounds=np.column_stack([_seasonal_gp.LOWER, _seasonal_gp.UPPER])
        )
        assert loss(logs)[0] - polished.fun < 0.02


def test_a_forecast_is_the_same_to_the_bit_alone_and_in_a_batch():
    batch = [seasonal(months=48 + 5 * seed, seed=seed) for seed in range(6)]
    for together in run_forecast(ForecastRequest("per_month", batch)):
        assert np.array_equal(together.forecast.upper, forecast("per_month", together.series).upper)


def test_per_month_reads_only_the_last_five_years():
    series = seasonal(months=100)
    recent = series.between(series.end - 59, series.end)
    assert np.array_equal(forecast("per_month", series).point, forecast("per_month", recent).point)


def test_per_month_needs_each_calendar_month_twice():
    assert "needs two values for each calendar month" in ask("per_month", seasonal(months=23)).reason
    assert ask("per_month", seasonal(months=24)).forecast
