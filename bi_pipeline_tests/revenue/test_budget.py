from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.month import Month
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.budget import budget_tables
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.targets import bimonthly_targets, enacted_budgets
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline.warehouse.tables.revenue import REVENUE_BUDGETS
from bi_pipeline_tests.revenue.synthetic import SEASON, named, projection, scaled, truth

ISS, IPTU = named("ISS", months=72), named("IPTU", 1, months=72)
"""2015 to 2020."""


def from_files(*rows):
    return pd.DataFrame(rows, columns=REVENUE_BUDGETS.column_names)


def tables(year, origin, batch=(ISS, IPTU), budgets=(), **settings):
    whole = SeriesBatch(tuple(batch), ForecastContext())
    return budget_tables(whole, from_files(*budgets), year, Month.parse(origin), RevenueSettings(**settings))


def targets(rows, **settings):
    now = projection([ISS, IPTU], add_totals=True, **settings)
    return bimonthly_targets(now, enacted_budgets(now, from_files(*rows), 2020), 2020)


def test_written_in_august_the_tables_reach_forty_months_and_add_up():
    ipca = {"growth": dict.fromkeys(range(2016, 2023), 5)}
    found = tables(2020, "2019-08", drivers={"ipca": ipca}, scenarios={"high": {"ipca": {2021: 12}}})
    current = found.current
    assert list(current) == [2017, 2018, 2019, 2020, 2021, 2022]
    assert current.at["ISS", 2018] == pytest.approx(ISS.values[36:48].sum())
    assert current.at["ISS", 2022] == pytest.approx(truth(96)[-12:].sum(), rel=0.08)
    np.testing.assert_allclose(current.loc["Total"], current.loc["ISS"] + current.loc["IPTU"])
    np.testing.assert_allclose(found.constant.loc["ISS"] / current.loc["ISS"], 1.05 ** np.arange(2.0, -4, -1))
    raised = (found.scenarios["high"] / current).loc["Total"]
    assert (raised[2020], raised[2022]) == pytest.approx((1, 1.12 / 1.05))
    assert found.baseline.at["ISS", 2022] == pytest.approx(1.05 * found.baseline.at["ISS", 2021])


def test_a_part_that_is_late_or_has_ended_keeps_the_years_adding_up():
    late, ended = ISS.until(Month(2020, 5).index), replace(IPTU, name="old").until(Month(2017, 6).index)
    found = tables(2020, "2020-06", (late, IPTU, ended))
    current, tracked = found.current, found.targets.set_index(["series", "bimester"])
    assert tracked.at[("Total", 3), "actual"] == pytest.approx(ISS.values[64] + IPTU.values[64:66].sum())
    np.testing.assert_allclose(current.loc["Total"], current.drop("Total").sum())
    assert current.at["ISS", 2020] == pytest.approx(truth(72)[-12:].sum(), rel=0.05)
    assert current.loc["old"].tolist() == [pytest.approx(IPTU.values[24:30].sum()), 0, 0, 0, 0, 0]


def test_targets_follow_the_season_and_add_up_to_the_cent():
    found = targets([("ISS", 2020, None, 17_000_000.01, 12), ("IPTU", 2020, None, 999.99, 12)])
    assert [round(found[name].sum(), 2) for name in ("ISS", "IPTU")] == [17_000_000.01, 999.99]
    np.testing.assert_allclose(found["Total"], found["ISS"] + found["IPTU"], atol=1e-6, rtol=0)
    np.testing.assert_allclose(
        found["ISS"] / 17e6, SEASON.reshape(6, 2).sum(axis=1) / SEASON.sum(), rtol=0.06
    )


def test_a_files_own_targets_stand_unless_the_settings_give_another_estimate():
    rows = [("ISS", 2020, f"2020-{2 * n:02d}", 100.0 * n, 2) for n in range(1, 7)]
    assert targets(rows)["ISS"].tolist() == [100, 200, 300, 400, 500, 600]
    assert "Total" not in targets(rows)
    assert targets(rows, official_estimates={"ISS": {2020: 5000}})["ISS"].sum() == pytest.approx(5000)


def test_small_receipts_that_a_files_budget_did_not_foresee_leave_its_total_standing():
    now = projection([ISS, named("fines", 2, 0.01, 72)], add_totals=True)
    assert enacted_budgets(now, from_files(("ISS", 2020, None, 17e6, 12)), 2020)["Total"].total == 17e6


def test_a_budget_line_with_no_receipts_counts_towards_its_total():
    links = [("Total", "account", name, 1) for name in ("ISS", "IPTU", "loans")]
    rows = from_files(("ISS", 2020, None, 17e6, 12), ("loans", 2020, None, 3e6, 12))
    assert enacted_budgets(projection([ISS, IPTU], links, add_totals=True), rows, 2020)["Total"].total == 20e6


def test_a_projection_of_the_rest_of_a_year_is_completed_by_the_receipts():
    found = targets([("ISS", 2020, f"2020-{month}", 7.0, 1) for month in (11, 12)])["ISS"]
    assert found.sum() == pytest.approx(ISS.values[60:70].sum() + 14)


def test_a_scheduled_one_off_is_a_target_of_its_own_bimester():
    one_off = {"series": "ISS", "month": "2020-07", "amount": 1e6}
    plain = targets([("ISS", 2020, None, 17e6, 12)])["ISS"]
    raised = targets([("ISS", 2020, None, 18e6, 12)], one_offs=[one_off])["ISS"]
    np.testing.assert_allclose(raised - plain, [0, 0, 0, 1e6, 0, 0], atol=0.02)


def test_weak_receipts_raise_the_chance_of_a_shortfall_and_leave_the_targets_alone():
    budget = [("ISS", 2020, None, truth(72)[-12:].sum(), 12)]
    usual, weak = (
        tables(2020, "2020-07", [scaled(ISS, slice(60, None), each)], budget) for each in (1, 0.85)
    )
    chances = [each.outlook["shortfall_chance"].iloc[0] for each in (usual, weak)]
    assert 0.1 < chances[0] < 0.9 < chances[1]
    assert usual.targets["target"].tolist() == weak.targets["target"].tolist()
    assert weak.targets["months_known"].tolist() == [2, 2, 2, 1, 0, 0]
    gap = 0.85 * ISS.values[60:66].sum() - weak.targets["target"][:3].sum()
    assert weak.targets["gap_to_date"].dropna().iloc[-1] == pytest.approx(gap)


def test_a_year_too_far_ahead_is_refused():
    with pytest.raises(UserError, match="Add later revenue"):
        tables(2026, "2020-12")
