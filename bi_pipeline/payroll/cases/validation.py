"""Checking what an auditor asks for, and making the log's entries of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from bi_pipeline.payroll.cases.balances import ZERO, Account
from bi_pipeline.payroll.cases.decision_log import AssignmentEntry, DecisionEntry
from bi_pipeline.payroll.cases.errors import CaseError
from bi_pipeline.payroll.cases.words import Decision
from bi_pipeline.translation import N_

Finding: TypeAlias = Mapping[str, Any]
"""A row of `findings_by_id.sql`."""

Provenance: TypeAlias = Mapping[str, Any]
"""The fields of an entry that say who made it, when and from which workbook."""

COPIED_COLUMNS = (
    "month",
    "finding_id",
    "case_id",
    "trail",
    "agency",
    "person_key",
    "facts",
    "amount_at_stake",
)
"""The columns of a finding that are copied into a decision on it."""


@dataclass(frozen=True)
class DecisionRequest:
    """An auditor's decision on a finding, or on all the findings of a case, before it is validated."""

    id: str
    decision: Decision | None
    """None leaves the decision as it is, to add a note."""
    amount: Decimal | None = None
    note: str = ""


def decision_entries(
    request: DecisionRequest, findings: Sequence[Finding], provenance: Provenance
) -> Iterator[DecisionEntry]:
    """A log entry for each of the findings that the request names."""
    for finding in findings:
        decision, owed = request.decision or finding["status"], ZERO
        if decision != "repay" and request.amount:
            raise amount_without_repay_error()
        if decision == "repay" and request.amount is not None and finding is not findings[-1]:
            decision = "confirmed"  # A case's amount is owed once, so its last finding carries it.
        elif decision == "repay":
            default = finding["owed"] or finding["amount_at_stake"]
            owed = default if request.amount is None else request.amount
            if owed <= 0:
                raise CaseError(N_("The amount to repay must be above zero. Give one."))
        copied = {name: finding[name] for name in COPIED_COLUMNS}
        yield DecisionEntry(decision=decision, owed=owed, note=request.note, **copied, **provenance)


def assignment_entry(
    fields: Mapping[str, Any], finding: Finding, current: AssignmentEntry | None, provenance: Provenance
) -> AssignmentEntry | None:
    """The case's assignment with `fields` changed, from the finding's month on. None if nothing changes."""
    standing = {name: getattr(current, name, None) for name in ("owner", "due")}
    if fields.items() <= standing.items():
        return None
    return AssignmentEntry(
        case_id=finding["case_id"], month=finding["month"], **{**standing, **fields, **provenance}
    )


def amount_without_repay_error() -> CaseError:
    return CaseError(N_('An amount goes only with the decision "repay".'))


def require_one_decision(decisions: dict[str, DecisionEntry], entry: DecisionEntry) -> None:
    """Add the entry to `decisions`, by finding, unless a different one is there."""
    if decision_content(decisions.setdefault(entry.finding_id, entry)) != decision_content(entry):
        raise CaseError(N_("The finding is given twice, with different decisions. Keep one."))


def decision_content(entry: DecisionEntry) -> tuple[object, ...]:
    """What makes two decisions the same, whoever made them and whenever."""
    return entry.finding_id, entry.decision, entry.owed, entry.note, entry.facts


def validate_repayment(case_id: str, account: Account, amount: Decimal, paid_in: str) -> None:
    if not amount:
        raise CaseError(N_("A repayment cannot be zero."))
    entered = sum((payment.amount for payment in account.payments if payment.origin == "entered"), ZERO)
    if amount < -entered:
        raise CaseError(
            N_("Only {entered} was entered for {case}, to be taken back."), entered=entered, case=case_id
        )
    if amount < 0:
        return
    if not account.debts:
        raise CaseError(
            N_('{case} has nothing to be repaid. Mark a finding of it as "repay" first.'), case=case_id
        )
    if amount > (balance := account.owed - account.repaid):
        raise CaseError(
            N_(
                "{amount} is more than the balance of {balance}. Restitutions in the payroll already count: "
                "see `bi-pipeline cases show {case}`."
            ),
            amount=amount,
            balance=balance,
            case=case_id,
        )
    if paid_in < (first := account.debts[0].month):
        raise CaseError(
            N_("{month} is before the finding, of {first}. Check the month."), month=paid_in, first=first
        )
