"""Joining the trails' results into `findings`, and saying what each trail did on each source."""

from collections.abc import Sequence

from bi_pipeline.language import Language
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.payroll.audit.warnings import find_warnings
from bi_pipeline.step import Check, StepContext, StepOutput
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.tables.audit import AUDIT_WARNINGS, FINDINGS, TRAIL_RUNS

LAW_CHECK = "law_is_current"

# A trail that flags this many payslips of an agency, and this share of them, may well be misled.
MIN_WIDESPREAD, WIDESPREAD_SHARE = 10, 0.2
# The fewest findings that are shown as one practice, and the share of a category that makes them one.
MIN_PRACTICE, PRACTICE_SHARE = 5, 0.25


def join_findings(context: StepContext, audit: Audit) -> StepOutput:
    import pyarrow as pa

    db, trails, language = context.db, audit.trails, audit.language
    details = _create_trail_details(db, trails, language)
    kept_hits = [f"SELECT *, false AS set_aside FROM {trail.step_name}" for trail in trails]
    hits = _temp_table(
        db, "all_hits", " UNION ALL ".join([*kept_hits, "SELECT *, true AS set_aside FROM set_aside_audit"])
    )
    kept_statuses = [f"FROM status_of_{trail.name}" for trail in trails]
    statuses = _temp_table(db, "all_statuses", " UNION ALL ".join([*kept_statuses, "FROM set_aside_status"]))
    identified = read_sql(
        __file__,
        "sql/findings.sql",
        hits=hits,
        trails=details,
        min_widespread=MIN_WIDESPREAD,
        widespread_share=WIDESPREAD_SHARE,
        min_practice=MIN_PRACTICE,
        practice_share=PRACTICE_SHARE,
    )
    findings = _temp_table(db, "identified", identified)
    runs = _temp_table(
        db,
        "runs",
        read_sql(__file__, "sql/trail_runs.sql", statuses=statuses, findings=findings, trails=details),
    )
    warnings = find_warnings(context, audit, findings, Translator(language))
    notes = warnings if language == "en" else find_warnings(context, audit, findings, Translator("en"))
    expired = " ".join(note.message for note in notes if note.kind == "expired_law")
    [(count, serious, amount, widespread)] = db.execute(f"""
        SELECT count(*), count(*) FILTER (severity = 'high'), coalesce(sum(amount_at_stake), 0),
            (SELECT count(*) FROM {findings} WHERE widespread)
        FROM {findings} WHERE NOT widespread
    """).fetchall()
    [(ran, broken)] = db.execute(f"""
        SELECT count(DISTINCT trail) FILTER (status IN ('passed', 'findings')),
            count(DISTINCT trail) FILTER (status = 'broken')
        FROM {runs}
    """).fetchall()
    weight = "amount_at_stake * coalesce(confidence, 1)"
    apart = f", and {widespread:,} widespread ones apart" if widespread else ""
    return StepOutput(
        {
            FINDINGS: f"FROM {findings} ORDER BY trail, {weight} DESC, finding_id",
            TRAIL_RUNS: f"FROM {runs}",
            AUDIT_WARNINGS: pa.table(
                {"kind": [each.kind for each in warnings], "message": [each.message for each in warnings]},
                pa.schema({"kind": pa.string(), "message": pa.string()}),
            ),
        },
        metadata={
            "headline": f"{count:,} finding{'s' * (count != 1)}{apart}",
            "findings": count,
            "serious findings": serious,
            "widespread findings": widespread,
            "amount at stake": float(amount),
            "trails run": ran,
            "trails not applicable": len(trails) - ran - broken,
            "trails broken": broken,
        },
        notes=[note.message for note in notes],
        checks=[Check(LAW_CHECK, not expired, expired or "Every law table covers the month.")],
    )


def _temp_table(db: Database, name: str, query: str) -> str:
    db.execute(f"CREATE TEMP TABLE {name} AS {query}")
    return name


def _create_trail_details(db: Database, trails: Sequence[Trail], language: Language) -> str:
    """Returns the name of a temporary table of what the trails' headers say."""
    db.execute("""
        CREATE TEMP TABLE trail_details
        (
            trail VARCHAR, title VARCHAR, severity VARCHAR, legal_basis VARCHAR, basis_confirmed BOOLEAN,
            statistical BOOLEAN
        )
    """)
    rows = (
        (t.name, t.title_in(language), t.severity, t.legal_basis, t.confirmed, t.statistical) for t in trails
    )
    if values := ", ".join(f"({', '.join(map(literal, row))})" for row in rows):
        db.execute(f"INSERT INTO trail_details VALUES {values}")
    return "trail_details"
