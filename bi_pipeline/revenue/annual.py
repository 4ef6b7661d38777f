"""Twelve-month totals: what has been collected so far, plus what is expected."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from bi_pipeline.month import Month
from bi_pipeline.revenue.distribution import DRAWS, sample_interval, sample_paths
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.runner import ForecastResult
from bi_pipeline.revenue.series import Series
from bi_pipeline.revenue.table_rows import key_columns, with_forecasts
from bi_pipeline.warehouse.tables.forecasts import ANNUAL_TOTALS

PROBABILITIES = np.array([0.001, 0.005, 0.01, 0.025, *np.linspace(0.05, 0.95, 19), 0.975, 0.99, 0.995, 0.999])


def annual_totals(results: Iterable[ForecastResult], spans: Mapping[str, Month]) -> pd.DataFrame:
    """The rows of `annual_totals` for each span's first month, with their quantiles at `PROBABILITIES`."""
    rows = [
        {**key_columns(result), "span": span, **total}
        for result, forecast in with_forecasts(results)
        for span, total in zip(spans, _totals(result, forecast, spans.values()), strict=True)
    ]
    return pd.DataFrame(rows, columns=[*ANNUAL_TOTALS.column_names, "quantiles"])


def shortfall_chance(quantiles: Sequence[float], target: float) -> float:
    """The chance that a total ends under the target by a cent or more. NaN if either is unknown."""
    return float(np.interp(target - 0.005, quantiles, PROBABILITIES, left=0, right=1))


def _totals(
    result: ForecastResult, forecast: Forecast, firsts: Iterable[Month]
) -> Iterator[dict[str, object]]:
    series, paths = result.series, result.presence * sample_paths(forecast, len(forecast.point))
    for first in firsts:
        past = series.between(max(first.index, series.start), min(first.index + 11, series.end))
        ahead = slice(max(first.index - series.end - 1, 0), max(first.index + 11 - series.end, 0))
        so_far = float(np.nansum(past.values))
        known = so_far + (_fitted_gaps(past, forecast) if result.presence == 1 else 0.0)
        estimate = known + float(forecast.expected[ahead].sum())
        draws = np.sort(known + paths[:, ahead].sum(axis=1))
        lower, upper = sample_interval(draws, estimate)
        yield {
            "first_month": str(first),
            "months_known": int(past.observed.sum()),
            "actual_so_far": so_far,
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
            "quantiles": draws[(PROBABILITIES * DRAWS).astype(int)].tolist(),
        }


def _fitted_gaps(past: Series, forecast: Forecast) -> float:
    """The fitted value of the missing months. A gap is not zero, so with no fit the total is unknown."""
    missing = past.periods[~past.observed]
    if len(missing) == 0:
        return 0.0
    if forecast.parts is None or missing[0] < forecast.parts.start:
        return np.nan
    return float((forecast.parts.trend + forecast.parts.season)[missing - forecast.parts.start].sum())
