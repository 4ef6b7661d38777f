from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from bi_pipeline.revenue.drivers import Driver, elasticities
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline_tests.revenue.synthetic import named, project, projection, scaled

ISS, IPTU = named("ISS"), named("IPTU", 1)
"""2015 to 2019."""


def ratio(field="expected", horizon=24, **settings):
    changed, plain = (project([ISS], horizon=horizon, **each)["ISS"].forecast for each in (settings, {}))
    return getattr(changed, field) / getattr(plain, field)


def test_a_driver_acts_by_its_departure_from_its_usual_growth_times_the_elasticity():
    gdp = {"growth": {2018: 2, 2019: 2, 2020: -3}, "elasticity": {"*": 5, "ISS": 2}}
    np.testing.assert_allclose(ratio(drivers={"gdp": gdp}), (0.97 / 1.02) ** 2)


def test_prices_rise_through_the_year_and_move_the_interval_too():
    ipca = {"growth": {2019: 4, 2020: 10}, "elasticity": {"*": 1}}
    found = ratio("upper", drivers={"ipca": ipca})
    np.testing.assert_allclose(found[[5, 11, 23]], (1.1 / 1.04) ** np.array([0.5, 1, 1]))


def test_an_elasticity_that_is_not_stated_is_learned_from_the_history():
    growth = np.array([0, 30, -25, 10, 40, -30, 5, 20, -10, 15])
    level = np.repeat(np.cumprod(1 + growth / 100), 12)
    oil = Driver("oil", {}, index=replace(named("oil", months=120), values=level))
    royalties, other = (
        scaled(named("royalties", months=120), slice(None), level**0.8),
        named("ISS", months=120),
    )
    assert [elasticities(each, [oil])[0] for each in (royalties, other)] == pytest.approx([0.8, 0], abs=0.06)


def test_a_driver_among_the_series_is_not_revenue():
    results = project([ISS, IPTU, named("Oil")], drivers={"oil": {"growth": {2020: 9}}}, add_totals=True)
    assert set(results) == {"ISS", "IPTU", "Total"}


@pytest.mark.parametrize("percent", [10, -100])
def test_a_coming_change_in_the_law_starts_in_its_month(percent):
    found = ratio(law_changes=[{"series": "IS*", "month": "2020-04", "percent": percent}])
    np.testing.assert_allclose(found, [1] * 3 + [1 + percent / 100] * 21, atol=1e-9)


def test_a_change_in_the_law_last_month_is_followed_at_once():
    change = {"series": "ISS", "month": "2019-12", "percent": 50}
    raised = project([scaled(ISS, -1, 1.5)], law_changes=[change])["ISS"].forecast
    np.testing.assert_allclose(raised.expected, 1.5 * project([ISS])["ISS"].forecast.expected)


def test_one_offs_leave_the_history_and_enter_their_month_and_their_total():
    past = {"series": "ISS", "month": "2019-09", "amount": 0.2 * ISS.values[-4]}
    coming = {"series": "ISS", "month": "2020-03", "amount": 5e6, "name": "Amnesty"}
    plain = project([ISS, IPTU], add_totals=True)
    found = project([scaled(ISS, -4, 1.2), IPTU], add_totals=True, one_offs=[past, coming])
    for name in ("ISS", "Total"):
        added = found[name].forecast.expected - plain[name].forecast.expected
        np.testing.assert_allclose(added, 5e6 * (np.arange(12) == 2), atol=1)
        np.testing.assert_allclose(found[name].effects["Amnesty"], added, atol=1)


def test_the_effects_add_up_to_the_whole_change():
    settings = {
        "drivers": {"ipca": {"growth": {2020: 9}}, "gdp": {"growth": {2020: -2}}},
        "law_changes": [{"series": "Total", "month": "2020-06", "percent": -5}],
    }
    found, plain = (project([ISS, IPTU], add_totals=True, **each)["Total"] for each in (settings, {}))
    assert list(found.effects) == ["ipca", "gdp", "Total -5%, 2020-06"]
    np.testing.assert_allclose(sum(found.effects.values()), found.forecast.expected - plain.forecast.expected)


def test_the_incremental_model_is_the_treasurys_formula():
    found = project(
        [scaled(ISS, -12, 2)],
        model="incremental",
        horizon=13,
        drivers={"ipca": {"growth": {2020: 4, 2021: 3}}, "pib": {"growth": {2020: 2}}},
        law_changes=[{"series": "ISS", "month": "2020-01", "percent": 10}],
        one_offs=[{"series": "ISS", "month": "2019-01", "amount": ISS.values[-12]}],
    )["ISS"].forecast.expected
    np.testing.assert_allclose(found[:12], ISS.values[-12:] * 1.04 * 1.02 * 1.1)
    assert found[12] == pytest.approx(found[0] * 1.03)


def test_a_premise_that_names_no_series_or_a_total_gets_a_note():
    one_offs = [{"series": name, "month": "2020-01", "amount": 1} for name in ("IPTUU", "Total")]
    notes = projection([ISS, IPTU], add_totals=True, one_offs=one_offs).notes
    assert 'Did you mean "IPTU"?' in notes[0]
    assert "Name a part" in notes[1]


def test_a_month_that_is_not_one_gets_its_remedy():
    with pytest.raises(ValidationError, match="Write it in quotes"):
        RevenueSettings(one_offs=[{"series": "ISS", "month": "2020-13"}])


def test_a_scenario_may_change_only_a_driver():
    with pytest.raises(ValidationError, match=r"drivers\.oil\.growth"):
        RevenueSettings(scenarios={"boom": {"oil": {2020: 50}}})
