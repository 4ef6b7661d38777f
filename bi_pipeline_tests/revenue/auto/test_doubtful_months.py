"""Bad last months and occasional large receipts."""

from dataclasses import replace

import numpy as np
import pytest

from bi_pipeline.month import Month
from bi_pipeline.revenue.distribution import occasional_mean, sample_paths, tail_probability, total_interval
from bi_pipeline.revenue.remarks import remarks
from bi_pipeline_tests.benchmarks._revenue import read_batch
from bi_pipeline_tests.revenue.synthetic import auto, revenue, run_model, scaled, truth


def with_receipts(series, months, sizes):
    values = series.values.copy()
    values[months] += sizes
    return replace(series, values=values)


@pytest.mark.parametrize(("months", "factor"), [(60, 1000), (60, 8), (60, 0.001), (30, 1000)])
def test_a_wrong_last_month_never_becomes_the_level_and_gets_a_remark(months, factor):
    batch = [scaled(revenue(months, seed, noise=0.005 * (seed + 1)), -1, factor) for seed in range(20)]
    for result in run_model(batch):
        assert result.forecast.expected.sum() == pytest.approx(truth(months + 12)[-12:].sum(), rel=0.12)
        assert "the last month looks" in remarks(result)[0]


def test_after_a_short_dip_the_interval_allows_both_a_return_and_none():
    [result] = run_model([scaled(revenue(noise=0.02), slice(-3, None), 0.5)])
    forecast, before = result.forecast, truth(72)[-12:]
    assert ((forecast.lower < before / 2) & (before < forecast.upper)).all()
    assert "the level fell" in remarks(result)[0]


def test_two_peaks_of_a_short_season_are_not_taken_for_errors():
    series = scaled(revenue(24), [8, 20], 100)
    assert auto(series).point[8] > 30 * truth(36)[32]


def test_a_peak_that_has_moved_for_good_is_season():
    forecast = auto(scaled(revenue(72), [1, 13, 25, 38, 50, 62], 4))
    assert forecast.joint.occasional is None
    assert forecast.point[2] > 2.5 * truth(84)[74]


def test_occasional_receipts_are_expected_and_stay_out_of_the_median():
    lumpy = with_receipts(revenue(96), [7, 22, 27, 45, 62, 68, 85, 90], 6e6)
    forecast, regular = auto(lumpy), truth(108)[-12:].sum()
    assert forecast.point.sum() == pytest.approx(regular, rel=0.06)
    assert 5e6 < occasional_mean(forecast).sum() < 10e6
    assert (forecast.expected - occasional_mean(forecast)).sum() == pytest.approx(regular, rel=0.06)
    assert forecast.parts.one_off[[85, 90]] == pytest.approx([6e6, 6e6], rel=0.05)


def test_the_quantiles_the_paths_and_the_mean_of_a_mixture_agree():
    lumpy = with_receipts(revenue(96), [7, 22, 27, 45, 62, 68, 85, 90], np.linspace(4e6, 9e6, 8))
    forecast = auto(scaled(lumpy, slice(-3, None), 0.4))
    assert forecast.joint.occasional
    assert forecast.joint.reversal
    paths = sample_paths(forecast, 12)
    shares = [(paths <= each).mean() for each in (forecast.lower, forecast.point, forecast.upper)]
    assert shares == pytest.approx([0.025, 0.5, 0.975], abs=0.015)
    assert paths.sum(axis=1).mean() == pytest.approx(forecast.expected.sum(), rel=0.05)
    assert tail_probability(forecast.joint, forecast.upper[:1]) == pytest.approx(0.05, abs=1e-3)


def test_a_series_of_zeros_and_receipts_is_expected_to_bring_some():
    series = with_receipts(scaled(revenue(), slice(None), 0), [3, 17, 22, 38, 44, 55], 1e6)
    [result] = run_model([series])
    assert (result.model, result.forecast.point.max()) == ("seasonal_median", 0)
    assert total_interval(result.forecast, 12)[0] == 0
    assert 0.8e6 < result.forecast.expected.sum() < 2e6


def test_the_record_concession_is_rare_and_the_next_year_stays_within_reach(shared):
    concessions = read_batch("benchmarks/treasury_property_income.csv").series[0]
    before, after = (auto(concessions.until(Month(2019, month).index)) for month in (11, 12))
    assert tail_probability(before.joint, np.array([84.68e9])) < 0.005
    assert total_interval(after, 12)[1] < 2.5 * 93e9
