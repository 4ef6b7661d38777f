from dataclasses import replace

import numpy as np
import pytest

from bi_pipeline.month import Month
from bi_pipeline.revenue.models.auto.workdays import working_days
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline_tests.benchmarks._revenue import errors, read_year
from bi_pipeline_tests.revenue.synthetic import START, auto, revenue, run_model, scaled, truth


def test_the_trend_and_the_season_are_continued():
    forecast = auto(revenue())
    np.testing.assert_allclose(forecast.point, truth(72)[-12:], rtol=0.08)
    assert np.argmax(forecast.parts.season[-12:]) == 5


@pytest.mark.parametrize("month", [-1, -2, -7, -14])
@pytest.mark.parametrize("factor", [3, 100, 0.2])
def test_a_one_off_is_set_apart_and_leaves_next_year_as_it_was(month, factor):
    plain = revenue()
    series = scaled(plain, month, factor)
    forecast = auto(series)
    assert forecast.point.sum() == pytest.approx(auto(plain).point.sum(), rel=0.05)
    assert forecast.point[month % 12] == pytest.approx(truth(72)[-12:][month % 12], rel=0.15)
    assert forecast.parts.one_off[60 + month] == pytest.approx(
        (series.values - plain.values)[month], rel=0.15
    )


@pytest.mark.parametrize("factor", [2, 0.5])
def test_a_lasting_shift_is_followed(factor):
    forecast = auto(scaled(revenue(), slice(-8, None), factor))
    assert forecast.point.sum() == pytest.approx(factor * truth(72)[-12:].sum(), rel=0.12)


def test_a_month_that_is_always_erratic_gets_a_wider_interval():
    forecast = auto(scaled(revenue(), slice(4, None, 12), np.array([2.0, 0.5, 1.6, 0.6, 1.8])))
    widths = forecast.upper / forecast.lower
    assert np.argmax(widths) == 4


def test_working_days_are_learned_where_they_matter():
    days = working_days(Month.from_index(START), Month.from_index(START + 71))
    series = scaled(revenue(noise=0.01), slice(None), days[:60] / 21)
    np.testing.assert_allclose(auto(series).point, (truth(72) * days / 21)[-12:], rtol=0.03)


@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_the_unit_of_money_changes_nothing_else(unit):
    plain, other = auto(revenue()), auto(scaled(revenue(), slice(None), unit))
    np.testing.assert_allclose(
        [other.point, other.upper], [plain.point * unit, plain.upper * unit], rtol=1e-6
    )


def test_a_longer_horizon_leaves_the_first_year_as_it_was():
    short, long = auto(revenue()), auto(revenue(), 40)
    np.testing.assert_allclose([long.upper[:12], long.expected[:12]], [short.upper, short.expected])


def test_a_gap_is_missing_and_not_zero():
    forecast = auto(scaled(revenue(), slice(-9, -2), np.nan))
    np.testing.assert_allclose(forecast.point, truth(72)[-12:], rtol=0.1)


def test_a_series_that_wakes_after_years_of_zeros_starts_afresh():
    forecast = auto(scaled(revenue(), slice(10, -6), 0))
    assert np.median(forecast.point) == pytest.approx(np.median(truth(72)[-12:]), rel=0.2)


def test_a_series_that_crosses_zero_has_a_balanced_interval():
    forecast = auto(Series("balance", START, np.random.default_rng(0).normal(0, 1e6, 60)))
    np.testing.assert_allclose(forecast.upper, -forecast.lower, rtol=0.5)
    assert (forecast.upper < 5e6).all()


def test_a_value_from_few_events_counts_for_less():
    series = scaled(revenue(), slice(-3, None), 1.2)
    few = replace(series, counts=np.concatenate([np.full(57, 500.0), np.full(3, 5.0)]))
    expected = truth(72)[-12:].sum()
    assert abs(auto(few).point.sum() - expected) < abs(auto(series).point.sum() - expected) / 2


def test_a_short_series_takes_its_growth_from_the_others():
    short = revenue().between(START + 54, START + 59)
    drifts = [
        auto(short, others=[revenue(seed=seed, growth=growth) for seed in range(1, 30)]).hyperparameters[
            "drift"
        ]
        for growth in (-0.05, 0.25)
    ]
    assert drifts[0] < 0.04
    assert drifts[1] > 0.12


def test_ipca_sets_the_expected_growth():
    prices = Series("ipca_index", START, np.exp(0.2 * np.arange(60) / 12))
    assert auto(revenue(), prices=prices).hyperparameters["drift"] == pytest.approx(0.21)


def test_a_series_learns_nothing_from_one_that_runs_later():
    later = [revenue(72, seed, growth=0.5) for seed in range(1, 9)]
    np.testing.assert_array_equal(auto(revenue(), others=later).point, auto(revenue()).point)


def test_a_daily_series_has_a_weekly_season():
    week = np.array([10, 11, 10, 12, 25, 3, 2])
    values = np.resize(week, 70) * np.exp(np.random.default_rng(0).normal(0, 0.03, 70))
    np.testing.assert_allclose(auto(Series("fees", 738000, values, Frequency.DAILY), 7).point, week, rtol=0.1)


def test_a_yearly_series_continues_its_growth():
    series = Series("total", 2005, 100 * 1.1 ** np.arange(15), Frequency.YEARLY)
    np.testing.assert_allclose(auto(series, 2).point, 100 * 1.1 ** np.array([15, 16]), rtol=0.03)


def test_on_real_revenue_it_beats_last_year_with_honest_intervals(shared):
    whole, origin = read_year(2023)
    cases = errors(whole, [each.forecast for each in run_model([series.until(origin) for series in whole])])
    assert np.exp(np.log(cases["error"]).mean()) < 0.85
    assert 0.9 < cases["covered"].mean() < 0.97
