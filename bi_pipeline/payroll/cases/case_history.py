"""The text of `cases show`: one case's findings, log entries and restitutions."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from bi_pipeline.language import money
from bi_pipeline.payroll.cases.case_service import CaseService
from bi_pipeline.payroll.cases.decision_log import AssignmentEntry, DecisionEntry, LogEntry, RepaymentEntry


def history_lines(service: CaseService, case_id: str, today: date) -> Iterator[str]:
    state = service.state
    [case] = service.query(f"FROM {state.cases} WHERE case_id = ?", case_id)
    findings = service.query(
        f"""
        SELECT f.*, status, carried FROM findings f JOIN {state.statuses} USING (finding_id)
        WHERE f.case_id = ? ORDER BY f.month, finding_id
        """,
        case_id,
    )
    yield f"Case {case_id}: {case['trail']}, {case['status']}{', stalled' if case['stalled'] else ''}"
    if findings:
        [payslip] = service.query(
            "SELECT name, person_id, agency, category FROM payslips WHERE month = ? AND payslip_id = ?",
            findings[-1]["month"],
            findings[-1]["payslip_id"],
        )
        yield ", ".join(filter(None, payslip.values()))
    if case["owed"] or case["repaid"]:
        yield ", ".join(f"{name} {_reais(case[name])}" for name in ("owed", "repaid", "balance"))
    yield from _follow_up_lines(case, today)

    yield from _heading("Findings" if findings else "No finding of this case is in the payroll any more.")
    for finding in findings:
        status = finding["status"] + (" (carried)" if finding["carried"] else "")
        yield f"  {finding['month']}  {finding['finding_id']}  {_reais(finding['amount_at_stake'])}  {status}"
        yield f"    {finding['reason']} ({finding['file']}, line {finding['line']})"
    if entries := [entry for entry in service.entries if entry.case_id == case_id]:
        yield from _heading("Log")
        yield from map(_format_entry, entries)
    payments = state.accounts[case_id].payments if case_id in state.accounts else []
    if deducted := [payment for payment in payments if payment.origin == "payroll"]:
        yield from _heading("Restitutions in the payroll")
        yield from (f"  {payment.paid_in}  {_reais(payment.amount)}" for payment in deducted)


def _follow_up_lines(case: Mapping[str, Any], today: date) -> Iterator[str]:
    if case["owner"] or case["due"]:
        overdue = ", overdue" if case["awaited"] and case["due"] < today else ""
        yield _format_assignment(case["owner"], case["due"]) + overdue
    amount = f": {_reais(case['monthly_payment'])} a month" if case["monthly_payment"] else ""
    if case["follow_up"] == "still_paid":
        yield f"Confirmed, and still paid in {case['last_paid']}{amount}"
    elif case["follow_up"] == "stopped":
        yield f"Stopped after {case['last_paid']}{amount}"
    if case["removed_month"]:
        yield f"A correction removed a decided finding of {case['removed_month']}. The decision stands."


def _format_assignment(owner: str | None, due: date | None) -> str:
    return f"{f'owner {owner}' if owner else 'no owner'}, {f'due {due}' if due else 'no due date'}"


def _heading(title: str) -> list[str]:
    return ["", title]


def _format_entry(entry: LogEntry) -> str:
    if isinstance(entry, RepaymentEntry):
        action = f"entered {_reais(entry.amount)} as repaid in {entry.month}"
    elif isinstance(entry, DecisionEntry):
        owed = f" {_reais(entry.owed)}" if entry.owed else ""
        action = f"marked {entry.finding_id} {entry.decision}{owed}"
    elif isinstance(entry, AssignmentEntry):
        action = f"set {_format_assignment(entry.owner, entry.due)}"
    else:
        action = f"removed the payroll of {entry.month}, which had deducted {_reais(entry.amount)}"
    action += ", as an override" if entry.override else ""
    note = f": {entry.note}" if entry.note else ""
    return f"  {entry.at:%Y-%m-%d %H:%M} UTC  {entry.by} {action}{note}"


def _reais(amount: Decimal) -> str:
    return money(amount, "en")
