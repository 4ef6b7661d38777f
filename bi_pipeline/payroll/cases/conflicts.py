"""Whether a workbook's row would override something that its author had not seen.

Each function returns the reason, as an error that is not raised, or None.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from bi_pipeline.payroll.cases.decision_log import AssignmentEntry, DecisionEntry, LogEntry, RepaymentEntry
from bi_pipeline.payroll.cases.errors import CaseError
from bi_pipeline.payroll.cases.validation import Finding
from bi_pipeline.payroll.cases.words import DECISIONS
from bi_pipeline.payroll.cases.workbook_rows import FilledRow
from bi_pipeline.translation import N_, Translator


def decision_conflict(
    row: FilledRow,
    entry: DecisionEntry,
    finding: Finding,
    changes: Mapping[str, Sequence[DecisionEntry]],
    repeats: bool,
    _: Translator,
) -> CaseError | None:
    """`changes` is the case's `decision_changes`, and `repeats` says that the row was imported before."""
    standing = changes.get(finding["decided_finding"], ())[-1:]
    # Asking for a confirmed irregularity to be repaid in a later month too contradicts nobody.
    is_carried = finding["decided_finding"] != finding["finding_id"]
    agrees = is_carried and (finding["status"], entry.decision) == ("confirmed", "repay")
    if standing and (repeats or not (agrees or _saw_decision(row, finding, changes))):
        [last] = standing
        values = {**_who(last), "id": last.finding_id, "decision": DECISIONS[_.language][last.decision]}
        if last.owed:
            return CaseError(N_('{by} marked {id} "{decision}" ({owed}) on {day}.'), owed=last.owed, **values)
        return CaseError(N_('{by} marked {id} "{decision}" on {day}.'), **values)
    version = row.shown["version"]
    if repeats or (version and finding["version"] and _facts(version) != _facts(finding["version"])):
        message = N_("A correction has changed {id}, which now has {amount} at stake.")
        return CaseError(message, id=entry.finding_id, amount=entry.amount_at_stake)
    return None


def overpayment_conflict(case_id: str, owed: Decimal, repaid: Decimal) -> CaseError | None:
    """For a decision that lowers what is owed. The sheet of findings does not show repayments."""
    if owed >= repaid:
        return None
    message = N_("{repaid} has been repaid on {id}, and only {owed} would be owed.")
    return CaseError(message, repaid=repaid, id=case_id, owed=owed)


def assignment_conflict(row: FilledRow, current: AssignmentEntry | None, repeats: bool) -> CaseError | None:
    if not current:
        return None
    replaced = [name for name, value in row.assignment.items() if getattr(current, name) not in (None, value)]
    if not repeats and all(row.shown[name] == str(getattr(current, name)) for name in replaced):
        return None
    return CaseError(
        N_("{by} assigned {id} on {day}: owner {owner}, due {due}."),
        id=current.case_id,
        owner=current.owner or "–",
        due=current.due or "–",
        **_who(current),
    )


def repayment_conflict(row: FilledRow, others: Sequence[RepaymentEntry]) -> CaseError | None:
    """`others` are the case's entered repayments, less this workbook's. An unseen one may be this one."""
    seen = row.shown["version"].removeprefix("r")
    if len(others) <= (int(seen) if seen.isdecimal() else 0):
        return None
    last = others[-1]
    message = N_("{by} entered {amount} as repaid on {id}, for {month}, on {day}.")
    return CaseError(message, amount=last.amount, id=last.case_id, month=last.month, **_who(last))


def _saw_decision(row: FilledRow, finding: Finding, changes: Mapping[str, Sequence[DecisionEntry]]) -> bool:
    if version := row.shown["version"]:
        return version.partition("-")[2] == (finding["version"] or "").partition("-")[2]
    # With no version, the row's status proves it only if there has been no other decision to show.
    earlier = [entry for entries in changes.values() for entry in entries if entry.month <= finding["month"]]
    return len(earlier) == 1 and any(
        row.shown["status"] == words[finding["status"]] for words in DECISIONS.values()
    )


def _facts(version: str) -> str:
    return version.partition("-")[0]


def _who(entry: LogEntry) -> dict[str, object]:
    return {"by": entry.by, "day": entry.at.date()}
