"""The declarations of the revenue branch's steps after extraction."""

from functools import partial

from bi_pipeline.home import Home
from bi_pipeline.revenue import monthly_tables
from bi_pipeline.step import Step
from bi_pipeline.warehouse.tables import forecasts as tables


def steps(home: Home) -> list[Step]:
    settings, language = home.settings.revenue, home.settings.language
    official = settings.official_estimates
    step = partial(Step, group="revenue", kinds=("python",))
    return [
        step(
            name="revenue_grid",
            description="Each series folded into a month × year grid, and its cross-correlation profile.",
            tables=(tables.REVENUE_GRID, tables.CROSS_CORRELATION),
            run=monthly_tables.build_grid,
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
            run=partial(monthly_tables.build_forecasts, model=settings.model),
            settings=settings.model,
            needs=("revenue", "revenue_grid"),
            checks={"every_series_forecast": "Every series that is still collected has a forecast."},
        ),
        step(
            name="year_end_estimates",
            description="What the year is expected to bring, against the official estimate.",
            tables=(tables.YEAR_END_ESTIMATES,),
            run=partial(monthly_tables.build_year_end_estimates, official=official),
            monthly_settings=lambda month: [
                monthly_tables.estimates_for_year(official, each.year) for each in (month, month + 1)
            ],
            needs=("revenue_forecasts",),
            kinds=("duckdb",),
        ),
        step(
            name="revenue_flags",
            description="The series that missed a forecast made without this month, most pressing first.",
            tables=(tables.REVENUE_FLAGS,),
            run=partial(
                monthly_tables.build_flags,
                false_discovery_rate=settings.false_discovery_rate,
                language=language,
            ),
            settings=[settings.false_discovery_rate, language],
            needs=("revenue_forecasts",),
        ),
        step(
            name="forecast_metrics",
            description="How well each model forecast the last twelve months.",
            tables=(tables.FORECAST_METRICS,),
            run=partial(monthly_tables.build_metrics, official=official),
            monthly_settings=partial(monthly_tables.estimates_for_closed_year, official),
            needs=("revenue_forecasts",),
        ),
    ]
