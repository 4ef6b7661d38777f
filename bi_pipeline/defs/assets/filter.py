"""The statistical filter: a mixture per staff category, and the ranking that sets payslips aside."""

from dataclasses import replace
from functools import partial

from dagster import AssetCheckSpec, AssetExecutionContext

from bi_pipeline.defs.assets.pay_rules import pay_rules
from bi_pipeline.defs.assets.payroll import payslip_facts, payslips
from bi_pipeline.defs.decorator import Inputs, monthly_asset
from bi_pipeline.defs.external_assets import LAW
from bi_pipeline.defs.resources import Events, WarehouseResource
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.payroll.filter import drift, examples, mixtures, scores
from bi_pipeline.payroll.filter.density import Scale
from bi_pipeline.payroll.filter.signals import PAYSLIP_SIGNALS, measure_signals
from bi_pipeline.payroll.filter.sweep import sweep_components
from bi_pipeline.settings.filter import FilterSettings
from bi_pipeline.step import last_months
from bi_pipeline.warehouse.tables.filter import (
    COMPONENT_SWEEP,
    MIXTURE_DRIFT,
    PAYROLL_MIXTURES,
    PAYSLIP_SCORES,
)


def _scale(settings: FilterSettings) -> Scale:
    return "asinh" if settings.method == "learned" else "reais"


def _every_trail(configuration: Configuration) -> Inputs:
    audit = configuration.audit
    return Inputs(audit.settings, audit.monthly_settings, audit.earlier)


def _pilot_inputs(configuration: Configuration) -> Inputs:
    trails = _every_trail(configuration)
    return replace(trails, files=(trails.files, configuration.settings.filter.pilot_share))


def _reused_month(configuration: Configuration) -> Inputs:
    return Inputs(
        earlier={"reusable_mixtures": partial(mixtures.reused_months, configuration.settings.mixture)}
    )


def _compared_month(configuration: Configuration) -> Inputs:
    return Inputs(earlier={"payslips": partial(drift.compared_months, configuration.settings.mixture)})


@monthly_asset(
    group="filter",
    kinds={"numpy"},
    deps=[payslips],
    tables=[mixtures.REUSABLE_MIXTURES],
    settings=["mixture", "filter.method"],
    enabled=lambda settings: settings.mixture.reuse_month is not None,
)
def reusable_mixtures(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """The mixtures of `mixture.reuse_month`, for later months to use in place of their own."""
    settings = warehouse.settings
    yield from warehouse.materialize(
        context, mixtures.fit_reusable, settings.mixture, _scale(settings.filter)
    )


@monthly_asset(
    group="filter",
    kinds={"numpy"},
    deps=[payslips],
    tables=[PAYROLL_MIXTURES],
    settings=["mixture", "filter.method"],
    inputs=_reused_month,
)
def payroll_mixtures(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """A Gaussian mixture over gross pay and deductions for each staff category."""
    settings = warehouse.settings
    yield from warehouse.materialize(
        context, mixtures.fit_mixtures, settings.mixture, _scale(settings.filter)
    )


@monthly_asset(
    group="audit", kinds={"numpy"}, deps=[payslips], tables=[COMPONENT_SWEEP], settings=["filter.method"]
)
def component_sweep(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Each category's log-likelihood and BIC by the number of components."""
    yield from warehouse.materialize(context, sweep_components, _scale(warehouse.settings.filter))


@monthly_asset(
    group="audit",
    kinds={"numpy"},
    deps=[payslips, payroll_mixtures],
    tables=[MIXTURE_DRIFT],
    settings=["mixture"],
    inputs=_compared_month,
    check_specs=[
        AssetCheckSpec(
            drift.CHECK,
            asset="mixture_drift",
            description="In no category have most payslips moved to another part of the mixture.",
        )
    ],
)
def mixture_drift(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """Whether each category is still paid as it was."""
    yield from warehouse.materialize(context, drift.measure_drift, warehouse.settings.mixture)


@monthly_asset(
    group="filter",
    kinds={"numpy"},
    deps=[payslip_facts, payroll_mixtures, pay_rules],
    earlier={"payslip_facts": last_months(1)},
    tables=[PAYSLIP_SIGNALS],
)
def payslip_signals(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """How surprising each payslip is among its category and beside the person's last one, and why."""
    yield from warehouse.materialize(context, measure_signals)


@monthly_asset(
    group="filter",
    kinds={"sql", "duckdb"},
    deps=[payslips, payslip_facts, pay_rules, payslip_signals, LAW],
    tables=[examples.FILTER_PILOT],
    settings=["filter.pilot"],
    inputs=_pilot_inputs,
    enabled=lambda settings: settings.filter.method == "learned",
)
def filter_pilot(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """A random sample of the month that is audited before the filter, and never set aside."""
    audit, share = warehouse.configuration.audit, warehouse.settings.filter.pilot_share
    yield from warehouse.materialize(context, examples.audit_pilot, audit, share)


@monthly_asset(
    group="audit",
    kinds={"sql", "duckdb"},
    deps=[payslips, payslip_facts, pay_rules, payslip_signals, LAW],
    tables=[examples.FILTER_EXAMPLES],
    inputs=_every_trail,
    enabled=lambda settings: settings.filter.method == "learned",
)
def filter_examples(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """A sample of the month and its findings, from which later months' `payslip_scores` learn."""
    yield from warehouse.materialize(context, examples.audit_examples, warehouse.configuration.audit)


@monthly_asset(
    group="filter",
    kinds={"scikitlearn"},
    deps=[payslip_facts, payslip_signals, payroll_mixtures, filter_pilot],
    earlier={"filter_examples": last_months(scores.EARLIER_MONTHS)},
    tables=[PAYSLIP_SCORES],
    settings=["filter.method", "filter.share"],
)
def payslip_scores(context: AssetExecutionContext, warehouse: WarehouseResource) -> Events:
    """How ordinary each payslip is among its category, and whether it is set aside."""
    settings = warehouse.settings.filter
    score = scores.score_learned if settings.method == "learned" else scores.score_published
    yield from warehouse.materialize(context, score, settings.share)
