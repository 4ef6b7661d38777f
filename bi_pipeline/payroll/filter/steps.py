"""The steps of the statistical filter."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bi_pipeline.home import Home
from bi_pipeline.payroll.audit.catalogue import load_audit
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.filter import drift, examples, mixtures, scores
from bi_pipeline.payroll.filter.density import Scale
from bi_pipeline.payroll.filter.signals import PAYSLIP_SIGNALS, measure_signals
from bi_pipeline.payroll.filter.sweep import sweep_components
from bi_pipeline.payroll.filter.unusual import list_unusual
from bi_pipeline.settings.filter import FilterSettings
from bi_pipeline.settings.mixture import MixtureSettings
from bi_pipeline.step import Step, StepContext, StepOutput, last_months
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables import filter as tables

_MEASURED = ("payslip_facts", "payslip_signals")


def steps(home: Home) -> list[Step]:
    chosen, language = home.settings.filter, home.settings.language
    learned = chosen.method == "learned"
    return [
        *_mixture_steps(home.settings.mixture, "asinh" if learned else "reais"),
        _step(
            PAYSLIP_SIGNALS,
            measure_signals,
            needs=("payslip_facts", "payroll_mixtures"),
            earlier={"payslip_facts": last_months(1)},
        ),
        *(_example_steps(load_audit(home), chosen) if learned else ()),
        _step(
            tables.PAYSLIP_SCORES,
            partial(scores.score_learned if learned else scores.score_published, share=chosen.share),
            settings={"method": chosen.method, "share": chosen.share},
            needs=(*_MEASURED, "payroll_mixtures", *(["filter_pilot"] if learned else [])),
            earlier={"filter_examples": last_months(scores.EARLIER_MONTHS)} if learned else {},
            kinds=("scikitlearn",) if learned else ("numpy",),
        ),
        _step(
            tables.UNUSUAL_PAYSLIPS,
            partial(list_unusual, language=language),
            settings={"language": language},
            needs=(*_MEASURED, "findings"),
            kinds=("duckdb",),
        ),
    ]


def _step(table: Table, run: Callable[[StepContext], StepOutput], **declared: Any) -> Step:
    return Step(table.name, "filter", table.description, (table,), run, **{"kinds": ("numpy",), **declared})


def _mixture_steps(settings: MixtureSettings, scale: Scale) -> list[Step]:
    fitting = {"settings": {"scale": scale, **settings.model_dump()}}
    reusable = _step(
        mixtures.REUSABLE_MIXTURES,
        partial(mixtures.fit_reusable, settings=settings, scale=scale),
        needs=("payslips",),
        **fitting,
    )
    return [
        *([reusable] if settings.reuse_month else []),
        _step(
            tables.PAYROLL_MIXTURES,
            partial(mixtures.fit_mixtures, settings=settings, scale=scale),
            needs=("payslips",),
            earlier={reusable.name: partial(mixtures.reused_months, settings)}
            if settings.reuse_month
            else {},
            **fitting,
        ),
        _step(
            tables.COMPONENT_SWEEP,
            partial(sweep_components, scale=scale),
            settings={"scale": scale},
            needs=("payslips",),
        ),
        _step(
            tables.MIXTURE_DRIFT,
            partial(drift.measure_drift, settings=settings),
            settings={"reuse_month": settings.reuse_month},
            needs=("payslips", "payroll_mixtures"),
            earlier={"payslips": partial(drift.compared_months, settings)},
            checks={drift.CHECK: "In no category have most payslips moved to another part of the mixture."},
        ),
    ]


def _example_steps(audit: Audit, chosen: FilterSettings) -> list[Step]:
    auditing = {
        "monthly_settings": audit.monthly_settings,
        "needs": (*audit.needs, "payslip_signals"),
        "earlier": audit.earlier,
        "kinds": ("sql", "duckdb"),
    }
    return [
        _step(
            examples.FILTER_PILOT,
            partial(examples.audit_pilot, audit=audit, share=chosen.pilot),
            settings=(audit.settings, chosen.pilot),
            **auditing,
        ),
        _step(
            examples.FILTER_EXAMPLES,
            partial(examples.audit_examples, audit=audit),
            settings=audit.settings,
            **auditing,
        ),
    ]
