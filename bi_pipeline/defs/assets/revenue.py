"""From the revenue files to forecasts, flags and the report. Only `revenue_forecasts` fits anything."""

from functools import partial

from dagster import AssetCheckSpec, AssetExecutionContext

from bi_pipeline.defs.decorator import Inputs, monthly_asset
from bi_pipeline.defs.external_assets import REVENUE_INBOX
from bi_pipeline.defs.reporting import publication_check_specs
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.revenue import monthly_tables
from bi_pipeline.revenue.extraction import TABLES, extract_month
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline.warehouse.tables import forecasts as tables

_HIERARCHY = ["revenue.add_totals", "revenue.totals", "revenue.drivers"]
_PREMISES = [*_HIERARCHY, "revenue.law_changes", "revenue.one_offs"]


def _only(warehouse: WarehouseResource, *names: str) -> RevenueSettings:
    """The section with only the settings that the asset declares, so that no other can reach its result."""
    fields = (name.removeprefix("revenue.") for name in names)
    return RevenueSettings(**{field: getattr(warehouse.settings.revenue, field) for field in fields})


def _open_years_estimates(configuration: Configuration) -> Inputs:
    of_year = partial(monthly_tables.estimates_for_year, configuration.settings.revenue.official_estimates)
    return Inputs(monthly=lambda month: [of_year(month.year), of_year((month + 1).year)])


def _closed_year_estimates(configuration: Configuration) -> Inputs:
    official = configuration.settings.revenue.official_estimates
    return Inputs(monthly=partial(monthly_tables.estimates_for_closed_year, official))


@monthly_asset(
    group="revenue",
    kinds={"duckdb"},
    deps=[REVENUE_INBOX],
    tables=TABLES,
    inputs=lambda configuration: Inputs(configuration.reader("revenue").settings),
    check_specs=[
        AssetCheckSpec(
            "rows_reconcile",
            asset="revenue",
            description="Every line is loaded, skipped for a reason or rejected, and no value is lost.",
            blocking=True,
        ),
        AssetCheckSpec(
            "money_reconciles",
            asset="revenue",
            description="The month's values and the superseded ones add up to what the files hold.",
            blocking=True,
        ),
    ],
)
def revenue(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Each series' value for the month, read from the inbox."""
    yield from warehouse.materialize(context, extract_month, warehouse.settings.intake)


@monthly_asset(
    group="revenue",
    kinds={"python"},
    deps=[revenue],
    tables=[tables.REVENUE_GRID, tables.CROSS_CORRELATION, tables.TOTAL_PARTS],
    settings=_HIERARCHY,
)
def revenue_grid(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Each series and total, folded into a month × year grid."""
    settings = _only(warehouse, *_HIERARCHY)
    yield from warehouse.materialize(context, monthly_tables.build_grid, settings)


@monthly_asset(
    group="revenue",
    kinds={"python"},
    deps=[revenue, revenue_grid],
    tables=[
        tables.REVENUE_FORECASTS,
        tables.FORECAST_NOTES,
        tables.FORECAST_HYPERPARAMETERS,
        tables.FORECAST_PARTS,
        tables.FORECAST_EFFECTS,
        tables.ANNUAL_TOTALS,
        tables.ANNUAL_QUANTILES,
        tables.JUDGED_FORECASTS,
        tables.SCORED_FORECASTS,
    ],
    settings=["revenue.model", *_PREMISES],
    check_specs=[
        AssetCheckSpec(
            "every_series_forecast",
            asset="revenue_forecasts",
            description="Every series that is still collected has a forecast.",
        )
    ],
)
def revenue_forecasts(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The next twelve months by each model, and earlier forecasts of recent months."""
    settings = _only(warehouse, "revenue.model", *_PREMISES)
    yield from warehouse.materialize(context, monthly_tables.build_forecasts, settings)


@monthly_asset(
    group="revenue",
    kinds={"python"},
    deps=[revenue, revenue_forecasts],
    tables=[tables.YEAR_END_ESTIMATES, tables.BUDGET_TARGETS],
    settings=_PREMISES,
    inputs=_open_years_estimates,
)
def year_end_estimates(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """What the year is expected to bring, against the official estimate and its bimonthly targets."""
    settings = _only(warehouse, "revenue.official_estimates", *_PREMISES)
    yield from warehouse.materialize(context, monthly_tables.build_year_end_estimates, settings)


@monthly_asset(
    group="revenue",
    kinds={"python"},
    deps=[revenue_grid, revenue_forecasts],
    tables=[tables.REVENUE_FLAGS],
    settings=["revenue.false_discovery_rate", "language"],
)
def revenue_flags(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The series that missed a forecast made without this month, most pressing first."""
    rate, language = warehouse.settings.revenue.false_discovery_rate, warehouse.settings.language
    yield from warehouse.materialize(context, monthly_tables.build_flags, rate, language)


@monthly_asset(
    group="revenue",
    kinds={"python"},
    deps=[revenue, revenue_forecasts],
    tables=[tables.FORECAST_METRICS],
    settings=_HIERARCHY,
    inputs=_closed_year_estimates,
)
def forecast_metrics(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """How well each model forecast the last twelve months."""
    settings = _only(warehouse, "revenue.official_estimates", *_HIERARCHY)
    yield from warehouse.materialize(context, monthly_tables.build_metrics, settings)


@monthly_asset(
    group="revenue",
    kinds={"duckdb"},
    deps=[year_end_estimates, revenue_flags, forecast_metrics],
    check_specs=publication_check_specs("revenue_published"),
)
def revenue_published(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Makes the month's revenue tables visible at once, to `bi-pipeline sql` and `warehouse.duckdb`."""
    yield from warehouse.publish(context)


@monthly_asset(
    group="reports",
    kinds={"html", "excel"},
    deps=[
        *(revenue_published, revenue, revenue_grid, revenue_forecasts),
        *(year_end_estimates, revenue_flags, forecast_metrics),
    ],
    settings=["language"],
)
def revenue_report(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The month's page and workbook: what needs attention, and each series' forecast."""
    from bi_pipeline.reports.revenue.report import write_report

    yield from warehouse.materialize(context, write_report, warehouse.settings.language)
