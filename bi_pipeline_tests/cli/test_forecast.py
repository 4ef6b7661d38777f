import csv

import pytest
from click.testing import CliRunner

from bi_pipeline.cli import main
from bi_pipeline_tests.inputs import write_revenue


@pytest.fixture
def forecast(tmp_path):
    def invoke(*arguments):
        command = ["--home", tmp_path / "unused", "forecast", *arguments]
        result = CliRunner().invoke(main, list(map(str, command)), catch_exceptions=False)
        result.rows = list(csv.DictReader(result.stdout.splitlines()))
        return result

    return invoke


def test_it_prints_the_forecast_columns_and_stores_nothing(forecast, tmp_path):
    rows = forecast(write_revenue(tmp_path), "--horizon", 3).rows
    assert list(rows[0]) == ["series", "origin", "month", "model", "forecast", "lower", "upper", "expected"]
    assert [(row["month"], row["model"]) for row in rows] == [(f"2024-0{n}", "auto") for n in (7, 8, 9)]
    assert not (tmp_path / "unused").exists()


def test_nothing_after_the_origin_is_used(forecast, tmp_path):
    whole = write_revenue(tmp_path, changed={"2024-01": "9000000.00"})
    cut = write_revenue(tmp_path, last="2023-12", name="cut.csv")
    assert forecast(whole, "--origin", "2023-12").rows == forecast(cut).rows != []


def test_a_last_month_that_looks_partial_is_pointed_out(forecast, tmp_path):
    assert "partial" not in forecast(write_revenue(tmp_path)).stderr
    assert "looks partial" in forecast(write_revenue(tmp_path, changed={"2024-06": "200.00"})).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--model", "atuo"], 'Did you mean "auto"?'),
        (["--origin", "2019-01"], "Choose a later --origin"),
        (["--origin", "2019-01", "--totals"], "Choose a later --origin"),
        (["--origin", "2023"], "Write it as YYYY-MM"),
        (["--plot", "chart.docx"], ".png"),
    ],
)
def test_a_wrong_option_gets_its_remedy(forecast, tmp_path, options, message):
    result = forecast(write_revenue(tmp_path), *options)
    assert result.exit_code != 0
    assert message in result.stderr


def test_each_awkward_history_gets_an_interval_and_the_model_that_ran(forecast, shared):
    result = forecast(shared / "awkward" / "revenue_mixed_histories.csv")
    assert len(result.rows) == 7 * 12
    assert all(float(row["lower"]) < float(row["upper"]) for row in result.rows)
    assert {row["series"] for row in result.rows if row["model"] != "auto"} == {"constant", "mostly_zero"}
    assert '"constant": auto needs values that vary, so seasonal_median ran.' in result.stderr


def test_totals_are_printed_and_their_expected_values_add_up(forecast, tmp_path):
    names = ("AC / IPI", "SP / IPI", "SP / IOF")
    rows = [
        f"{name},2024-{n:02d},{1000 + n * n * at % 97}"
        for at, name in enumerate(names, 3)
        for n in range(1, 13)
    ]
    (tmp_path / "states.csv").write_text("\n".join(["series,month,value", *rows, "SP / CPMF,2020-01,5"]))
    result = forecast(tmp_path / "states.csv", "--totals", "--horizon", 1)
    expected = {row["series"]: float(row["expected"]) for row in result.rows}
    assert set(expected) == {*names, "Total", "AC / Total", "SP / Total", "Total / IPI", "Total / IOF"}
    assert expected["Total"] == pytest.approx(sum(expected[name] for name in names), abs=0.02)
    assert 'no recent value, such as "SP / CPMF"' in result.stderr


def test_each_awkward_forecast_file_gives_its_stated_result(forecast, shared):
    def of(name):
        result = forecast(shared / "awkward" / "forecast" / f"{name}.csv")
        columns = ("forecast", "lower", "upper", "expected")
        return result.stderr, *([float(row[column]) for row in result.rows] for column in columns)

    notes, point, *_ = of("last_month_times_1000")
    assert (point[0], "one-off or an error" in notes) == (pytest.approx(1.65e6, rel=0.03), True)
    assert of("three_month_dip_at_origin")[3][0] > 1.65e6
    *_, upper, expected = of("peak_alternates_nov_dec")
    assert min(upper[-2:]) > 3.1e6 > max(upper[:-2])
    assert sum(expected) == pytest.approx(19.8e6, rel=0.03)
    assert min(of("short_series")[2]) == 0
