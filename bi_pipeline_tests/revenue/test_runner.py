import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bi_pipeline.errors import UserError
from bi_pipeline.revenue import runner
from bi_pipeline.revenue.distribution import joint_distribution, tail_probability, total_interval
from bi_pipeline.revenue.models import auto
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline_tests.revenue.synthetic import START, revenue, run_model, scaled

VALUES = st.sampled_from([0.0, np.nan, 0.01, 1500.0, -3e4, 9e14]) | st.integers(-(10**6), 10**9).map(float)


@given(
    st.lists(st.tuples(VALUES, st.integers(1, 15)), min_size=1, max_size=30),
    st.sampled_from(Frequency),
    st.sampled_from([1, 12, 120]),
)
def test_any_series_with_a_value_gets_a_finite_forecast_inside_an_interval(runs, frequency, horizon):
    values = np.array([7.0] + [value for value, length in runs for _ in range(length)])
    [result] = run_model([Series("any", START, values, frequency)], horizon)
    forecast = result.forecast
    assert "failed" not in result.reason
    assert "gave no" not in result.reason
    assert np.isfinite([*forecast.lower, *forecast.upper, *total_interval(forecast, horizon)]).all()
    assert (forecast.lower < forecast.upper).all()
    assert 0 <= tail_probability(joint_distribution(forecast), np.array([123.0])) <= 1


@pytest.mark.parametrize(
    ("values", "model", "reason"),
    [
        ([5.0, 6.0], "naive", "auto needs 4 values; seasonal_median needs a recent value for each month"),
        ([1500.0] * 30, "seasonal_median", "auto needs values that vary"),
        ([0.0, 0.0, 9.0] * 12, "seasonal_median", "auto needs values that are mostly not zero"),
        ([0.0] * 30, "seasonal_median", "auto needs values that are mostly not zero"),
    ],
)
def test_a_fallback_shows_under_its_own_name_with_the_reason(values, model, reason):
    [result] = run_model([Series("odd", START, np.array(values))])
    assert result.model == model
    assert result.reason.startswith(reason)


def test_a_tax_paid_once_a_year_keeps_its_month_and_ignores_a_stray_receipt():
    values = np.resize([0, 0, 900.0, *[0] * 9], 48)
    values[-2] = 1e6
    [result] = run_model([Series("licence", START, values)])
    np.testing.assert_allclose(result.forecast.point, values[:12])


def test_a_tax_that_has_been_silent_for_a_year_is_forecast_as_zero():
    [result] = run_model([scaled(revenue(), slice(-12, None), 0)])
    assert not result.forecast.point.any()


def test_a_receipt_like_an_earlier_one_is_not_taken_for_impossible():
    values = np.zeros(60)
    values[30] = 5000
    [result] = run_model([Series("fines", START, values)])
    assert tail_probability(result.forecast.joint, np.array([5000.0])) > 0.01


def test_a_series_with_no_value_gets_a_reason():
    [result] = run_model([Series("empty", START, np.full(5, np.nan))])
    assert (result.forecast, result.reason) == (None, "auto has no value to start from")


def test_a_series_that_breaks_the_model_does_not_stop_the_others(monkeypatch):
    def prepare(series, real=auto.prepare):
        if series.name == "tax 2":
            raise ArithmeticError("planted")
        return real(series)

    monkeypatch.setattr(auto, "prepare", prepare)
    results = run_model([revenue(seed=seed) for seed in range(4)])
    assert [each.model for each in results] == ["auto", "auto", "seasonal_median", "auto"]
    assert results[2].reason == "auto failed (ArithmeticError: planted)"


def test_two_workers_give_the_same_forecasts_as_one():
    batch = [revenue(24, seed) for seed in range(runner.CHUNK_SIZE + 2)]
    requests = [runner.ForecastRequest(model, batch) for model in ("auto", "seasonal_naive")]
    one, two = (
        [each.forecast.upper for results in runner.run_forecasts(requests, workers) for each in results]
        for workers in (1, 2)
    )
    np.testing.assert_array_equal(one, two)


def test_a_misspelt_model_gets_a_suggestion():
    with pytest.raises(UserError, match='Did you mean "per_month"'):
        run_model([revenue()], model="permonth")
