"""Joining the trails' results into `findings`, and saying what each trail did on each source."""

from collections.abc import Sequence

from bi_pipeline.language import Language
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, literal
from bi_pipeline.warehouse.tables.audit import FINDINGS, TRAIL_RUNS

# Ids must outlive line numbers, which a corrected file shifts. Without a person, a payslip is known by its
# post, its pay and the amount at stake; those that agree in all of these are interchangeable and numbered.
_IDENTIFIED = """
    WITH located AS (
        SELECT h.*, f.agency, f.category, f.file, f.line, f.scope, f.payslip_type, f.gross, f.deductions,
            f.person_key, coalesce(nullif(f.person_id, ''), f.person_key) AS person,
            concat_ws('|', category, post, entry_date, payslip_type, regular_pay, amount_at_stake) AS profile,
            concat_ws('|', trail, agency, coalesce(person, profile)) AS subject
        FROM all_hits h JOIN payslip_facts f USING (payslip_id)
    ), numbered AS (
        SELECT *, row_number() OVER (
            PARTITION BY subject, payslip_type
            ORDER BY amount_at_stake DESC, gross, deductions, file, line, payslip_id
        ) AS place
        FROM located
    )
    SELECT *,
        'F' || upper(md5(concat_ws('|', month, subject, payslip_type, place))[:14]) AS finding_id,
        'C' || upper(md5(concat_ws('|', subject, CASE WHEN person IS NULL THEN place END))[:14]) AS case_id
    FROM numbered JOIN catalogue USING (trail)
"""

_RUNS = """
    WITH worst AS (
        -- 'broken' sorts first: a trail that failed on either side of the filter is broken.
        SELECT trail, scope, min(status) AS status, arg_min(detail, (status, detail)) AS detail
        FROM all_statuses GROUP BY ALL
    ), sizes AS (
        SELECT scope, count(*) AS payslips
        FROM payslip_facts ANTI JOIN set_aside_unaudited USING (payslip_id) GROUP BY ALL
    ), found AS (
        SELECT trail, scope, count(*) AS findings, sum(amount_at_stake) AS amount FROM identified GROUP BY ALL
    ), runs AS (
        SELECT trail, source, status, nullif(detail, '') AS detail, coalesce(sum(payslips), 0) AS payslips,
            coalesce(sum(findings), CASE WHEN status = 'ran' THEN 0 END) AS findings,
            coalesce(sum(amount), CASE WHEN status = 'ran' THEN 0 END) AS amount_at_stake
        FROM worst JOIN payslip_scopes USING (scope)
        LEFT JOIN sizes USING (scope) LEFT JOIN found USING (trail, scope)
        GROUP BY trail, source, status, detail
    )
    SELECT * REPLACE (
        CASE WHEN status <> 'ran' THEN status WHEN findings > 0 THEN 'findings' ELSE 'passed' END AS status
    )
    FROM runs JOIN catalogue USING (trail) ORDER BY trail, source, status, detail
"""


def join_findings(context: StepContext, trails: Sequence[Trail], language: Language) -> StepOutput:
    db = context.db
    _create_catalogue(db, trails, language)
    hits = [f"SELECT *, false AS set_aside FROM {trail.step_name}" for trail in trails]
    hits.append("SELECT *, true AS set_aside FROM set_aside_audit")
    statuses = [f"FROM status_of_{trail.name}" for trail in trails]
    db.execute(f"""
        CREATE TEMP TABLE all_hits AS {" UNION ALL ".join(hits)};
        CREATE TEMP TABLE all_statuses AS {" UNION ALL ".join([*statuses, "FROM set_aside_status"])};
        CREATE TEMP TABLE identified AS {_IDENTIFIED};
        CREATE TEMP TABLE runs AS {_RUNS}
    """)
    [(count, serious, amount)] = db.execute("""
        SELECT count(*), count(*) FILTER (severity = 'high'), coalesce(sum(amount_at_stake), 0)
        FROM identified
    """).fetchall()
    [(ran, broken)] = db.execute("""
        SELECT count(DISTINCT trail) FILTER (status IN ('passed', 'findings')),
            count(DISTINCT trail) FILTER (status = 'broken')
        FROM runs
    """).fetchall()
    return StepOutput(
        {
            FINDINGS: "FROM identified ORDER BY trail, amount_at_stake DESC, finding_id",
            TRAIL_RUNS: "FROM runs",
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


def _create_catalogue(db: Database, trails: Sequence[Trail], language: Language) -> None:
    db.execute("""
        CREATE TEMP TABLE catalogue
        (trail VARCHAR, title VARCHAR, severity VARCHAR, legal_basis VARCHAR, basis_confirmed BOOLEAN)
    """)
    rows = ((t.name, t.title_in(language), t.severity, t.legal_basis, t.confirmed) for t in trails)
    if values := ", ".join(f"({', '.join(map(literal, row))})" for row in rows):
        db.execute(f"INSERT INTO catalogue VALUES {values}")
