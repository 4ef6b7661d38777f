from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bi_pipeline.revenue.backtest import scores
from bi_pipeline.revenue.backtest.rolling_origins import rolling_cases
from bi_pipeline.revenue.backtest.scores import Backtest, ModelResults
from bi_pipeline.revenue.backtest.selection import choose
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline_tests.revenue.published.series import forecast, seasonal


def lengths(batch, origins=5, horizon=None, step=None):
    return [len(case.known.values) for case in rolling_cases(batch, origins, horizon, step)]


def backtest_of(*batch, origins=5):
    return Backtest(rolling_cases(batch, origins, None, None), ForecastContext())


def model_results(model, errors, inside=12):
    """One series, with a baseline error of 1 in each case."""
    columns = {"series": "s", "periods": 12, "winkler": 5.0, "inside_68": 8, "fallback": False}
    return ModelResults(
        model, pd.DataFrame({"error": errors, "baseline_error": 1.0, "inside_95": inside, **columns})
    )


def test_origins_go_back_a_horizon_at_a_time_while_two_seasons_are_known():
    assert lengths([seasonal(72)]) == [60, 48, 36, 24]
    assert lengths([seasonal(72)], origins=3, horizon=6, step=1) == [66, 65, 64]


def test_a_short_series_is_tested_on_its_second_half():
    assert lengths([seasonal(14)], horizon=3) == [11, 8]
    assert lengths([seasonal(8)], horizon=3) == []


def test_years_and_days_have_their_own_horizons():
    batch = [replace(seasonal(40), frequency=each) for each in (Frequency.YEARLY, Frequency.DAILY)]
    assert [len(case.actual) for case in rolling_cases(batch, 1, None, None)] == [3, 7]


def test_a_series_that_ended_early_keeps_its_cases_on_the_others_origins():
    assert lengths([seasonal(120), seasonal(65)], origins=2) == [108, 96, 48, 36]


def test_an_origin_followed_only_by_gaps_gives_way_to_an_earlier_one():
    series = seasonal(72)
    series.values[48:60] = np.nan
    assert lengths([series], origins=2) == [60, 36]


def test_no_model_is_shown_anything_later_than_an_origin(monkeypatch):
    requests, real = [], scores.run_forecasts
    monkeypatch.setattr(scores, "run_forecasts", lambda asked, workers: real(requests.extend(asked) or asked))
    backtest_of(seasonal(72, name="a"), seasonal(53, name="b"))
    assert [{len(series.values) for series in each.batch} for each in requests] == [{60}, {48}, {36}, {24}]


def test_the_scores_are_those_worked_out_from_the_forecast_with_gaps_left_out():
    series = seasonal(72, noise=2)
    series.values[65] = np.nan
    result = forecast("periodic", series.until(series.end - 12))
    seen = series.observed[60:]
    actual, point, margin = series.values[60:][seen], result.point[seen], (result.upper - result.point)[seen]
    error, naive = np.abs(actual - point), np.abs(actual - series.values[48:60][seen]).mean()
    winkler = 2 * margin + 40 * np.maximum(error - margin, 0)
    expected = (
        error.mean() / naive,
        winkler.mean() / naive,
        np.mean(error < margin),
        np.mean(error < margin / 2),
    )
    assert backtest_of(series, origins=1).evaluate("periodic").scores() == pytest.approx((1, 0, *expected))


def test_a_series_in_billions_counts_as_much_as_one_in_cents():
    small, large = seasonal(72, seed=1, name="a"), seasonal(72, seed=2, name="b")
    apart = [backtest_of(each).evaluate("periodic").relative("error") for each in (small, large)]
    together = backtest_of(small, replace(large, values=1e9 * large.values)).evaluate("periodic")
    assert together.relative("error") == pytest.approx(np.sqrt(np.prod(apart)))


def test_refused_cases_are_counted_and_a_model_that_refuses_all_says_why():
    both = backtest_of(seasonal(72), Series("flat", 24000, np.ones(48)))
    partly = both.evaluate("periodic")
    assert (partly.scores()[:2], partly.refusal) == ((6, 2), None)
    assert both.evaluate("inflation").refusal.startswith("inflation needs IPCA")


def test_where_seasonal_naive_is_exact_it_is_the_choice():
    exact = backtest_of(Series("s", 24000, np.tile(np.arange(12.0), 5)))
    assert (
        choose([exact.evaluate("periodic"), exact.evaluate("seasonal_naive")], "periodic").model
        == "seasonal_naive"
    )


@pytest.mark.parametrize(
    ("errors", "in_use", "model", "words"),
    [
        ([0.7, 0.8, 0.7, 0.8], "old", "new", "25.0% lower than that of old, which is more than chance"),
        ([0.3, 1.5, 0.4, 1.4], "old", "old", "may be chance"),
        ([0.3, 1.5, 0.4, 1.4], "absent", "new", "may be chance"),
        ([0.5, 0.5], "old", "old", "may be chance"),
        ([0.999] * 4, "old", "old", "too little to matter"),
    ],
)
def test_the_model_in_use_gives_way_only_to_a_clear_lead(errors, in_use, model, words):
    choice = choose([model_results("old", np.ones(len(errors))), model_results("new", errors)], in_use)
    assert choice.model == model
    assert words in choice.reason


def test_a_choice_whose_interval_is_too_narrow_comes_with_a_warning():
    all_results = [model_results("old", [1.0] * 4), model_results("new", [0.5, 0.6] * 2, inside=6)]
    assert "held only 50% of the actuals" in choose(all_results, "old").reason
