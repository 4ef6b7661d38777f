"""What the audit page says about following cases up, and about the workbooks in `inbox/decisions/`."""

from bi_pipeline.month import Month
from bi_pipeline.reports.audit.tables import ReportTables
from bi_pipeline.reports.queries import Row, fetch_row, fetch_rows
from bi_pipeline.warehouse.database import Database, read_sql

MAX_IMPORTS = 20
MAX_PROBLEMS_PER_IMPORT = 200


def case_summary(db: Database, tables: ReportTables, month: Month) -> Row:
    """Uses the macro `redact`, which `create_report_tables` defines."""
    totals = read_sql(__file__, "sql/follow_up_totals.sql", cases=tables.cases, last_month=month - 1)
    imports = f"""
        SELECT redact(workbook) AS workbook, redact(imported_by) AS imported_by, imported_at, recorded,
            refused, len(problems) AS problem_count,
            redact(problems[:{MAX_PROBLEMS_PER_IMPORT}]) AS listed_problems
        FROM workbook_imports ORDER BY imported_at DESC, workbook_imports.workbook LIMIT {MAX_IMPORTS}
    """
    return {**fetch_row(db, totals), "imports": fetch_rows(db, imports)}
