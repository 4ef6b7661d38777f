"""Filling in workbooks as an auditor does."""

from functools import cache

import openpyxl

from bi_pipeline.payroll.cases.case_service import open_for_reading
from bi_pipeline.payroll.cases.decision_log import RepaymentEntry
from bi_pipeline.payroll.cases.words import DECISIONS, HEADERS

RELEASED_COLUMNS = ("finding_id", "decision", "amount", "note", "status")


def shown(auditor, finding_id, sheet="findings"):
    """What a workbook written now would show of a finding, or of its case, without the cost of a report."""
    row, entered = _state(auditor, finding_id, tuple(auditor.log().values()))
    if sheet == "cases":
        return {**row, "version": f"r{entered}"}
    return {**row, "case_id": None, "finding_id": finding_id, "status": DECISIONS["en"][row["status"]]}


@cache
def _state(auditor, finding_id, log):
    with open_for_reading(auditor.home) as service:
        [row] = service.query(
            f"""SELECT case_id, s.status, version, owner, due::VARCHAR AS due
            FROM {service.state.statuses} s JOIN {service.state.cases} USING (case_id)
            WHERE s.finding_id = ?""",
            finding_id,
        )
        entered = sum(isinstance(e, RepaymentEntry) and e.case_id == row["case_id"] for e in service.entries)
    return row, entered


def save(path, *rows, columns=tuple(HEADERS["en"]), author=None):
    book = openpyxl.Workbook()
    book.properties.lastModifiedBy = author
    book.active.append([HEADERS["en"][column] for column in columns])
    for row in rows:
        book.active.append([row.get(column) for column in columns])
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return path
