import pytest

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.revenue.synthetic import START, revenue, scaled
from bi_pipeline_tests.support import add, configure, query, run, table_digests

MONTH = Month(2020, 12)
IPCA = [f"ipca,{month},{0.3 + month.index % 5 / 10:.1f}" for month in Month(2014, 1).through(Month(2022, 12))]


def rows_of(*batch):
    return [
        f"{series.name},{Month.from_index(period)},{value:.2f}"
        for series in batch
        for period, value in zip(series.periods, series.values, strict=True)
    ]


def load(home, rows):
    path = home.root.parent / f"{home.root.name}.csv"
    path.write_text("\n".join(["series,month,value", *rows, ""]))
    add(home, "revenue", path)
    return home


ROWS = rows_of(
    revenue(96, 0),
    scaled(revenue(96, 1), 71, 4),
    scaled(revenue(96, 2), slice(72, None), -50),
    scaled(revenue(96, 3), slice(None), 0),
    revenue(96, 4).between(START + 69, START + 95),
    revenue(96, 5).between(START + 80, START + 95),
    revenue(30, 6),
)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("revenue") / "home").create()
    official = '[revenue.official_estimates]\n"tax 0" = { 2020 = 2e7, 2021 = 1.9e7 }\n'
    home = load(configure(home, official), ROWS + IPCA)
    run(home, "revenue", MONTH)
    return home


def test_no_result_for_a_month_changes_when_later_months_are_added(finished, home):
    home = configure(home, (finished.root / "settings.toml").read_text())
    run(load(home, [row for row in ROWS + IPCA if row.split(",")[1] <= str(MONTH)]), "revenue", MONTH)
    without, with_later = table_digests(home), table_digests(finished)
    results = [name for name in without if without[name][0] and name != "provenance"]
    assert {"revenue_forecasts", "revenue_flags", "forecast_metrics", "revenue_grid"} <= set(results)
    assert {name: without[name] for name in results} == {name: with_later[name] for name in results}


def test_each_model_forecasts_twelve_months_and_three_are_scored_beside_the_default(finished):
    ahead = "SELECT model, count(*), min(month), max(month) FROM revenue_forecasts WHERE series = 'tax 0'"
    models = ("auto", "inflation", "per_month", "periodic", "seasonal_naive")
    assert query(finished, f"{ahead} GROUP BY 1 ORDER BY 1") == [
        (m, 12, "2021-01", "2021-12") for m in models
    ]
    scored = "SELECT model, count(*) FROM forecast_metrics WHERE series = 'tax 0' GROUP BY 1"
    expected = {"auto": 10, "inflation": 10, "per_month": 10, "seasonal_naive": 10, "official": 1}
    assert dict(query(finished, scored)) == expected


def test_every_series_that_has_begun_has_a_forecast_or_a_reason(finished):
    defaults = dict(query(finished, "SELECT DISTINCT series, model FROM revenue_forecasts WHERE is_default"))
    notes = dict(query(finished, "SELECT series, reason FROM forecast_notes WHERE model = 'auto'"))
    assert defaults == {f"tax {n}": "auto" for n in range(3)} | {"tax 3": "seasonal_median", "tax 4": "naive"}
    assert set(notes) == {"tax 3", "tax 4", "tax 6"}
    assert notes["tax 6"] == "the series has no value in the last 24 months"


def test_the_month_is_judged_against_a_forecast_made_without_it(finished):
    first = "SELECT series, flag, direction, round(actual / forecast) FROM revenue_flags WHERE rank = 1"
    assert query(finished, first) == [("tax 1", "outside_interval", "above", 4)]


def test_december_sets_the_closed_year_and_the_next_against_the_official_estimates(finished):
    estimates = "SELECT year, months_known, outlook FROM year_end_estimates WHERE official > 0 ORDER BY 1"
    assert query(finished, estimates) == [(2020, 12, "below"), (2021, 0, "in_line")]


def test_the_first_month_of_a_series_runs_and_says_what_it_lacks(home):
    home = configure(home, "[revenue.official_estimates]\ntax0 = { 2015 = 1 }\n")
    results = run(load(home, rows_of(revenue())), "revenue", "2015-01")
    assert "inflation baseline was skipped" in results["revenue_forecasts"].notes[0]
    assert 'Did you mean "tax 0"?' in results["year_end_estimates"].notes[0]
    assert results["revenue_flags"].metadata["headline"] == "0 flags"


def test_the_concessions_of_december_2019_are_flagged_and_do_not_inflate_2020(home, shared):
    add(home, "revenue", shared / "benchmarks" / "treasury_property_income.csv")
    run(home, "revenue", "2019-12")
    [(series, *flag)] = query(
        home, "SELECT series, flag, direction, significant FROM revenue_flags WHERE rank = 1"
    )
    assert "concessoes" in series
    assert flag == ["outside_interval", "above", True]
    next_year = f"SELECT estimate, upper FROM year_end_estimates WHERE series = '{series}' AND year = 2020"
    [(estimate, upper)] = query(home, next_year)
    # The three years before 2019 brought 22 to 32 billion, and 2019 brought 93.
    assert estimate < 40e9
    assert upper < 2.5 * 93e9
