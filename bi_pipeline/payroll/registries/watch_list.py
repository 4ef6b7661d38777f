"""Finds the items of the rubrics that an auditor watches."""

import pyarrow as pa

from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.rubrics import Rule
from bi_pipeline.warehouse.database import Database, read_sql


def watched_items(db: Database, rules: str) -> tuple[str, list[str]]:
    """A query for the rows of `watched_items`, and notes. `rules` is a query of the lists' rows."""
    written = db.execute(f"""
        SELECT DISTINCT * FROM (SELECT unnest([rubric, other_rubric]) AS text FROM ({rules}))
        WHERE text IS NOT NULL ORDER BY text
    """).fetchall()
    paid = db.execute("SELECT DISTINCT rubric FROM payslip_items WHERE kind = 'income'").fetchall()
    pairs = []
    for (text,) in written:
        rule = Rule(_without_zeros(text), "", "")
        pairs += [(text, rubric) for (rubric,) in paid if rule.matches(fold(_without_zeros(rubric)), "")]
    columns = {"written": [text for text, _ in pairs], "rubric": [rubric for _, rubric in pairs]}
    db.register("watched_rubrics", pa.table(columns, pa.schema(dict.fromkeys(columns, pa.string()))))
    notes = (
        [] if pairs else ["No rubric of the watch list is paid. Write each as payslip_items.rubric has it."]
    )
    return read_sql(__file__, "sql/watched_items.sql", rules=rules, rubrics="watched_rubrics"), notes


def _without_zeros(rubric: str) -> str:
    """A spreadsheet drops the leading zeros of a code."""
    return rubric.lstrip("0") if rubric.isdigit() else rubric
