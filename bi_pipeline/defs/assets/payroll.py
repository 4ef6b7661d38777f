"""From the payroll files to one wide row per payslip."""

import json
from typing import Any

from dagster import AssetCheckSpec, AssetExecutionContext

from bi_pipeline.defs.decorator import Inputs, monthly_asset
from bi_pipeline.defs.external_assets import PAYROLL_INBOX
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.payroll.audit.facts import PAYSLIP_FACTS, build_payslip_facts
from bi_pipeline.warehouse.tables.audit import PAYSLIP_SCOPES
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.payslips import PAYROLL_FILES, PAYSLIP_ITEMS, PAYSLIPS


def _reading_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """A remembered layout counts through the rows that it reads, so a new one leaves other months current."""
    layouts = {
        name: text for name, text in settings["layouts"].items() if "remembered" not in json.loads(text)
    }
    return settings | {"layouts": layouts}


@monthly_asset(
    group="payroll",
    kinds={"duckdb"},
    deps=[PAYROLL_INBOX],
    tables=[PAYSLIPS, PAYSLIP_ITEMS, PAYROLL_FILES, REJECTED_ROWS],
    inputs=lambda configuration: Inputs(_reading_settings(configuration.reader("payroll").settings)),
    check_specs=[
        AssetCheckSpec(
            "rows_reconcile",
            asset="payslips",
            description="Every line is loaded, skipped for a stated reason or rejected.",
            blocking=True,
        ),
        AssetCheckSpec(
            "money_reconciles",
            asset="payslips",
            description="The items add up to the payslips' gross and deductions, to the cent.",
            blocking=True,
        ),
    ],
)
def payslips(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The month's payslips, read from the inbox down to their rubric items, to the cent."""
    from bi_pipeline.payroll.extraction.monthly import extract_month

    configuration = warehouse.configuration
    yield from warehouse.materialize(context, extract_month, configuration.home, configuration.rubrics)


@monthly_asset(group="payroll", kinds={"duckdb"}, deps=[payslips], tables=[PAYSLIP_FACTS, PAYSLIP_SCOPES])
def payslip_facts(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Each payslip with its items summed by class: what the trails read. A class that it lacks is 0."""
    yield from warehouse.materialize(context, build_payslip_facts)
