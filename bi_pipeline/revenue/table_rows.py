"""Series and forecasts as rows of the forecast tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from bi_pipeline.month import Month
from bi_pipeline.revenue import grid
from bi_pipeline.revenue.distribution import occasional_mean
from bi_pipeline.revenue.flags import WIDE_INTERVAL_RATIO, relative_widths
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.hierarchy import Hierarchy
from bi_pipeline.revenue.runner import ForecastResult
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables.forecasts import (
    CROSS_CORRELATION,
    FORECAST_EFFECTS,
    FORECAST_HYPERPARAMETERS,
    FORECAST_NOTES,
    FORECAST_PARTS,
    REVENUE_FORECASTS,
    REVENUE_GRID,
    TOTAL_PARTS,
)

RowBlock = Mapping[str, object]
"""Some rows: each column is an array, or one value for all of them."""


def to_frame(table: Table, blocks: Iterable[RowBlock]) -> pd.DataFrame:
    """Concatenate the blocks. Far quicker than concatenating thousands of small frames."""
    columns: dict[str, list[object]] = {}
    for block in blocks:
        arrays = {name: value.tolist() for name, value in block.items() if isinstance(value, np.ndarray)}
        rows = max(map(len, arrays.values()), default=1)
        for name, value in block.items():
            columns.setdefault(name, []).extend(arrays[name] if name in arrays else [value] * rows)
    return pd.DataFrame(columns) if columns else pd.DataFrame(columns=table.column_names)


def with_forecasts(results: Iterable[ForecastResult]) -> Iterator[tuple[ForecastResult, Forecast]]:
    return ((result, result.forecast) for result in results if result.forecast)


def key_columns(result: ForecastResult) -> RowBlock:
    series = result.series
    return {"series": series.name, "origin": series.frequency.label(series.end), "model": result.model}


def period_labels(series: Series, first: int, count: int) -> np.ndarray:
    return _cached_labels(series.frequency, first, count)


@lru_cache
def _cached_labels(frequency: Frequency, first: int, count: int) -> np.ndarray:
    return np.array([frequency.label(period) for period in range(first, first + count)], dtype=object)


def unique_forecasts(
    default: Sequence[ForecastResult], others: Iterable[ForecastResult]
) -> Iterator[tuple[ForecastResult, Forecast, bool]]:
    """Each series and model once, and whether it is the default. A baseline may also be its fallback."""
    taken = {(result.series.name, result.model) for result in default}
    for result, forecast in with_forecasts(default):
        yield result, forecast, True
    for result, forecast in with_forecasts(others):
        if (result.series.name, result.model) not in taken:
            yield result, forecast, False


def forecasts(default: Sequence[ForecastResult], others: Iterable[ForecastResult] = ()) -> pd.DataFrame:
    blocks = (
        {
            **key_columns(result),
            "month": period_labels(result.series, result.series.end + 1, len(forecast.point)),
            "forecast": forecast.point,
            "lower": forecast.lower,
            "upper": forecast.upper,
            "is_default": is_default,
            "wide": relative_widths(forecast) >= WIDE_INTERVAL_RATIO,
            "expected": forecast.expected,
        }
        for result, forecast, is_default in unique_forecasts(default, others)
    )
    return to_frame(REVENUE_FORECASTS, blocks)


def hyperparameters(default: Sequence[ForecastResult], others: Iterable[ForecastResult]) -> pd.DataFrame:
    def blocks() -> Iterator[RowBlock]:
        for result, forecast, _ in unique_forecasts(default, others):
            if names := [name.rpartition(".") for name in forecast.hyperparameters]:
                yield {
                    **key_columns(result),
                    "calendar_month": np.array([int(month) if month else None for month, _, _ in names]),
                    "name": np.array([name for _, _, name in names]),
                    "value": np.array(list(forecast.hyperparameters.values()), dtype=float),
                }

    return to_frame(FORECAST_HYPERPARAMETERS, blocks())


def parts(results: Iterable[ForecastResult]) -> pd.DataFrame:
    blocks = (
        {
            **key_columns(result),
            "month": period_labels(result.series, forecast.parts.start, len(forecast.parts.trend)),
            "trend": forecast.parts.trend,
            "season": forecast.parts.season,
            "one_off": forecast.parts.one_off,
            "occasional": np.pad(
                occasional_mean(forecast), (len(forecast.parts.trend) - len(forecast.point), 0)
            ),
        }
        for result, forecast in with_forecasts(results)
        if forecast.parts
    )
    return to_frame(FORECAST_PARTS, blocks)


def effects(results: Iterable[ForecastResult]) -> pd.DataFrame:
    blocks = (
        {
            **key_columns(result),
            "month": period_labels(result.series, result.series.end + 1, len(effect)),
            "premise": premise,
            "effect": effect,
        }
        for result in results
        for premise, effect in result.effects.items()
    )
    return to_frame(FORECAST_EFFECTS, blocks)


def total_parts(hierarchy: Hierarchy) -> pd.DataFrame:
    rows = [(total, *part) for total in hierarchy.breakdowns for part in hierarchy.parts(total).items()]
    return pd.DataFrame(rows, columns=TOTAL_PARTS.column_names)


def notes(results: Mapping[str, Sequence[ForecastResult]]) -> pd.DataFrame:
    """`results` is keyed by the requested model."""
    blocks = (
        {
            **key_columns(result),
            "model": asked,
            "answered_by": result.model if result.forecast else None,
            "reason": result.reason,
        }
        for asked, batch in results.items()
        for result in batch
        if result.reason
    )
    return to_frame(FORECAST_NOTES, blocks)


def grids(batch: Iterable[Series], years: int) -> pd.DataFrame:
    def block(series: Series) -> RowBlock:
        first = Month(Month.from_index(series.end).year - years + 1, 1)
        cells = grid.fold(series.between(first.index, series.end).values, first)
        row, column = np.nonzero(~np.isnan(cells))
        return {
            "series": series.name,
            "year": first.year + column,
            "calendar_month": row + 1,
            "value": cells[row, column],
        }

    return to_frame(REVENUE_GRID, map(block, batch))


def cross_correlations(batch: Iterable[Series], years: int) -> pd.DataFrame:
    def block(series: Series) -> RowBlock:
        profile = grid.cross_correlation(series.values)[: 12 * years + 1]
        return {"series": series.name, "lag": np.arange(len(profile)), "correlation": profile}

    return to_frame(CROSS_CORRELATION, map(block, batch))
