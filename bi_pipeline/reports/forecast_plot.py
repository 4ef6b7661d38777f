"""The chart of `forecast --plot`: the revenue report's chart, for series outside the warehouse."""

from collections.abc import Sequence
from math import ceil
from pathlib import Path

import numpy as np

from bi_pipeline.errors import UserError
from bi_pipeline.files import replacing
from bi_pipeline.language import Language
from bi_pipeline.reports.figures import styled_figure
from bi_pipeline.reports.formatting import Formatter
from bi_pipeline.reports.page import render
from bi_pipeline.reports.queries import Row
from bi_pipeline.reports.revenue.history_chart import SHOWN_PERIODS, add_legend, draw_history
from bi_pipeline.reports.revenue.series import pack
from bi_pipeline.revenue.runner import ForecastResult
from bi_pipeline.translation import Translator

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "html")
MAX_SERIES_IN_IMAGE = 12


def plot_format(path: Path) -> str:
    """The format that the file's name asks for. Call it early, to fail before anything is fitted."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise UserError(
            f"{path}: a chart cannot be drawn in such a file. End its name in .png, .svg, .pdf or .html."
        )
    return kind


def write_plot(path: Path, results: Sequence[ForecastResult], language: Language) -> None:
    """A page has every series, and an image the largest few."""
    kind = plot_format(path)
    largest_first = sorted(results, key=lambda result: -np.nansum(np.abs(result.series.values[-12:])))
    series = [chart_data(result) for result in largest_first]
    try:
        with replacing(path) as draft:
            if kind == "html":
                data = {"series": series, "shownPeriods": SHOWN_PERIODS}
                page = render("forecast.html", language, scripts=("history.js", "forecast.js"), data=data)
                draft.write_text(page, encoding="utf-8")
            else:
                _write_image(draft, kind, series, Translator(language))
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror}. Give --plot another file.") from None


def chart_data(result: ForecastResult) -> Row:
    series, forecast = result.series, result.forecast
    return {
        "name": series.name,
        "model": result.model,
        "frequency": series.frequency.name.lower(),
        "actual": pack(series.start, value=series.values),
        "forecast": forecast
        and pack(series.end + 1, point=forecast.point, lower=forecast.lower, upper=forecast.upper),
    }


def _write_image(path: Path, kind: str, series: Sequence[Row], _: Translator) -> None:
    shown = series[:MAX_SERIES_IN_IMAGE]
    columns = 1 if len(shown) <= 3 else 2
    lines = ceil(len(shown) / columns)
    with styled_figure(8 if columns == 1 else 13, 1.2 + 2.6 * lines) as figure:
        figure.set_layout_engine("constrained")
        for place, each in enumerate(shown, start=1):
            draw_history(figure.add_subplot(lines, columns, place), each, _)
        add_legend(figure, figure.axes[0], "outside lower left")
        if len(shown) < len(series):
            counts = {"shown": len(shown), "n": Formatter(_.language).number(len(series))}
            figure.suptitle(_("The {shown} largest of {n} series. A .html file holds them all.", **counts))
        figure.savefig(path, format=kind, dpi=150)
