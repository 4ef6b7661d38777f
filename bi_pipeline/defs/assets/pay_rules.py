"""The rules that each payroll reveals, and how they change."""

from dagster import AssetExecutionContext

from bi_pipeline.defs.assets.payroll import payslips
from bi_pipeline.defs.decorator import monthly_asset
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.payroll.pay_rules.learning import EARLIER_MONTHS
from bi_pipeline.payroll.pay_rules.monthly import learn_pay_rules, list_changes
from bi_pipeline.step import last_months
from bi_pipeline.warehouse.tables.pay_rules import PAY_RULE_CHANGES, PAY_RULE_DEPARTURES, PAY_RULES


@monthly_asset(
    group="filter",
    kinds={"duckdb", "numpy"},
    deps=[payslips],
    earlier={"payslips": last_months(EARLIER_MONTHS)},
    tables=[PAY_RULES, PAY_RULE_DEPARTURES],
    settings=["language"],
)
def pay_rules(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The scales, rates and habits that each agency's payroll follows, and the amounts that break them."""
    yield from warehouse.materialize(context, learn_pay_rules, warehouse.settings.language)


@monthly_asset(
    group="audit",
    kinds={"duckdb"},
    deps=[pay_rules],
    earlier={"pay_rules": last_months(1)},
    tables=[PAY_RULE_CHANGES],
)
def pay_rule_changes(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The rules that are new or changed since last month: an error in a table reaches a whole group."""
    yield from warehouse.materialize(context, list_changes)
