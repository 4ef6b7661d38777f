"""Evaluating earlier forecasts against what was then collected."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from bi_pipeline.revenue import metrics
from bi_pipeline.revenue.distribution import joint_distribution, tail_probability, total_interval
from bi_pipeline.revenue.flags import relative_widths
from bi_pipeline.revenue.runner import ForecastResult
from bi_pipeline.revenue.series import Series
from bi_pipeline.revenue.table_rows import (
    RowBlock,
    key_columns,
    period_labels,
    to_frame,
    unique_forecasts,
    with_forecasts,
)
from bi_pipeline.warehouse.tables.forecasts import FORECAST_METRICS, JUDGED_FORECASTS, SCORED_FORECASTS


def compare_with_actuals(results: Iterable[ForecastResult], actuals: Sequence[Series]) -> pd.DataFrame:
    """`judged_forecasts`: each forecast against the months since its origin, if none is missing."""
    by_name = {series.name: series for series in actuals}

    def blocks() -> Iterator[RowBlock]:
        for result, forecast in with_forecasts(results):
            if not (series := by_name.get(result.series.name)):
                continue
            since = series.between(result.series.end + 1, series.end)
            if not since.observed.all():
                continue
            months = len(since.values)
            lower, upper = total_interval(forecast, months)
            yield {
                **key_columns(result),
                "months": months,
                "actual": since.values.sum(),
                "forecast": forecast.point[:months].sum(),
                "lower": lower,
                "upper": upper,
                "months_below": int((since.values < forecast.point[:months]).sum()),
                "tail_probability": tail_probability(joint_distribution(forecast), since.values),
                "relative_width": relative_widths(forecast)[0] if months == 1 else np.nan,
            }

    return to_frame(JUDGED_FORECASTS, blocks())


def last_year_rows(
    default: Sequence[ForecastResult], others: Iterable[ForecastResult], actuals: Sequence[Series]
) -> pd.DataFrame:
    """`scored_forecasts`: the forecasts made twelve months before the end of `actuals`, by month."""
    last_year = {series.name: series.between(series.end - 11, series.end).values for series in actuals}
    # A total that has since lost its parts is no longer among the actuals.
    default, others = (
        [each for each in batch if each.series.name in last_year] for batch in (default, others)
    )
    # The same months are left out for every model, so that their scores stay comparable.
    flagged = {
        result.series.name: (last_year[result.series.name] < forecast.lower)
        | (last_year[result.series.name] > forecast.upper)
        for result, forecast in with_forecasts(default)
    }
    blocks = (
        {
            **key_columns(result),
            "forecast_month": period_labels(result.series, result.series.end + 1, 12),
            "is_default": is_default,
            "actual": last_year[result.series.name],
            "forecast": forecast.point,
            "lower": forecast.lower,
            "upper": forecast.upper,
            "flagged": flagged.get(result.series.name, False),
        }
        for result, forecast, is_default in unique_forecasts(default, others)
    )
    return to_frame(SCORED_FORECASTS, blocks)


def accuracy_metrics(scored: pd.DataFrame, official: Mapping[str, float]) -> pd.DataFrame:
    """`scored` has twelve consecutive rows per series and model; `official`, totals for those months."""
    cases = scored.iloc[::12]
    actual, forecast, flagged = (
        scored[name].to_numpy(dtype=float, na_value=np.nan).reshape(-1, 12)
        for name in ("actual", "forecast", "flagged")
    )
    whole = metrics.score(actual, forecast)
    ordinary = metrics.score(np.where(flagged, np.nan, actual), forecast)
    blocks: list[RowBlock] = [
        {
            **{name: cases[name].to_numpy() for name in ("series", "model", "is_default")},
            "metric": metric,
            "value": whole[metric],
            "value_without_flagged": ordinary[metric],
        }
        for metric in metrics.METRICS
    ]
    totals = dict(zip(cases["series"], actual.sum(axis=1), strict=True))
    blocks += [
        {
            "series": name,
            "model": "official",
            "is_default": False,
            "metric": "annual_error",
            "value": float(metrics.score([totals[name]], [estimate])["annual_error"]),
            "value_without_flagged": np.nan,
        }
        for name, estimate in official.items()
        if name in totals
    ]
    return to_frame(FORECAST_METRICS, blocks).dropna(subset="value")
