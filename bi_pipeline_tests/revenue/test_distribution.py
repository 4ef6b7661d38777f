import numpy as np
import pytest
from scipy import stats

from bi_pipeline.month import Month
from bi_pipeline.revenue.annual import annual_totals
from bi_pipeline.revenue.distribution import from_joint, tail_probability, total_interval
from bi_pipeline.revenue.forecast import JointDistribution
from bi_pipeline.revenue.series import Series
from bi_pipeline_tests.revenue.synthetic import START, auto, revenue, run_model, scaled, truth


def correlated(share, degrees_of_freedom):
    return JointDistribution(np.full(12, 100.0), 25 * (share + (1 - share) * np.eye(12)), degrees_of_freedom)


@pytest.mark.parametrize("degrees_of_freedom", [3, np.inf])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_the_interval_of_a_total_follows_the_correlation_of_its_months(share, degrees_of_freedom):
    joint = correlated(share, degrees_of_freedom)
    margin = stats.t.ppf(0.975, degrees_of_freedom) * np.sqrt(joint.covariance.sum())
    np.testing.assert_allclose(
        np.subtract(total_interval(from_joint(joint), 12), 1200), [-margin, margin], 0.1
    )


def test_an_actual_on_the_edge_of_its_interval_has_a_tail_probability_of_five_percent():
    forecast = auto(revenue())
    for edge in (forecast.lower, forecast.upper):
        assert tail_probability(forecast.joint, edge[:1]) == pytest.approx(0.05)


def test_one_bad_month_does_not_pass_for_a_run_of_them():
    joint = correlated(0, np.inf)
    assert tail_probability(joint, np.array([99.0, 99, 40])) > 0.5
    assert tail_probability(joint, np.array([80.0, 80, 80])) < 1e-6


def test_a_wild_series_keeps_its_intervals_within_reach_of_what_it_has_collected():
    values = np.exp(np.random.default_rng(0).normal(15, 3, 60))
    forecast = auto(Series("concessions", START, values), 120)
    assert forecast.lower.min() >= 0
    assert forecast.upper.max() <= 2.5 * values.max()


def this_year(series):
    return annual_totals(run_model([series]), {"this_year": Month(series.end // 12, 1)}).iloc[0]


def test_the_year_end_estimate_narrows_to_the_actual_total():
    whole = revenue(72)
    actual = whole.values[-12:].sum()
    march, september, december = (this_year(whole.until(whole.end - left)) for left in (9, 3, 0))
    assert march["lower"] < september["lower"] < actual < september["upper"] < march["upper"]
    assert march["actual_so_far"] == pytest.approx(whole.values[60:63].sum())
    assert [december[name] for name in ("lower", "estimate", "upper")] == pytest.approx([actual] * 3)


def test_a_gap_in_the_year_counts_at_its_fitted_value():
    total = this_year(scaled(revenue(72), -7, np.nan))
    assert total["months_known"] == 11
    assert total["estimate"] == pytest.approx(truth(72)[-12:].sum(), rel=0.03)
