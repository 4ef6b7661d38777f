"""Flags for months that missed their forecast, with their significance and rank."""

import numpy as np
import pandas as pd

from bi_pipeline.revenue.distribution import INTERVAL_LEVEL
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.series import Floats

WIDE_INTERVAL_RATIO = 1.5
"""An interval is unusually wide at this multiple of the usual one."""
PARTIAL_MONTH_SHARE = 0.5
"""A month under its interval and under this share of its forecast may not be complete."""
TAIL_EXPONENT = 0.85
"""On the development data, a miss with a chance of 1 in 500 came about twice as often as that."""
MAX_CAUSES, MIN_CAUSE_SHARE = 3, 0.05


def relative_widths(forecast: Forecast) -> Floats:
    """Each interval's width over the median, in money or in proportion to the forecast, whichever is less.

    A peak month is wide in money and a low one in proportion, and neither is unusual for that alone.
    """
    widths = forecast.upper - forecast.lower
    in_money: Floats = widths / np.median(widths)
    if (forecast.point <= 0).any():
        return in_money
    shares = widths / forecast.point
    return np.minimum(in_money, shares / np.median(shares))


def calibrated(probabilities: Floats) -> Floats:
    """Tail probabilities, raised where they are small. Those at the interval's ends stay as they are."""
    edge = 1 - INTERVAL_LEVEL
    return np.maximum(probabilities, edge * (probabilities / edge) ** TAIL_EXPONENT)


def q_values(probabilities: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment: keeping those under q holds the false discovery rate to q."""
    order = np.argsort(probabilities, kind="stable")
    adjusted = probabilities[order] * len(order) / np.arange(1, len(order) + 1)
    result = np.empty(len(order))
    result[order] = np.minimum.accumulate(adjusted[::-1])[::-1].clip(max=1)
    return result


def find_flags(judged: pd.DataFrame, false_discovery_rate: float) -> pd.DataFrame:
    """The rows of `revenue_flags`, without their reasons, from one month's `judged_forecasts`."""
    judged = judged.assign(gap=judged["actual"] - judged["forecast"])
    month = judged[judged["months"] == 1]
    month = month.assign(q_value=q_values(calibrated(month["tail_probability"].to_numpy(dtype=float))))
    below, above = month["actual"] < month["lower"], month["actual"] > month["upper"]
    partial = below & (month["actual"] >= 0) & (month["actual"] < PARTIAL_MONTH_SHARE * month["forecast"])
    flags = pd.concat(
        [
            month[below | above].assign(flag="outside_interval"),
            month[partial].assign(flag="partial_month"),
            _sustained_shortfalls(judged[judged["months"] > 1]).assign(flag="sustained_shortfall"),
            month[month["relative_width"] >= WIDE_INTERVAL_RATIO].assign(
                flag="wide_interval", q_value=np.nan
            ),
        ]
    )
    flags = flags.assign(
        direction=np.where(flags["gap"] < 0, "below", "above"),
        significant=flags["q_value"] <= false_discovery_rate,
    )
    return _ranked(flags)


def find_causes(
    flags: pd.DataFrame, judged: pd.DataFrame, total_parts: pd.DataFrame
) -> list[dict[str, float]]:
    """For each flag on a total, the few parts that moved it most in that direction, and by how much."""
    gaps = judged.assign(part=judged["series"], gap=judged["actual"] - judged["forecast"])
    flagged = total_parts[total_parts["total"].isin(flags["series"])]
    moves = flagged.merge(gaps[["part", "months", "gap"]], on="part")
    by_total = dict(iter(moves.groupby(["total", "months"])))
    causes: list[dict[str, float]] = []
    for total, months, gap, flag in flags[["series", "months", "gap", "flag"]].itertuples(index=False):
        causes.append({})
        if flag != "wide_interval" and gap and (own := by_total.get((total, months))) is not None:
            shares = (own["sign"] * own["gap"] / gap).set_axis(own["part"]).nlargest(MAX_CAUSES)
            causes[-1] = {
                str(part): share * gap for part, share in shares.items() if share >= MIN_CAUSE_SHARE
            }
    return causes


def _sustained_shortfalls(runs: pd.DataFrame) -> pd.DataFrame:
    """Per series, the least likely run of months that all fell short, if it is unlikely enough."""
    short = (runs["months_below"] == runs["months"]) & (runs["actual"] < runs["lower"])
    # Only shortfalls are looked for, so the test has one tail; every run tried counts as a test.
    one_tail = np.where(short, calibrated(runs["tail_probability"].to_numpy(dtype=float)) / 2, 1.0)
    runs = runs.assign(q_value=q_values(one_tail))
    unlikely = runs[short & (runs["tail_probability"] < 1 - INTERVAL_LEVEL)]
    return unlikely.sort_values(["tail_probability", "months"]).drop_duplicates("series")


def _ranked(flags: pd.DataFrame) -> pd.DataFrame:
    """Significant flags first and warnings of width last; within each, the most money first."""
    flags = flags.assign(warning=flags["flag"] == "wide_interval", size=flags["gap"].abs())
    flags = flags.sort_values(
        ["significant", "warning", "size", "series", "flag"], ascending=[False, True, False, True, True]
    )
    return flags.assign(rank=np.arange(1, len(flags) + 1)).drop(columns=["warning", "size"])
