"""The revenue branch's tables for one month. Only `build_forecasts` fits models; the rest read its tables.

Numerical libraries are imported inside the functions, so that loading the assets stays quick.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bi_pipeline.errors import suggestion
from bi_pipeline.language import Language
from bi_pipeline.month import Month
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.tables import forecasts as tables

if TYPE_CHECKING:
    from bi_pipeline.revenue.batch import SeriesBatch

OfficialEstimates = Mapping[str, Mapping[int, float]]
"""The government's own estimate of each year's total, by series and year."""

GRID_YEARS = 10


def estimates_for_year(official: OfficialEstimates, year: int) -> dict[str, float]:
    """Each series' official estimate for `year`."""
    return {name: years[year] for name, years in sorted(official.items()) if year in years}


def estimates_for_closed_year(official: OfficialEstimates, month: Month) -> dict[str, float]:
    """The official estimates for the year that `month` closes. Empty unless it is a December."""
    return estimates_for_year(official, month.year) if month.month == 12 else {}


def build_grid(context: StepContext) -> StepOutput:
    """`revenue_grid` and `cross_correlation`, from `revenue` and `revenue_history`."""
    from bi_pipeline.revenue import table_rows

    known = _read_batch(context).known_at(context.month.index)
    return StepOutput(
        {
            tables.REVENUE_GRID: table_rows.grids(known, GRID_YEARS),
            tables.CROSS_CORRELATION: table_rows.cross_correlations(known, GRID_YEARS),
        }
    )


def build_forecasts(context: StepContext, model: str) -> StepOutput:
    """`revenue_forecasts` and its companion tables, from `revenue` and `revenue_history`."""
    from bi_pipeline.revenue.monthly import forecast_month

    return forecast_month(_read_batch(context), context.month, model, context.workers, context.progress)


def build_year_end_estimates(context: StepContext, official: OfficialEstimates) -> StepOutput:
    """`year_end_estimates`, from `annual_totals`."""
    given = [(name, year, total) for name, years in official.items() for year, total in years.items()]
    columns = [[row[column] for row in given] for column in range(3)]
    query = read_sql(__file__, "year_end_estimates.sql")
    estimates = context.db.sql(query, params=columns).to_arrow_table()
    names = {name for (name,) in context.db.sql("SELECT series FROM annual_totals").fetchall()}
    unknown = [name for name, year, _ in given if year == context.month.year and name not in names]
    notes = [
        f'The official estimate for "{name}" matches no series. {suggestion(name, sorted(names))}'
        for name in unknown
    ]
    return StepOutput({tables.YEAR_END_ESTIMATES: estimates}, notes=notes)


def build_flags(context: StepContext, false_discovery_rate: float, language: Language) -> StepOutput:
    """`revenue_flags`, from `judged_forecasts`."""
    from bi_pipeline.revenue.flags import find_flags
    from bi_pipeline.revenue.reasons import reason

    judged = context.db.sql("SELECT * FROM judged_forecasts ORDER BY series, months").df()
    flags = find_flags(judged, false_discovery_rate)
    flags["reason"] = [reason(flag, language) for flag in flags.to_dict("records")]
    metadata: dict[str, int | str] = {
        "headline": f"{len(flags):,} flag{'s' * (len(flags) != 1)}",
        "flags": len(flags),
        "significant flags": int(flags["significant"].sum()),
    }
    return StepOutput({tables.REVENUE_FLAGS: flags}, metadata)


def build_metrics(context: StepContext, official: OfficialEstimates) -> StepOutput:
    """`forecast_metrics`, from `scored_forecasts`."""
    from bi_pipeline.revenue.evaluation import accuracy_metrics

    scored = context.db.sql("SELECT * FROM scored_forecasts ORDER BY series, model, forecast_month").df()
    closed_year = estimates_for_closed_year(official, context.month)
    return StepOutput({tables.FORECAST_METRICS: accuracy_metrics(scored, closed_year)})


def _read_batch(context: StepContext) -> "SeriesBatch":
    from bi_pipeline.revenue.batch import batch_from_rows

    columns = "series, month, value::DOUBLE AS value, count::DOUBLE AS count"
    query = f"SELECT {columns} FROM revenue_history UNION ALL SELECT {columns} FROM revenue"
    return batch_from_rows(context.db.sql(query).df())
