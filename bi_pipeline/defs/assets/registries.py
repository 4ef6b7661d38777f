"""Outside lists, matched to the month's payslips."""

from dagster import AssetExecutionContext

from bi_pipeline.defs.assets.payroll import payslips
from bi_pipeline.defs.decorator import Inputs, monthly_asset
from bi_pipeline.defs.external_assets import REGISTRIES
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.month import Month
from bi_pipeline.payroll.registries.columns import WATCH_LIST
from bi_pipeline.payroll.registries.matching import match_registries
from bi_pipeline.step import last_months
from bi_pipeline.warehouse.tables.registries import REGISTRY_TABLES


def _lists_in_force(configuration: Configuration) -> Inputs:
    registries = configuration.registries

    def compared_months(month: Month) -> list[Month]:
        is_watching = any(each.registry == WATCH_LIST for each in registries.in_force(month))
        return list(last_months(3)(month)) if is_watching else []

    return Inputs(monthly=registries.versions, earlier={"payslips": compared_months})


@monthly_asset(
    group="registries",
    kinds={"duckdb"},
    deps=[payslips, REGISTRIES],
    tables=REGISTRY_TABLES,
    settings=["intake.max_rejected_rows"],
    inputs=_lists_in_force,
)
def registry_matches(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The payslips whose people are in an outside list, and how strong each match is."""
    configuration = warehouse.configuration
    yield from warehouse.materialize(
        context, match_registries, configuration.registries.in_force, configuration.home
    )
