"""The findings with auditors' decisions."""

from dagster import AssetExecutionContext

from bi_pipeline.defs.assets.audit import findings
from bi_pipeline.defs.assets.payroll import payslip_facts, payslips
from bi_pipeline.defs.decorator import Inputs, monthly_asset
from bi_pipeline.defs.external_assets import DECISIONS
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.payroll.cases.monthly_tables import build_case_tables
from bi_pipeline.warehouse.tables.cases import CASES, FINDING_STATUSES, REPAYMENTS, WORKBOOK_IMPORTS


def _decisions(configuration: Configuration) -> Inputs:
    log = configuration.decisions
    earlier = {"payslip_facts": log.months_of_repayment, "findings": log.months_of_follow_up}
    return Inputs(monthly=log.digest_until, earlier=earlier)


@monthly_asset(
    group="audit",
    kinds={"duckdb"},
    deps=[findings, payslips, payslip_facts, DECISIONS],
    tables=[CASES, FINDING_STATUSES, REPAYMENTS, WORKBOOK_IMPORTS],
    settings=["audit.stalled_months"],
    inputs=_decisions,
)
def cases(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The findings with auditors' decisions, what is still to be repaid, and which payments stopped."""
    log, stalled_months = warehouse.configuration.decisions, warehouse.settings.audit.stalled_months
    yield from warehouse.materialize(context, build_case_tables, log, stalled_months)
