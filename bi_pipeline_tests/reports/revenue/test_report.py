import pytest

from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import QUICK, write_revenue
from bi_pipeline_tests.reports.reading import column, open_row, overflow, records, text
from bi_pipeline_tests.reports.synthetic import AWKWARD
from bi_pipeline_tests.support import DirectPipeline, add, configure, query, run


@pytest.fixture
def june(forecast):
    return forecast.reports / "2024-06" / "revenue.html"


def test_the_first_screen_ranks_what_needs_attention(visit, june):
    page = visit(june)
    assert "The most pressing is “royalties”" in text(page.locator(".lead"))
    assert page.locator(".ranking b").all_text_contents()[:2] == ["royalties", "fees"]
    page.locator(".ranking").get_by_text("fees").click()
    assert page.locator("#featured svg[role=img]").get_attribute("aria-label") == "fees"
    page.get_by_role("button", name="Everything about this series").click()
    assert text(page.locator("#series-list tr.open")).startswith("fees")


def test_the_year_end_estimate_stands_against_the_official_one(visit, forecast, june):
    [(estimate,)] = query(forecast, "SELECT estimate / 1e6 FROM year_end_estimates WHERE series = 'rents'")
    page = visit(june)
    first = text(page.locator("#year-list tr.opens").first)
    assert first.startswith("rents 2024")
    assert f"R$ {estimate:.2f}M" in first
    assert first.endswith(f"R$ 30.00M −R$ {30 - estimate:.2f}M Below")
    [(chance,)] = query(forecast, "SELECT shortfall_chance FROM year_end_estimates WHERE series = 'rents'")
    assert chance > 0.975
    assert f"{chance:.1%}" in first
    assert "Jan–Feb 2024" in text(open_row(page, "series", "rents"))


def test_a_series_opens_to_its_charts_hyperparameters_and_accuracy(visit, forecast, june):
    detail = open_row(visit(june), "series", "royalties")
    assert detail.locator("figcaption b").all_text_contents() == [
        "History and forecast",
        "Trend",
        "Season",
        "Month × year",
        "Cross-correlation",
        "The next twelve months",
        "Hyperparameters",
        "Accuracy",
    ]
    [(last,)] = query(forecast, "SELECT value FROM revenue WHERE series = 'royalties' AND month = '2024-06'")
    assert detail.locator(".heat td[title]").last.get_attribute("title") == f"Jun 2024: R$\xa0{last:,.2f}"
    [scores] = query(
        forecast,
        """SELECT value, value_without_flagged FROM forecast_metrics
           WHERE series = 'royalties' AND model = 'seasonal_naive' AND metric = 'mare'""",
    )
    rows = detail.locator(".metrics tr", has_text="seasonal_naive")
    assert rows.locator("td:nth-child(3)").all_text_contents() == [f"{score:.1%}" for score in scores]


def test_the_chart_reads_out_the_forecast_under_the_pointer(visit, forecast, june):
    [(expected,)] = query(
        forecast,
        """SELECT forecast FROM revenue_forecasts
           WHERE series = 'royalties' AND month = '2025-06' AND is_default""",
    )
    page = visit(june)
    chart = page.locator("#featured svg[role=img]")
    chart.hover(position={"x": chart.bounding_box()["width"] - 5, "y": 100})
    assert text(page.locator("#featured .readout")).startswith(f"Jun 2025: R$ {expected:,.2f} (")


def test_series_can_be_sorted_and_filtered(visit, june):
    page = visit(june)
    page.locator("#series-list").get_by_role("button", name="Actual").click()
    assert column(page, "series", "Series")[:3] == ["royalties", "rents", "fees"]
    page.get_by_label("Flagged or not").select_option("Month may be incomplete")
    assert column(page, "series", "Series") == ["fees"]


def test_every_series_opens_on_a_phone_whatever_its_name_and_history(visit, june):
    page = visit(june, width=360)
    names = column(page, "series", "Series")
    odd = {"only once", "ended", "ended long ago", "always zero", "with gaps"}
    assert set(names) == {"rents", "royalties", "fees", *odd, *AWKWARD}
    page.evaluate("document.querySelectorAll('#series-list .opener').forEach(opener => opener.click())")
    assert page.locator("#series-list .heat").count() == len(names)
    assert overflow(page) == 0


def test_the_workbook_has_the_forecasts_as_numbers_and_the_names_as_text(forecast, june):
    rows = records(june.with_suffix(".xlsx"), "Forecasts")
    stored = query(
        forecast, "SELECT series, month, forecast FROM revenue_forecasts WHERE is_default ORDER BY ALL"
    )
    assert [(row["Series"].value, row["Month"].value) for row in rows] == [each[:2] for each in stored]
    assert [row["Forecast"].value for row in rows] == pytest.approx([each[2] for each in stored])
    assert {row["Series"].data_type for row in rows} == {"s"}


def test_a_report_made_again_has_the_same_bytes_and_a_small_chart_for_dagster(forecast, june, copy):
    again = DirectPipeline(copy(forecast), "revenue", workers=2).build("revenue_report", Month(2024, 6), True)
    for name in again.files:
        assert (again.folder / name).read_bytes() == june.with_name(name).read_bytes()
    assert 1_000 < len(again.previews["key chart"]) < 60_000
    assert "| Month may be incomplete | 1 | 1 |" in again.previews["flags by kind"]


def test_a_lone_series_has_its_own_figures_first_from_its_first_month(visit, home, tmp_path):
    home = configure(home, f'language = "pt-BR"\n{QUICK}')
    add(home, "revenue", write_revenue(tmp_path, "2021-01", "2023-12", changed={"2021-01": "1234.56"}))
    for month in ("2021-01", "2023-12"):
        run(home, "revenue", month, workers=1)
    page = visit(home.reports / "2021-01" / "revenue.html")
    assert page.title() == "Relatório de arrecadação, janeiro de 2021"
    assert text(page.locator(".tile").first) == "Realizado no mês R$ 1.234,56"
    page = visit(home.reports / "2023-12" / "revenue.html")
    assert "Total de 2023" in text(page.locator(".tiles"))
    assert "Este modelo não separa tendência e sazonalidade." in text(page.locator("#series .detail"))
