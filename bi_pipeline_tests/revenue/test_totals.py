from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.revenue.evaluation import compare_with_actuals
from bi_pipeline.revenue.flags import find_causes, find_flags
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.hierarchy import Hierarchy
from bi_pipeline.revenue.reasons import reason
from bi_pipeline.revenue.reconciliation import TOTAL_VARIANCE_FACTOR, reconcile
from bi_pipeline.revenue.table_rows import total_parts
from bi_pipeline_tests.revenue.synthetic import named, project, projection, scaled

CROSSED = [
    named(f"{state} / {tax}", 3 * row + column, 10.0 ** (3 * row - column))
    for row, state in enumerate(("AC", "SP"))
    for column, tax in enumerate(("IPI", "IOF", "ITR"))
]


def expected(results, *names):
    return sum(results[name].forecast.expected for name in names)


def around(mean, half_width):
    return Forecast(*(np.array([float(each)]) for each in (mean, mean - half_width, mean + half_width)))


def test_crossed_totals_add_up_both_ways_and_leave_the_medians_of_the_parts_alone():
    plain, results = project(CROSSED), project(CROSSED, add_totals=True)
    for total, parts in {
        "Total": ["AC / Total", "SP / Total"],
        "SP / Total": ["SP / IPI", "SP / IOF", "SP / ITR"],
        "Total / ITR": ["AC / ITR", "SP / ITR"],
    }.items():
        np.testing.assert_allclose(expected(results, total), expected(results, *parts), rtol=1e-12)
    assert len(results) == 6 + 1 + 2 + 3
    for name in plain:
        np.testing.assert_array_equal(results[name].forecast.point, plain[name].forecast.point)


def test_reconciliation_is_the_generalised_least_squares_solution():
    means, widths = np.array([100.0, 30, 50]), np.array([8.0, 3, 12])
    forecasts = dict(zip("tab", map(around, means, widths), strict=True))
    found = reconcile(forecasts, Hierarchy({"t": [{"a": 1, "b": 1}]}))
    summing, scales = np.array([[1, 1], [1, 0], [0, 1]]), widths * np.sqrt([TOTAL_VARIANCE_FACTOR, 1, 1])
    parts = np.linalg.lstsq(summing / scales[:, None], means / scales)[0]
    assert [found[name].expected[0] for name in "tab"] == pytest.approx(summing @ parts)


def test_a_part_that_is_never_negative_is_not_reconciled_below_zero():
    wide = Forecast(np.array([1.0]), np.array([0.0]), np.array([500.0]))
    forecasts = {"t": around(50, 1), "a": around(100, 5), "b": wide}
    found = reconcile(forecasts, Hierarchy({"t": [{"a": 1, "b": 1}]}))
    assert found["b"].expected[0] == 0
    assert found["t"].expected[0] == pytest.approx(found["a"].expected[0])


def test_parts_that_move_together_give_their_total_a_wider_interval():
    def width(seeds):
        total = project([named(f"s{at}", seed) for at, seed in enumerate(seeds)], add_totals=True)["Total"]
        return (total.forecast.upper / total.forecast.lower)[0] - 1

    assert width([0] * 16) > 1.5 * width(range(16))


def test_a_total_in_the_file_is_reconciled_with_its_signs_and_counts_once_in_the_grand_total():
    gross, refunds, fees = named("gross", 0, 10), named("refunds", 1), named("fees", 2)
    net = replace(gross, name="net", values=gross.values - refunds.values)
    links = [("net", "", "gross", 1), ("net", "", "refunds", -1)]
    results = project([gross, refunds, net, fees], links, add_totals=True)
    np.testing.assert_allclose(expected(results, "net", "refunds"), expected(results, "gross"))
    np.testing.assert_allclose(expected(results, "Total"), expected(results, "net", "fees"))


def test_a_row_that_repeats_part_of_another_stays_out_of_the_grand_total():
    iss, iptu, fpm = named("1.1 ISS"), named("1.2 IPTU", 1), named("2 FPM", 2)
    taxes = replace(iss, name="1 Taxes", values=iss.values + iptu.values)
    links = [("1 Taxes", "", part.name, 1) for part in (iss, iptu)]
    batch = [taxes, iss, iptu, fpm, named("1.1.1 Simples"), named("FPM, of which July's")]
    assert set(projection(batch, links, add_totals=True).hierarchy.parts("Total")) == {
        "1.1 ISS",
        "1.2 IPTU",
        "2 FPM",
    }


def test_declared_totals_take_patterns_and_other_totals():
    results = project(CROSSED, totals={"Acre": ["AC*"], "All": ["Acre", "SP / IPI", "AC / IPI"]})
    np.testing.assert_allclose(expected(results, "All"), expected(results, "Acre", "SP / IPI"))


def test_a_declared_total_that_is_wrong_is_pointed_out():
    notes = projection(CROSSED, totals={"SP / IPI": ["AC / IPI", "AC / IOFF"]}).notes
    assert 'Did you mean "AC / IOF"?' in notes[0]
    assert '"SP / IPI" is not the sum of its parts' in notes[1]
    with pytest.raises(UserError, match="a part of itself"):
        projection(CROSSED, totals={"a": ["b"], "b": ["a"]})


def test_a_renamed_part_counts_once_and_a_late_one_is_no_fall():
    whole, other = named("old"), named("late", 1)
    old, new = (
        scaled(whole, slice(48, None), np.nan),
        replace(whole, name="new").between(whole.start + 48, whole.end),
    )
    results = project([old, new, other.until(other.end - 1)], add_totals=True)
    assert not expected(results, "old").any()
    assert np.isnan(results["Total"].series.values[-1])
    assert expected(results, "Total").sum() == pytest.approx(2 * 1.06 * whole.values[-12:].sum(), rel=0.1)


def test_a_flag_on_a_total_names_the_part_that_caused_it():
    now = projection(
        [scaled(each, -1, 0.3 if each.name == "SP / IPI" else 1) for each in CROSSED], add_totals=True
    )
    earlier = project([each.until(each.end - 1) for each in CROSSED], add_totals=True)
    judged = compare_with_actuals(earlier.values(), now.series)
    flags = find_flags(judged, 0.1)
    causes = pd.Series(find_causes(flags, judged, total_parts(now.hierarchy)), flags["series"])
    assert list(causes[["Total"]].iloc[0]) == ["SP / IPI"]
    assert causes[["SP / IPI"]].iloc[0] == {}
    assert "“SP / IPI” (-R$ " in reason(flags.iloc[0].to_dict(), causes[["Total"]].iloc[0], "en")
