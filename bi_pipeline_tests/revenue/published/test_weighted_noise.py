from dataclasses import replace

import numpy as np
import pytest

from bi_pipeline.revenue.backtest.rolling_origins import rolling_cases
from bi_pipeline.revenue.backtest.scores import Backtest
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.models._gp import noise_weights
from bi_pipeline.revenue.series import Series
from bi_pipeline_tests.revenue.published.series import averages, forecast, seasonal


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ([10, 20, 60], [3, 1.5, 0.5]),
        ([10, np.nan, 30], [2, 1, 2 / 3]),
        ([0, 10, 40], [2, 2, 0.5]),
        ([0, 0, 0], [1, 1, 1]),
    ],
)
def test_noise_is_inverse_to_the_count_and_one_at_the_mean_count(counts, expected):
    assert noise_weights(Series("s", 0, np.ones(3), counts=np.array(counts, float))) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("model", ["periodic", "per_month", "resampled"])
def test_a_wild_average_of_one_event_moves_the_forecast_less_than_one_of_many(model):
    calm = seasonal()
    wild = calm.values + 8 * (np.arange(60) == 59)

    def moved(count):
        counts = np.append(np.full(59, 1000.0), count)
        before, after = (forecast(model, replace(calm, values=y, counts=counts)) for y in (calm.values, wild))
        return np.abs(after.point - before.point).max()

    assert moved(1) < moved(1000) / 3


def test_weighted_bands_are_tighter_and_hold_about_two_thirds_within_one_deviation():
    backtester = Backtest(
        rolling_cases([averages(seed) for seed in range(60)], 1, 12, None), ForecastContext()
    )
    weighted, unweighted = backtester.compare_weighting(backtester.evaluate("periodic"))
    assert 0.6 < weighted.scores().coverage_68 < 0.8 < unweighted.scores().coverage_68
    assert weighted.rows["width"].sum() < 0.8 * unweighted.rows["width"].sum()
