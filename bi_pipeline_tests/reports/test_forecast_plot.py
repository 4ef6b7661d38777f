from xml.etree import ElementTree

import numpy as np
import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.reports.forecast_plot import write_plot
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.runner import ForecastResult
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline_tests.reports.reading import column, text
from bi_pipeline_tests.reports.synthetic import AWKWARD


def answer(name="rents", first="2021-01", level=2e6, horizon=12, upper=1.2):
    frequency = Frequency.of(first)
    series = Series(name, frequency.period(first), level * np.linspace(0.5, 1, 36), frequency)
    point = np.full(horizon, level)
    return ForecastResult(series, "naive", Forecast(point, 0.8 * point, upper * point))


def words_drawn(path, answers, language="en"):
    write_plot(path, answers, language)
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize(("name", "start"), [("chart.PNG", b"\x89PNG"), ("chart.pdf", b"%PDF")])
def test_the_files_name_decides_its_format(tmp_path, name, start):
    write_plot(tmp_path / name, [answer()], "en")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_chart_has_the_name_as_typed_and_the_readers_words(tmp_path):
    words = words_drawn(tmp_path / "chart.svg", [answer(AWKWARD[-1])], "pt-BR")
    assert {AWKWARD[-1], "Previsão", "Intervalo de 95%", "1,5\xa0mi", "2024"} <= set(words)


def test_a_vast_interval_is_cut_and_said_to_be(tmp_path):
    words = words_drawn(tmp_path / "chart.svg", [answer(upper=1000)])
    assert {"An interval runs past the edge.", "2M"} <= set(words)


def test_an_image_of_many_series_has_the_largest_and_says_so(tmp_path):
    words = words_drawn(tmp_path / "chart.svg", [answer(f"s{n}", level=n) for n in range(1, 14)])
    assert "The 12 largest of 13 series. A .html file holds them all." in words
    assert ("s13" in words, "s1" in words) == (True, False)


def test_yearly_and_daily_series_are_labelled_by_year_and_by_day(visit, tmp_path):
    answers = [answer("yearly", "1990", horizon=1), answer("daily", "2024-01-01", level=3.5)]
    words = words_drawn(tmp_path / "chart.svg", answers)
    assert "2000" in words
    assert any(word.startswith("1/") and word.endswith("/2024") for word in words)

    write_plot(tmp_path / "chart.html", answers, "en")
    page = visit(tmp_path / "chart.html")
    assert column(page, "series", "Series") == ["yearly", "daily"]
    page.locator("svg[aria-label=daily]").hover(position={"x": 2, "y": 100})
    assert text(page.locator(".readout").last) == "1/1/24: 1.75"


@pytest.mark.parametrize(
    ("name", "message"), [("chart.docx", r"End its name in \.png"), ("file/chart.png", "cannot be written")]
)
def test_a_file_that_cannot_hold_the_chart_gets_a_message(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match=message):
        write_plot(tmp_path / name, [answer()], "en")
