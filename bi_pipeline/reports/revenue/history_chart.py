"""A series' history and forecast as an image. `scripts/history.js` draws the same chart in the pages."""

from typing import Any

import numpy as np
from babel.dates import format_skeleton
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from bi_pipeline.reports.figures import styled_figure, to_png, truncate
from bi_pipeline.reports.formatting import Formatter
from bi_pipeline.reports.palette import COLOURS
from bi_pipeline.reports.queries import Row
from bi_pipeline.revenue.series import Floats, Frequency
from bi_pipeline.translation import Translator

SHOWN_PERIODS = 60
"""How much history the chart shows, unless the forecast is longer than half of it."""


def history_png(series: Row, _: Translator) -> bytes:
    with styled_figure(6.4, 2.8) as figure:
        axes = figure.add_axes((0.11, 0.19, 0.87, 0.7))
        draw_history(axes, series, _)
        add_legend(figure, axes, "lower left")
        return to_png(figure)


def draw_history(axes: Axes, series: Row, _: Translator) -> None:
    """`series` is as `reports.revenue.series` gives it; only its `actual` and `forecast` must be there."""
    periods, values = _unpack(series["actual"], "value")
    forecast = series["forecast"]
    shown = max(SHOWN_PERIODS, 2 * len(forecast["point"]) if forecast else 0)
    periods, values = periods[-shown:], values[-shown:]
    marker = "." if len(values) < 2 or np.isnan(values).any() else ""
    axes.plot(periods, values, color=COLOURS["ink"], lw=1.3, marker=marker, ms=3, label=_("Actual"))
    if forecast:
        _draw_forecast(axes, forecast, _)
        _limit_y_axis(axes, np.concatenate([values, np.array(forecast["point"], dtype=float)]), _)
    if series.get("flagged"):
        axes.plot(periods[-1], values[-1], "D", color=COLOURS["flag"], mec="white", ms=7, label=_("Flag"))
    fmt = Formatter(_.language)
    axes.set_title(truncate(series["name"], 64))
    axes.grid(axis="y")
    axes.margins(x=0.02)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, place: fmt.compact(value)))
    _label_periods(axes, Frequency[series["frequency"].upper()], fmt)


def add_legend(figure: Figure, axes: Axes, place: Any) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc=place, ncols=4)


def _draw_forecast(axes: Axes, forecast: Row, _: Translator) -> None:
    periods, point, lower, upper = _unpack(forecast, "point", "lower", "upper")
    blue, single = COLOURS["blue"], len(periods) == 1
    axes.plot(periods, point, color=blue, lw=1.6, ls="--", marker="." if single else "", label=_("Forecast"))
    axes.fill_between(periods, lower, upper, color=blue, alpha=0.18, lw=8 * single, label=_("95% interval"))


def _limit_y_axis(axes: Axes, values: Floats, _: Translator) -> None:
    """Clip an interval so wide that it would flatten the values, and pad the axis of near-constant ones."""
    low, high = np.nanmin(values), np.nanmax(values)
    axes.update_datalim([(0, share * (low + high) / 2) for share in (0.95, 1.05)], updatex=False)
    axes.autoscale_view()
    margin = 1.2 * max(high - low, abs(high) / 2)
    bottom, top = axes.get_ylim()
    if margin and (bottom < low - margin or top > high + margin):
        axes.set_ylim(max(axes.dataLim.ymin, low - margin) - margin / 50, min(top, high + margin))
        axes.text(0.01, 0.92, _("An interval runs past the edge."), transform=axes.transAxes, size=8)


def _unpack(packed: Row, *columns: str) -> list[Floats]:
    values = [np.array(packed[column], dtype=float) for column in columns]
    return [packed["start"] + np.arange(len(values[0]), dtype=float), *values]


def _label_periods(axes: Axes, frequency: Frequency, fmt: Formatter) -> None:
    first, last = axes.get_xlim()
    skeleton = {Frequency.YEARLY: "y", Frequency.MONTHLY: "yMMM", Frequency.DAILY: "yMd"}[frequency]
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if frequency is Frequency.MONTHLY and last - first > 30:
        axes.xaxis.set_major_locator(MultipleLocator(12 * np.ceil((last - first) / 120)))
        skeleton = "y"

    def label(period: float, place: int) -> str:
        day = np.datetime64(frequency.label(max(round(period), 1)), "D").item()
        return format_skeleton(skeleton, day, locale=fmt.locale)

    axes.xaxis.set_major_formatter(FuncFormatter(label))
