"""The payroll month's publication and its report."""

from dagster import AssetExecutionContext

from bi_pipeline.defs.assets.audit import filter_loss, findings, unusual_payslips
from bi_pipeline.defs.assets.cases import cases
from bi_pipeline.defs.assets.filter import (
    component_sweep,
    filter_examples,
    mixture_drift,
    payroll_mixtures,
    payslip_scores,
    reusable_mixtures,
)
from bi_pipeline.defs.assets.pay_rules import pay_rule_changes, pay_rules
from bi_pipeline.defs.assets.payroll import payslips
from bi_pipeline.defs.decorator import monthly_asset
from bi_pipeline.defs.reporting import publication_check_specs
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.step import last_months


@monthly_asset(
    group="audit",
    kinds={"duckdb"},
    deps=[
        filter_loss,
        unusual_payslips,
        cases,
        pay_rule_changes,
        component_sweep,
        mixture_drift,
        filter_examples,
        reusable_mixtures,
    ],
    check_specs=publication_check_specs("payroll_published"),
)
def payroll_published(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Makes the month's payroll tables visible at once, to `bi-pipeline sql` and `warehouse.duckdb`."""
    yield from warehouse.publish(context)


@monthly_asset(
    group="reports",
    kinds={"html", "excel"},
    deps=[
        *(payroll_published, payslips, payroll_mixtures, component_sweep, mixture_drift, payslip_scores),
        *(findings, filter_loss, unusual_payslips, cases, pay_rules, pay_rule_changes),
    ],
    earlier={"payslips": last_months(5), "findings": last_months(1)},
    settings=["language", "reports.anonymous"],
)
def audit_report(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The month's page and workbook: what was paid, what is at stake and what is new."""
    from bi_pipeline.reports.audit.report import write_report

    settings = warehouse.settings
    yield from warehouse.materialize(context, write_report, settings.language, settings.reports.anonymous)
