"""Working out what a workbook's rows would add to the decision log, and which of them are conflicts."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from bi_pipeline.files import digest
from bi_pipeline.payroll.cases import conflicts
from bi_pipeline.payroll.cases.balances import ZERO, Account, Payment, debts
from bi_pipeline.payroll.cases.case_service import CaseService, FindingsById
from bi_pipeline.payroll.cases.decision_log import (
    AssignmentEntry,
    DecisionEntry,
    LogEntry,
    RepaymentEntry,
    decision_changes,
    latest_assignments,
    timestamp,
)
from bi_pipeline.payroll.cases.errors import ENGLISH, CaseError, raise_if_errors
from bi_pipeline.payroll.cases.validation import (
    DecisionRequest,
    Finding,
    Provenance,
    amount_without_repay_error,
    assignment_entry,
    decision_entries,
    require_one_decision,
    validate_repayment,
)
from bi_pipeline.payroll.cases.workbook_rows import FilledRow
from bi_pipeline.translation import Translator

Entry = TypeVar("Entry", DecisionEntry, AssignmentEntry, RepaymentEntry)


@dataclass(frozen=True)
class Conflict:
    location: str
    reason: str
    """Who decided what."""
    is_repeat: bool
    """Whether the row was imported before, and has been superseded since."""
    is_overridden: bool

    def __str__(self) -> str:
        return f"{self.location}: {self.reason}"


@dataclass(frozen=True)
class ImportPlan:
    entries: list[LogEntry]
    conflicts: list[Conflict]
    overridden: list[Conflict]
    month: str
    """That of the latest finding that the rows name."""


def plan_import(
    service: CaseService,
    rows: Sequence[FilledRow],
    *,
    workbook: str,
    by: str,
    override: bool = False,
    _: Translator = ENGLISH,
) -> ImportPlan:
    """Records nothing. A row with a conflict is left out, and a faulty row raises."""
    findings = service.findings_by_id(row.id for row in rows)
    month = max((named[-1]["month"] for named in findings.values()), default=str(service.latest_month))
    provenance = {"at": timestamp(), "by": by, "workbook": workbook}
    standing: dict[str, Conflict] = {}
    while True:
        # No part of a row with a conflict counts, so the other rows are planned again without it.
        planner = _Planner(service, provenance, override, _)
        planner.plan([row for row in rows if row.location not in standing], findings)
        found = {each.location: each for each in reversed(planner.conflicts) if not each.is_overridden}
        if not found:
            in_order = [standing[row.location] for row in rows if row.location in standing]
            return ImportPlan(planner.entries, in_order, planner.conflicts, month)
        standing |= found


class _Planner:
    def __init__(self, service: CaseService, provenance: Provenance, override: bool, _: Translator) -> None:
        self.accounts, self.latest_month = service.state.accounts, service.latest_month
        self.provenance, self.override, self._ = provenance, override, _
        self.entries: list[LogEntry] = []
        self.conflicts: list[Conflict] = []
        self._recorded: dict[str, list[LogEntry]] = defaultdict(list)
        for entry in service.entries:
            self._recorded[entry.case_id].append(entry)
        self._planned: dict[str, list[LogEntry]] = defaultdict(list)
        self._decisions: dict[str, DecisionEntry] = {}
        self._imported_repayments: dict[str, RepaymentEntry] = {}

    def plan(self, rows: Sequence[FilledRow], findings: FindingsById) -> None:
        errors: dict[str, str] = {}
        # Decisions come first, since a repayment may be for a debt that the same workbook decides.
        for step in (self._decide, self._assign, self._recognise_repayment, self._repay):
            for row in rows:
                try:
                    step(row, findings[row.id])
                except CaseError as error:
                    errors.setdefault(row.location, f"{row.location}: {error.translated(self._)}")
        raise_if_errors(list(errors.values()), self._)

    def _decide(self, row: FilledRow, findings: Sequence[Finding]) -> None:
        if not (row.decision or row.amount is not None or row.note):
            return
        case_id = findings[0]["case_id"]
        request = DecisionRequest(
            row.id, row.decision or ("repay" if row.amount else None), row.amount, row.note
        )
        changes = decision_changes(self._recorded[case_id])
        provenance = self._provenance(row, row.shown["version"] or None)
        typed = {"decision": request.decision, "owed": row.amount}
        fields = ["finding_id", "note", *(name for name, value in typed.items() if value)]
        entries, conflict, repeats = [], None, False
        for finding, entry in zip(findings, decision_entries(request, findings, provenance), strict=True):
            is_new_row = entry.finding_id not in self._decisions
            require_one_decision(self._decisions, entry)
            was_imported = bool(self._imported_before(entry, fields))
            if is_new_row and (entry.decision, entry.owed) != (finding["status"], finding["owed"]):
                reason = conflicts.decision_conflict(row, entry, finding, changes, was_imported, self._)
                if not (reason or row.decision or finding["status"] == "repay"):
                    raise amount_without_repay_error()
                entries.append(entry)
                conflict, repeats = conflict or reason, repeats or was_imported
            elif is_new_row and not was_imported and _adds_something(entry, finding):
                entries.append(entry)
        before, after = self._account(case_id), self._account(case_id, entries)
        if not conflict and after.owed < before.owed:
            conflict = conflicts.overpayment_conflict(case_id, after.owed, before.repaid)
        self._accept(row, entries, conflict, repeats)

    def _assign(self, row: FilledRow, findings: Sequence[Finding]) -> None:
        case_id = findings[-1]["case_id"]
        current = latest_assignments([*self._recorded[case_id], *self._planned[case_id]]).get(case_id)
        provenance = self._provenance(row, digest(row.shown["owner"], row.shown["due"]))
        if entry := assignment_entry(row.assignment, findings[-1], current, provenance):
            repeats = bool(self._imported_before(entry, list(row.assignment)))
            self._accept(row, [entry], conflicts.assignment_conflict(row, current, repeats), repeats)

    def _recognise_repayment(self, row: FilledRow, findings: Sequence[Finding]) -> None:
        """Pair the row with the entry that an earlier import made of it, if any."""
        if row.repayment is not None:
            fields = ["amount", "month"] if row.paid_in else ["amount"]
            # Whether or not it says to override, a repayment is never entered twice.
            entry = self._repayment_entry(row, findings).model_copy(update={"override": False})
            for earlier in self._imported_before(entry, fields):
                if not self._is_this_workbooks(earlier):
                    self._imported_repayments[row.location] = earlier
                    return

    def _repay(self, row: FilledRow, findings: Sequence[Finding]) -> None:
        if row.repayment is None or row.location in self._imported_repayments:
            return
        entry = self._repayment_entry(row, findings)
        entered = (each for each in self._recorded[entry.case_id] if isinstance(each, RepaymentEntry))
        conflict = conflicts.repayment_conflict(row, [e for e in entered if not self._is_this_workbooks(e)])
        if not conflict or self.override or row.override:
            validate_repayment(entry.case_id, self._account(entry.case_id), entry.amount, entry.month)
        self._accept(row, [entry], conflict, repeats=False)

    def _accept(
        self, row: FilledRow, entries: Sequence[LogEntry], conflict: CaseError | None, repeats: bool
    ) -> None:
        if conflict:
            # An override is spent once it is imported, or the row would override every later decision too.
            overridden = self.override or (row.override and not repeats)
            _, reason = self._, conflict.translated(self._)
            if row.override and not overridden:
                reason += " " + _("This row's override was used before. Decide in the month's new workbook.")
            self.conflicts.append(Conflict(row.location, reason, repeats, overridden))
            entries = [entry.model_copy(update={"override": True}) for entry in entries if overridden]
        for entry in entries:
            self.entries.append(entry)
            self._planned[entry.case_id].append(entry)

    def _provenance(self, row: FilledRow, version: str | None) -> Provenance:
        return {**self.provenance, "version": version, "override": row.override}

    def _repayment_entry(self, row: FilledRow, findings: Sequence[Finding]) -> RepaymentEntry:
        return RepaymentEntry(
            case_id=findings[0]["case_id"],
            month=str(row.paid_in or self.latest_month),
            amount=row.repayment or ZERO,
            note=row.repayment_note,
            **self._provenance(row, row.shown["version"] or None),
        )

    def _imported_before(self, entry: Entry, fields: Sequence[str]) -> list[Entry]:
        """The entries from rows that showed the same and had the same typed in, an override included."""
        return [
            earlier
            for earlier in self._recorded[entry.case_id]
            if isinstance(earlier, type(entry))
            and earlier.workbook
            and earlier.override >= entry.override
            and all(getattr(earlier, name) == getattr(entry, name) for name in ("version", *fields))
        ]

    def _is_this_workbooks(self, entry: RepaymentEntry) -> bool:
        return any(entry is imported for imported in self._imported_repayments.values())

    def _account(self, case_id: str, added: Sequence[LogEntry] = ()) -> Account:
        """The case's account, with what is planned so far and `added`."""
        planned = [*self._planned[case_id], *added]
        entered = [Payment(e.month, e.amount, "entered") for e in planned if isinstance(e, RepaymentEntry)]
        payments = [*self.accounts.get(case_id, Account()).payments, *entered]
        return Account(debts([*self._recorded[case_id], *planned]), payments)


def _adds_something(entry: DecisionEntry, finding: Finding) -> bool:
    """For a row that agrees with the finding's status."""
    is_own = finding["decided_finding"] == finding["finding_id"]
    return not is_own or entry.override or entry.note not in ("", finding["note"])
