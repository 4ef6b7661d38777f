"""The audit's steps: the facts, a step for each trail, the set-aside audit, the findings, loss and cases."""

from functools import partial

from bi_pipeline.home import Home
from bi_pipeline.payroll.audit.catalogue import load_audit
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.audit.facts import PAYSLIP_FACTS, build_payslip_facts
from bi_pipeline.payroll.audit.findings import join_findings
from bi_pipeline.payroll.audit.loss import measure_loss
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.payroll.audit.trail_runs import RUNS_CHECK, audit_set_aside, run_trail, trail_tables
from bi_pipeline.payroll.cases.steps import cases_step
from bi_pipeline.step import Step
from bi_pipeline.warehouse.tables import audit as tables


def steps(home: Home) -> list[Step]:
    audit = load_audit(home)
    trail_steps = [_trail_step(audit.only(trail), trail) for trail in audit.trails]
    share = home.settings.audit.set_aside_share
    return [
        Step(
            name=PAYSLIP_FACTS.name,
            group="payroll",
            description=PAYSLIP_FACTS.description,
            tables=(PAYSLIP_FACTS, tables.PAYSLIP_SCOPES),
            run=build_payslip_facts,
            needs=("payslips",),
        ),
        *trail_steps,
        Step(
            name="set_aside_audit",
            group="audit",
            description="Every trail over the set-aside payslips, so that no finding disappears.",
            tables=(tables.SET_ASIDE_AUDIT, tables.SET_ASIDE_STATUS, tables.SET_ASIDE_UNAUDITED),
            run=partial(audit_set_aside, audit=audit, share=share),
            settings=(audit.settings, share),
            needs=(*audit.needs, "payslip_scores"),
            monthly_settings=audit.monthly_settings,
            earlier=audit.earlier,
            checks={RUNS_CHECK: "Every trail could be run on the set-aside payslips."},
        ),
        Step(
            name="findings",
            group="audit",
            description=tables.FINDINGS.description,
            tables=(tables.FINDINGS, tables.TRAIL_RUNS),
            run=partial(join_findings, trails=audit.trails, language=audit.language),
            settings=audit.settings,
            needs=("payslip_facts", *(step.name for step in trail_steps), "set_aside_audit"),
        ),
        Step(
            name="filter_loss",
            group="audit",
            description="The findings that the filter would lose, by band of ordinariness.",
            tables=(tables.FILTER_LOSS, tables.SET_ASIDE_LOSS),
            run=measure_loss,
            needs=("findings", "payslip_scores", "set_aside_audit"),
        ),
        cases_step(home),
    ]


def _trail_step(audit: Audit, trail: Trail) -> Step:
    return Step(
        name=trail.step_name,
        group="trails",
        description=trail.fault or f"{trail.title}. Severity: {trail.severity}. Basis: {trail.legal_basis}.",
        tables=trail_tables(trail),
        run=partial(run_trail, audit=audit),
        settings=audit.settings,
        monthly_settings=audit.monthly_settings,
        needs=(*audit.needs, "payslip_scores"),
        earlier=audit.earlier,
        checks={RUNS_CHECK: "The trail's header and SQL are sound."},
        kinds=("sql", "duckdb"),
    )
