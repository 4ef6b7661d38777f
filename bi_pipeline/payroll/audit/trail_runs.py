"""Running the trails on each side of the filter: one by one on the kept payslips, together on the rest."""

import math
from collections.abc import Sequence

from bi_pipeline.payroll.audit.engine import Audit, AuditResult, Status
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.step import Check, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, literal
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables import audit as tables

RUNS_CHECK = "runs_without_error"


def trail_tables(trail: Trail) -> tuple[Table, Table]:
    """The tables that `run_trail` writes: the trail's hits, and its status in each scope."""
    return (
        Table(trail.step_name, trail.title, tables.HIT_COLUMNS, internal=True),
        Table(f"status_of_{trail.name}", "Whether it ran.", tables.STATUS_COLUMNS, internal=True),
    )


def run_trail(context: StepContext, audit: Audit) -> StepOutput:
    """Run the one trail of `audit` (see `Audit.only`) over the payslips that the filter kept."""
    [trail] = audit.trails
    hits_table, status_table = trail_tables(trail)
    result = audit.run(context, "SELECT payslip_id FROM payslip_scores WHERE NOT set_aside")
    return StepOutput(
        {hits_table: _sorted_hits(result), status_table: _status_rows(result.statuses)},
        metadata=_trail_metadata(context.db, result),
        checks=[_runs_check(result.statuses)],
    )


def audit_set_aside(context: StepContext, audit: Audit, share: float) -> StepOutput:
    """Run every trail over a random `share` of the payslips that the filter set aside."""
    [(set_aside,)] = context.db.execute("SELECT count(*) FROM payslip_scores WHERE set_aside").fetchall()
    sample = math.ceil(round(share * set_aside, 6))
    # Ordering by a hash gives a random sample that is the same in every run.
    context.db.execute(f"""
        CREATE TEMP TABLE unaudited AS SELECT payslip_id FROM payslip_scores WHERE set_aside
        ORDER BY md5('set aside ' || month || payslip_id) LIMIT {set_aside - sample}
    """)
    result = audit.run(
        context,
        "SELECT payslip_id FROM payslip_scores ANTI JOIN unaudited USING (payslip_id) WHERE set_aside",
    )
    return StepOutput(
        {
            tables.SET_ASIDE_AUDIT: _sorted_hits(result),
            tables.SET_ASIDE_STATUS: _status_rows(result.statuses),
            tables.SET_ASIDE_UNAUDITED: "FROM unaudited",
        },
        metadata={
            "payslips set aside": set_aside,
            "payslips audited": sample,
            **_totals(context.db, result.hits),
        },
        checks=[_runs_check(result.statuses)],
    )


def _sorted_hits(result: AuditResult) -> str:
    return f"FROM {result.hits} ORDER BY trail, payslip_id"


def _runs_check(statuses: Sequence[Status]) -> Check:
    faults = dict.fromkeys(status.detail for status in statuses if status.status == "broken")
    if not faults:
        return Check(RUNS_CHECK, passed=True, detail="No error.")
    return Check(RUNS_CHECK, passed=False, detail=f"The audit ran without {'; and without '.join(faults)}")


def _trail_metadata(db: Database, result: AuditResult) -> dict[str, int | float | str]:
    """A trail that did not run shows no count, since a 0 would read as a pass."""
    kinds = {status.status for status in result.statuses}
    metadata: dict[str, int | float | str] = {"status": ", ".join(sorted(kinds)).replace("_", " ")}
    if reasons := sorted({status.detail for status in result.statuses if status.status == "not_applicable"}):
        metadata["why not applicable"] = " ".join(reasons)
    return {**metadata, **_totals(db, result.hits)} if "ran" in kinds else metadata


def _totals(db: Database, hits: str) -> dict[str, int | float]:
    [(count, amount)] = db.execute(f"SELECT count(*), sum(amount_at_stake) FROM {hits}").fetchall()
    return {"findings": count, "amount at stake": float(amount or 0)}


def _status_rows(statuses: Sequence[Status]) -> str:
    """The statuses as a query, with one row of VALUES for all the scopes that share one."""
    scopes: dict[tuple[str, str, str], list[int]] = {}
    for status in statuses:
        scopes.setdefault((status.trail, status.status, status.detail), []).append(status.scope)
    rows = [f"({', '.join(map(literal, key))}, {numbers})" for key, numbers in scopes.items()]
    values = ", ".join(rows) or "('', '', '', []::INTEGER[])"
    return f"SELECT *, unnest(scopes) AS scope FROM (VALUES {values}) t(trail, status, detail, scopes)"
