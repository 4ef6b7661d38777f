"""The revenue branch after extraction. Only `revenue_forecasts` fits anything; the rest read its tables."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from bi_pipeline.errors import suggestion
from bi_pipeline.home import Home
from bi_pipeline.language import Language
from bi_pipeline.month import Month
from bi_pipeline.step import Step, StepContext, StepOutput
from bi_pipeline.warehouse.tables import forecasts as tables

if TYPE_CHECKING:
    from bi_pipeline.revenue.batch import Batch

Official = Mapping[str, Mapping[int, float]]
GRID_YEARS = 10


def steps(home: Home) -> list[Step]:
    settings, language = home.settings.revenue, home.settings.language
    official = settings.official_estimates
    step = partial(Step, group="revenue", kinds=("python",))
    return [
        step(
            name="revenue_grid",
            description="Each series folded into a month × year grid, and its cross-correlation profile.",
            tables=(tables.REVENUE_GRID, tables.CROSS_CORRELATION),
            run=_grid,
            needs=("revenue",),
        ),
        step(
            name="revenue_forecasts",
            description="The next twelve months by each model, and earlier forecasts of recent months.",
            tables=(
                tables.REVENUE_FORECASTS,
                tables.FORECAST_NOTES,
                tables.FORECAST_HYPERPARAMETERS,
                tables.FORECAST_PARTS,
                tables.ANNUAL_TOTALS,
                tables.JUDGED_FORECASTS,
                tables.SCORED_FORECASTS,
            ),
            run=partial(_forecasts, settings.model),
            settings=settings.model,
            needs=("revenue", "revenue_grid"),
            checks={"every_series_forecast": "Every series that is still collected has a forecast."},
        ),
        step(
            name="year_end_estimates",
            description="What the year is expected to bring, against the official estimate.",
            tables=(tables.YEAR_END_ESTIMATES,),
            run=partial(_year_end, official),
            monthly_settings=lambda month: [_of_year(official, each.year) for each in (month, month + 1)],
            needs=("revenue_forecasts",),
            kinds=("duckdb",),
        ),
        step(
            name="revenue_flags",
            description="The series that missed a forecast made without this month, most pressing first.",
            tables=(tables.REVENUE_FLAGS,),
            run=partial(_flags, settings.false_discovery_rate, language),
            settings=[settings.false_discovery_rate, language],
            needs=("revenue_forecasts",),
        ),
        step(
            name="forecast_metrics",
            description="How well each model forecast the last twelve months.",
            tables=(tables.FORECAST_METRICS,),
            run=partial(_metrics, official),
            monthly_settings=partial(_of_closed_year, official),
            needs=("revenue_forecasts",),
        ),
    ]


def _of_year(official: Official, year: int) -> dict[str, float]:
    return {name: years[year] for name, years in sorted(official.items()) if year in years}


def _of_closed_year(official: Official, month: Month) -> dict[str, float]:
    return _of_year(official, month.year) if month.month == 12 else {}


def _batch(context: StepContext) -> "Batch":
    from bi_pipeline.revenue.batch import from_rows

    columns = "series, month, value::DOUBLE AS value, count::DOUBLE AS count"
    query = f"SELECT {columns} FROM revenue_history UNION ALL SELECT {columns} FROM revenue"
    return from_rows(context.db.sql(query).df())


def _grid(context: StepContext) -> StepOutput:
    from bi_pipeline.revenue import frames

    known = _batch(context).at(context.month.index)
    return StepOutput(
        {
            tables.REVENUE_GRID: frames.grids(known, GRID_YEARS),
            tables.CROSS_CORRELATION: frames.cross_correlations(known, GRID_YEARS),
        }
    )


def _forecasts(model: str, context: StepContext) -> StepOutput:
    from bi_pipeline.revenue.monthly import forecast_month

    return forecast_month(_batch(context), context.month, model, context.workers, context.progress)


def _year_end(official: Official, context: StepContext) -> StepOutput:
    given = [(name, year, total) for name, years in official.items() for year, total in years.items()]
    context.db.execute(
        """CREATE TEMP TABLE official AS SELECT unnest($1::VARCHAR[]) AS series,
           unnest($2::INTEGER[]) AS year, unnest($3::DOUBLE[]) AS official""",
        [[row[column] for row in given] for column in range(3)],
    )
    query = """
        SELECT *, estimate - official AS gap,
            CASE WHEN upper < official THEN 'below' WHEN lower > official THEN 'above'
                 WHEN official BETWEEN lower AND upper THEN 'in_line' END AS outlook
        FROM (SELECT *, first_month[:4]::INTEGER AS year FROM annual_totals WHERE first_month LIKE '%-01')
        LEFT JOIN official USING (series, year)
        ORDER BY series, year"""
    names = {name for (name,) in context.db.sql("SELECT series FROM annual_totals").fetchall()}
    unknown = [name for name, year, _ in given if year == context.month.year and name not in names]
    notes = [
        f'The official estimate for "{name}" matches no series. {suggestion(name, sorted(names))}'
        for name in unknown
    ]
    return StepOutput({tables.YEAR_END_ESTIMATES: query}, notes=notes)


def _flags(false_discovery_rate: float, language: Language, context: StepContext) -> StepOutput:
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


def _metrics(official: Official, context: StepContext) -> StepOutput:
    from bi_pipeline.revenue.judging import accuracy

    scored = context.db.sql("SELECT * FROM scored_forecasts ORDER BY series, model, forecast_month").df()
    return StepOutput({tables.FORECAST_METRICS: accuracy(scored, _of_closed_year(official, context.month))})
