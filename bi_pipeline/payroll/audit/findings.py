"""Joining the trails' results into `findings`, and saying what each trail did on each source."""

from collections.abc import Sequence

from bi_pipeline.language import Language
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.tables.audit import FINDINGS, TRAIL_RUNS


def join_findings(context: StepContext, trails: Sequence[Trail], language: Language) -> StepOutput:
    db = context.db
    details = _create_trail_details(db, trails, language)
    kept_hits = [f"SELECT *, false AS set_aside FROM {trail.step_name}" for trail in trails]
    hits = _temp_table(
        db, "all_hits", " UNION ALL ".join([*kept_hits, "SELECT *, true AS set_aside FROM set_aside_audit"])
    )
    kept_statuses = [f"FROM status_of_{trail.name}" for trail in trails]
    statuses = _temp_table(db, "all_statuses", " UNION ALL ".join([*kept_statuses, "FROM set_aside_status"]))
    findings = _temp_table(
        db, "identified", read_sql(__file__, "sql/findings.sql", hits=hits, trails=details)
    )
    runs = _temp_table(
        db,
        "runs",
        read_sql(__file__, "sql/trail_runs.sql", statuses=statuses, findings=findings, trails=details),
    )
    [(count, serious, amount)] = db.execute(f"""
        SELECT count(*), count(*) FILTER (severity = 'high'), coalesce(sum(amount_at_stake), 0)
        FROM {findings}
    """).fetchall()
    [(ran, broken)] = db.execute(f"""
        SELECT count(DISTINCT trail) FILTER (status IN ('passed', 'findings')),
            count(DISTINCT trail) FILTER (status = 'broken')
        FROM {runs}
    """).fetchall()
    return StepOutput(
        {
            FINDINGS: f"FROM {findings} ORDER BY trail, amount_at_stake DESC, finding_id",
            TRAIL_RUNS: f"FROM {runs}",
        },
        metadata={
            "headline": f"{count:,} finding{'s' * (count != 1)}",
            "findings": count,
            "serious findings": serious,
            "amount at stake": float(amount),
            "trails run": ran,
            "trails not applicable": len(trails) - ran - broken,
            "trails broken": broken,
        },
    )


def _temp_table(db: Database, name: str, query: str) -> str:
    db.execute(f"CREATE TEMP TABLE {name} AS {query}")
    return name


def _create_trail_details(db: Database, trails: Sequence[Trail], language: Language) -> str:
    """Returns the name of a temporary table of what the trails' headers say."""
    db.execute("""
        CREATE TEMP TABLE trail_details
        (trail VARCHAR, title VARCHAR, severity VARCHAR, legal_basis VARCHAR, basis_confirmed BOOLEAN)
    """)
    rows = ((t.name, t.title_in(language), t.severity, t.legal_basis, t.confirmed) for t in trails)
    if values := ", ".join(f"({', '.join(map(literal, row))})" for row in rows):
        db.execute(f"INSERT INTO trail_details VALUES {values}")
    return "trail_details"
