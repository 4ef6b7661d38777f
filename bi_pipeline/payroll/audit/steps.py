"""The audit's steps: the facts, a step for each trail, the set-aside audit, the findings, loss and cases."""

import math
from collections.abc import Sequence
from functools import partial

from bi_pipeline.home import Home
from bi_pipeline.payroll.audit.engine import Audit, Status
from bi_pipeline.payroll.audit.facts import FACTS_STEP
from bi_pipeline.payroll.audit.findings import join_findings
from bi_pipeline.payroll.audit.loss import measure_loss
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.payroll.cases.steps import cases_step
from bi_pipeline.step import Check, Step, StepContext, StepOutput
from bi_pipeline.warehouse.database import literal
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables import audit as tables

RUNS_CHECK = "runs_without_error"
_HITS = "FROM trail_hits ORDER BY trail, payslip_id"


def steps(home: Home) -> list[Step]:
    audit = Audit.of(home)
    trail_steps = [_trail_step(audit.only(trail), trail) for trail in audit.trails]
    share = home.settings.audit.set_aside_share
    return [
        FACTS_STEP,
        *trail_steps,
        Step(
            name="set_aside_audit",
            group="audit",
            description="Every trail over the set-aside payslips, so that no finding disappears.",
            tables=(tables.SET_ASIDE_AUDIT, tables.SET_ASIDE_STATUS, tables.SET_ASIDE_UNAUDITED),
            run=partial(_audit_set_aside, audit, share),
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
            run=partial(join_findings, audit.trails, audit.language),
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
    hits = Table(trail.step_name, trail.title, tables.HIT_COLUMNS, internal=True)
    status = Table(f"status_of_{trail.name}", "Whether it ran.", tables.STATUS_COLUMNS, internal=True)

    def run(context: StepContext) -> StepOutput:
        statuses = audit.run(context, "SELECT payslip_id FROM payslip_scores WHERE NOT set_aside")
        return StepOutput(
            {hits: _HITS, status: _status_rows(statuses)},
            metadata=_metadata(context, statuses),
            checks=[_check(statuses)],
        )

    return Step(
        name=trail.step_name,
        group="trails",
        description=trail.fault or f"{trail.title}. Severity: {trail.severity}. Basis: {trail.legal_basis}.",
        tables=(hits, status),
        run=run,
        settings=audit.settings,
        monthly_settings=audit.monthly_settings,
        needs=(*audit.needs, "payslip_scores"),
        earlier=audit.earlier,
        checks={RUNS_CHECK: "The trail's header and SQL are sound."},
        kinds=("sql", "duckdb"),
    )


def _audit_set_aside(audit: Audit, share: float, context: StepContext) -> StepOutput:
    [(set_aside,)] = context.db.execute("SELECT count(*) FROM payslip_scores WHERE set_aside").fetchall()
    sample = math.ceil(round(share * set_aside, 6))
    # The order of a hash is a random one that every run agrees on.
    context.db.execute(f"""
        CREATE TEMP TABLE unaudited AS SELECT payslip_id FROM payslip_scores WHERE set_aside
        ORDER BY md5('set aside ' || month || payslip_id) LIMIT {set_aside - sample}
    """)
    statuses = audit.run(
        context,
        "SELECT payslip_id FROM payslip_scores ANTI JOIN unaudited USING (payslip_id) WHERE set_aside",
    )
    return StepOutput(
        {
            tables.SET_ASIDE_AUDIT: _HITS,
            tables.SET_ASIDE_STATUS: _status_rows(statuses),
            tables.SET_ASIDE_UNAUDITED: "FROM unaudited",
        },
        metadata={"payslips set aside": set_aside, "payslips audited": sample, **_totals(context)},
        checks=[_check(statuses)],
    )


def _check(statuses: Sequence[Status]) -> Check:
    faults = dict.fromkeys(status.detail for status in statuses if status.status == "broken")
    if not faults:
        return Check(RUNS_CHECK, passed=True, detail="No error.")
    return Check(RUNS_CHECK, passed=False, detail=f"The audit ran without {'; and without '.join(faults)}")


def _metadata(context: StepContext, statuses: Sequence[Status]) -> dict[str, int | float | str]:
    """A trail that did not run shows no count, since a 0 would read as a pass."""
    kinds = {status.status for status in statuses}
    metadata: dict[str, int | float | str] = {"status": ", ".join(sorted(kinds)).replace("_", " ")}
    if obstacles := sorted({status.detail for status in statuses if status.status == "not_applicable"}):
        metadata["why not applicable"] = " ".join(obstacles)
    return {**metadata, **_totals(context)} if "ran" in kinds else metadata


def _totals(context: StepContext) -> dict[str, int | float]:
    [(count, amount)] = context.db.execute("SELECT count(*), sum(amount_at_stake) FROM trail_hits").fetchall()
    return {"findings": count, "amount at stake": float(amount or 0)}


def _status_rows(statuses: Sequence[Status]) -> str:
    """The statuses as a query, with one row of VALUES for all the scopes that share one."""
    scopes: dict[tuple[str, str, str], list[int]] = {}
    for status in statuses:
        scopes.setdefault((status.trail, status.status, status.detail), []).append(status.scope)
    rows = [f"({', '.join(map(literal, key))}, {numbers})" for key, numbers in scopes.items()]
    values = ", ".join(rows) or "('', '', '', []::INTEGER[])"
    return f"SELECT *, unnest(scopes) AS scope FROM (VALUES {values}) t(trail, status, detail, scopes)"
