"""The audit trails, their findings, and what the filter would have lost of them."""

from functools import cache, partial

import dagster as dg
from dagster import AssetCheckSpec, AssetExecutionContext

from bi_pipeline.defs.assets.filter import (
    payslip_scores,
    payslip_signals,
)
from bi_pipeline.defs.assets.payroll import payslip_facts, payslips
from bi_pipeline.defs.assets.registries import registry_matches
from bi_pipeline.defs.decorator import Inputs, monthly_asset
from bi_pipeline.defs.external_assets import LAW
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.payroll.audit.catalogue import BUILT_IN
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.audit.findings import LAW_CHECK, join_findings
from bi_pipeline.payroll.audit.loss import measure_loss
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.payroll.audit.trail_runs import RUNS_CHECK, audit_set_aside, run_trail, trail_tables
from bi_pipeline.payroll.filter.unusual import list_unusual
from bi_pipeline.payroll.law.tables import PARAMETERS
from bi_pipeline.warehouse.tables import audit as tables
from bi_pipeline.warehouse.tables.filter import UNUSUAL_PAYSLIPS


def _audit_inputs(audit: Audit) -> Inputs:
    return Inputs(audit.settings, audit.monthly_settings, audit.earlier, audit.joined_assets)


@cache
def trail_asset(trail: Trail) -> dg.AssetsDefinition:
    """A trail is written as an SQL file, which is where its asset's code link leads."""

    @monthly_asset(
        name=trail.step_name,
        description=trail.fault or f"{trail.title}. Severity: {trail.severity}. Basis: {trail.legal_basis}.",
        group="trails",
        kinds={"sql", "duckdb"},
        metadata={"file": trail.file or str(BUILT_IN / f"{trail.name}.sql")},
        deps=[payslip_facts, payslip_scores],
        tables=trail_tables(trail),
        inputs=lambda configuration: _audit_inputs(configuration.audit.only(trail)),
        check_specs=[
            AssetCheckSpec(
                RUNS_CHECK, asset=trail.step_name, description="The trail's header and SQL are sound."
            )
        ],
    )
    def audit_trail(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
        yield from warehouse.materialize(context, run_trail, warehouse.configuration.audit.only(trail))

    return audit_trail


def _trail_results(configuration: Configuration) -> Inputs:
    audit = configuration.audit
    law = partial(audit.law.in_force, PARAMETERS)
    return Inputs(audit.settings, law, deps=[trail.step_name for trail in audit.trails])


@monthly_asset(
    group="trails",
    kinds={"sql", "duckdb"},
    deps=[payslips, payslip_facts, payslip_scores, LAW],
    tables=[tables.SET_ASIDE_AUDIT, tables.SET_ASIDE_STATUS, tables.SET_ASIDE_UNAUDITED],
    settings=["audit.set_aside_share"],
    inputs=lambda configuration: _audit_inputs(configuration.audit),
    check_specs=[
        AssetCheckSpec(
            RUNS_CHECK,
            asset="set_aside_audit",
            description="Every trail could be run on the set-aside payslips.",
        )
    ],
)
def set_aside_audit(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Every trail over the set-aside payslips, so that no finding disappears."""
    audit, share = warehouse.configuration.audit, warehouse.settings.audit.set_aside_share
    yield from warehouse.materialize(context, audit_set_aside, audit, share)


@monthly_asset(
    group="audit",
    kinds={"duckdb"},
    deps=[payslip_facts, set_aside_audit, registry_matches],
    tables=[tables.FINDINGS, tables.TRAIL_RUNS, tables.AUDIT_WARNINGS],
    inputs=_trail_results,
    check_specs=[
        AssetCheckSpec(LAW_CHECK, asset="findings", description="The law's yearly tables cover the month.")
    ],
)
def findings(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Every trail's findings, with the reason and the amount at stake. Leads for an auditor, not proof."""
    yield from warehouse.materialize(context, join_findings, warehouse.configuration.audit)


@monthly_asset(
    group="audit",
    kinds={"duckdb"},
    deps=[findings, payslip_scores, set_aside_audit],
    tables=[tables.FILTER_LOSS, tables.SET_ASIDE_LOSS],
)
def filter_loss(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The findings that the filter would lose, by band of ordinariness."""
    yield from warehouse.materialize(context, measure_loss)


@monthly_asset(
    group="audit",
    kinds={"duckdb"},
    deps=[payslip_facts, payslip_signals, findings],
    tables=[UNUSUAL_PAYSLIPS],
    settings=["language"],
)
def unusual_payslips(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The least ordinary payslips that no trail caught, and what makes each one unusual."""
    yield from warehouse.materialize(context, list_unusual, warehouse.settings.language)
