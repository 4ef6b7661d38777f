"""The temporary tables of findings, unusual payslips and cases that the page and the workbook both read.

Everything that could identify a person reaches a report through these tables, so this is the one place that
makes a report anonymous.
"""

from dataclasses import dataclass

from bi_pipeline.warehouse.database import Database, read_sql

_NO_REDACTION = """
    CREATE TEMP MACRO redact(value) AS value;
    CREATE TEMP MACRO redact_reason(sentence, name, person_id, payslip_id) AS sentence;
"""

_PERSON_COLUMNS = """
    redact(p.name) AS name, redact(nullif(p.person_id, '')) AS person_id, redact(p.post) AS post,
    redact(p.file) AS file, redact(p.line) AS line,
    p.agency, p.category, p.gross, p.deductions
"""


@dataclass(frozen=True)
class ReportTables:
    """The tables' names."""

    trails: str
    findings: str
    unusual: str
    cases: str


def define_redaction(db: Database, anonymous: bool) -> None:
    """Define the macros `redact` and `redact_reason`, which change nothing unless `anonymous`."""
    db.execute(read_sql(__file__, "sql/anonymise.sql") if anonymous else _NO_REDACTION)


def create_report_tables(db: Database, anonymous: bool) -> ReportTables:
    tables = ReportTables("report_trails", "report_findings", "report_unusual", "report_cases")
    define_redaction(db, anonymous)
    queries = {
        tables.trails: """
            SELECT DISTINCT ON (trail) trail, title, severity, legal_basis, basis_confirmed, statistical
            FROM trail_runs""",
        tables.findings: read_sql(
            __file__, "sql/report_findings.sql", trails=tables.trails, person=_PERSON_COLUMNS
        ),
        tables.unusual: f"""
            SELECT u.place, p.payslip_id AS payslip, {_PERSON_COLUMNS}, u.reason
            FROM unusual_payslips u JOIN payslips p USING (payslip_id)""",
        tables.cases: read_sql(__file__, "sql/report_cases.sql", trails=tables.trails),
    }
    for name, query in queries.items():
        db.execute(f"CREATE TEMP TABLE {name} AS {query}")
    return tables
