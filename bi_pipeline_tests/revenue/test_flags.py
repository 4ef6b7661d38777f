import numpy as np
import pytest
from scipy import stats

from bi_pipeline.revenue.evaluation import compare_with_actuals
from bi_pipeline.revenue.flags import find_flags, q_values
from bi_pipeline.revenue.monthly import JUDGED_MONTHS
from bi_pipeline.revenue.reasons import reason
from bi_pipeline_tests.revenue.synthetic import revenue, run_model, scaled


def flags_of(*batch, rate=0.1):
    earlier = [each for back in JUDGED_MONTHS for each in run_model([s.until(s.end - back) for s in batch])]
    return find_flags(compare_with_actuals(earlier, batch), rate)


def test_q_values_equal_those_of_scipy():
    probabilities = np.random.default_rng(0).random(200).round(2) ** 3
    np.testing.assert_allclose(q_values(probabilities), stats.false_discovery_control(probabilities))


def test_an_ordinary_month_has_no_flag():
    assert flags_of(revenue()).empty


def test_a_spike_gives_its_direction_its_gap_in_money_and_its_chance():
    plain = revenue()
    [flag] = flags_of(scaled(plain, -1, 3)).to_dict("records")
    assert (flag["flag"], flag["direction"], flag["significant"]) == ("outside_interval", "above", True)
    assert flag["gap"] == pytest.approx(2 * plain.values[-1], rel=0.05)
    assert flag["tail_probability"] < 0.005
    assert "above the forecast of R$ 1," in reason(flag, {}, "en")
    assert "acima da previsão de R$" in reason(flag, {}, "pt-BR").replace("\xa0", " ")


def test_a_month_at_a_quarter_of_its_forecast_looks_partial_and_is_no_sustained_shortfall():
    assert set(flags_of(scaled(revenue(), -1, 0.25))["flag"]) == {"outside_interval", "partial_month"}


def test_a_shortfall_that_the_latest_forecast_has_absorbed_is_still_flagged():
    plain = revenue()
    [flag] = flags_of(scaled(plain, slice(-6, None), 0.75)).to_dict("records")
    assert (flag["flag"], flag["months"], flag["direction"]) == ("sustained_shortfall", 6, "below")
    assert flag["gap"] == pytest.approx(-0.25 * plain.values[-6:].sum(), rel=0.25)
    assert "each of the last 6 months" in reason(flag, {}, "en")


def test_a_month_that_has_always_been_erratic_is_flagged_as_wide():
    series = scaled(revenue(65), slice(4, 60, 12), np.array([2.0, 0.5, 1.6, 0.6, 1.8]))
    flag = flags_of(series).iloc[-1]
    assert (flag["flag"], flag["significant"]) == ("wide_interval", False)
    assert "times as wide as usual" in reason(flag, {}, "en")


def test_a_missing_month_is_not_a_shortfall():
    assert flags_of(scaled(revenue(), -1, np.nan)).empty


def test_a_miss_that_stands_alone_is_chance_among_many_series():
    odd = scaled(revenue(), -1, 1.25)
    assert flags_of(odd)["significant"].tolist() == [True]
    among = flags_of(odd, *(revenue(seed=seed) for seed in range(1, 60)))
    assert among.loc[among["series"] == odd.name, "significant"].tolist() == [False]


def test_significant_flags_come_first_and_then_the_most_money():
    small, large = scaled(revenue(seed=1), -1, 5), scaled(revenue(seed=2), -1, 9)
    doubtful = scaled(scaled(revenue(), -1, 1.3), slice(None), 1000)
    assert flags_of(doubtful, small, large, rate=0.005)["series"].tolist() == ["tax 2", "tax 1", "tax 0"]
