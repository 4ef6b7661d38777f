"""What the `cases` commands do: read the cases over every published month, and add to the decision log."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from bi_pipeline.errors import UserError
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.facts import PAYSLIP_FACTS
from bi_pipeline.payroll.cases.balances import ZERO, Account, kept_restitutions
from bi_pipeline.payroll.cases.decision_log import (
    AssignmentEntry,
    DecisionEntry,
    LogEntry,
    RepaymentEntry,
    RestitutionEntry,
    append_to_log,
    latest_assignments,
    latest_decisions,
    read_log,
    timestamp,
)
from bi_pipeline.payroll.cases.errors import CaseError, raise_if_errors
from bi_pipeline.payroll.cases.state import PayrollHistory, compute_case_state
from bi_pipeline.payroll.cases.validation import (
    COPIED_COLUMNS,
    DecisionRequest,
    Finding,
    assignment_entry,
    decision_content,
    decision_entries,
    require_one_decision,
    validate_repayment,
)
from bi_pipeline.translation import N_
from bi_pipeline.warehouse.catalog import open_views
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.manifests import published_months


class FindingsById(dict[str, list[Finding]]):
    """The findings that each id names, oldest first. Looking up an id that names none is a `CaseError`."""

    def __missing__(self, id: str) -> list[Finding]:
        if (normal := _normalise_id(id)) in self:
            return self[normal]
        # A cell in the wrong column could be a name or a CPF, so only what looks like an id is repeated.
        shown = f' "{id}"' if normal[:1] in "FC" and id.isalnum() and not id.isalpha() else ""
        message = N_(
            "There is no finding or case{id} in this home. `bi-pipeline cases list` shows their ids."
        )
        raise CaseError(message, id=shown)


class CaseService:
    """The cases of a home. `db` has the published tables; `state` is recomputed after each change."""

    def __init__(self, home: Home, db: Database) -> None:
        self.home, self.db, self.entries = home, db, read_log(home.cases)
        months, self._payrolls = published_months(home, "payroll"), PayrollHistory()
        if not months:  # Decisions outlive the removal of every payroll.
            months = [Month.parse(entry.month) for entry in self.entries]
            self._payrolls = PayrollHistory(payslip_facts=f"({PAYSLIP_FACTS.empty_query()})")
        if not months:
            raise UserError(f"No payroll has been run in {home.root}, so there are no cases. Run one first.")
        self.latest_month = max(months)
        self._compute_state()

    def query(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        result = self.db.execute(sql, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def findings_by_id(self, ids: Iterable[str]) -> FindingsById:
        import pyarrow as pa

        self.db.register("requested_ids", pa.table({"id": pa.array({*map(_normalise_id, ids)}, pa.string())}))
        sql = read_sql(
            __file__,
            "sql/findings_by_id.sql",
            columns=", ".join(COPIED_COLUMNS),
            findings="findings",
            statuses=self.state.statuses,
            decisions=self.state.decisions,
            requested="requested_ids",
        )
        findings = FindingsById()
        for row in self.query(sql):
            findings.setdefault(row["id"], []).append(row)
        return findings

    def resolve_case_id(self, id: str) -> str:
        """The case with this id, or the case of the finding with this id."""
        return str(self.findings_by_id([id])[id][0]["case_id"])

    def record_decisions(self, requests: Sequence[DecisionRequest], by: str) -> list[DecisionEntry]:
        """Record and return the decisions that change something. If any request is invalid, record none."""
        findings = self.findings_by_id(request.id for request in requests)
        provenance = {"at": timestamp(), "by": by}
        decisions: dict[str, DecisionEntry] = {}
        errors = []
        for request in requests:
            try:
                for entry in decision_entries(request, findings[request.id], provenance):
                    require_one_decision(decisions, entry)
            except CaseError as error:
                errors.append(str(error))
        raise_if_errors(errors)
        known = set(map(decision_content, latest_decisions(self.entries).values()))
        new = [entry for entry in decisions.values() if decision_content(entry) not in known]
        self.append(new)
        return new

    def record_assignments(
        self, ids: Sequence[str], fields: Mapping[str, object], note: str, by: str
    ) -> list[AssignmentEntry]:
        """Change the `owner`, the `due` date or both, and return the assignments that changed."""
        findings, current = self.findings_by_id(ids), latest_assignments(self.entries)
        provenance = {"at": timestamp(), "by": by, "note": note}
        cases = {findings[id][-1]["case_id"]: findings[id][-1] for id in ids}
        entries = (assignment_entry(fields, cases[case], current.get(case), provenance) for case in cases)
        new = [entry for entry in entries if entry]
        self.append(new)
        return new

    def record_repayment(
        self, id: str, amount: Decimal, month: Month | None, note: str, by: str
    ) -> RepaymentEntry:
        """Record a repayment, or with a negative amount reverse one."""
        case_id, paid_in = self.resolve_case_id(id), str(month or self.latest_month)
        validate_repayment(case_id, self.state.accounts.get(case_id, Account()), amount, paid_in)
        entry = RepaymentEntry(
            at=timestamp(), by=by, case_id=case_id, month=paid_in, amount=amount, note=note
        )
        self.append([entry])
        return entry

    def keep_restitutions(self, months: Collection[Month], by: str) -> None:
        """Copy what these months' payrolls deducted into the log, so that balances outlive their removal."""
        kept, entries = kept_restitutions(self.entries), []
        for case_id, account in self.state.accounts.items():
            deducted = {each.paid_in: each.amount for each in account.payments if each.origin == "payroll"}
            debt = next((each for each in account.debts if each.person_key), None)
            for month in map(str, months):
                amount, earlier = deducted.get(month, ZERO), kept.get((case_id, month))
                if debt and debt.person_key and amount != (earlier.amount if earlier else 0):
                    fields: dict[str, Any] = {
                        "case_id": case_id,
                        "agency": debt.agency,
                        "person_key": debt.person_key,
                    }
                    entries.append(
                        RestitutionEntry(at=timestamp(), by=by, month=month, amount=amount, **fields)
                    )
        self.append(entries)

    def append(self, entries: Sequence[LogEntry]) -> None:
        """Add entries that were validated under the same lock, all or none."""
        if entries:
            append_to_log(self.home.cases, entries)
            self.entries += entries
            self._compute_state()

    def _compute_state(self) -> None:
        self.state = compute_case_state(
            self.db,
            self.entries,
            self._payrolls,
            month=self.latest_month,
            stalled_months=self.home.settings.audit.stalled_months,
        )


@contextmanager
def open_for_reading(home: Home) -> Iterator[CaseService]:
    """Takes no lock, so it works on a read-only home."""
    with open_views(home) as db:
        yield CaseService(home, db)


@contextmanager
def open_for_writing(home: Home) -> Iterator[CaseService]:
    """Takes the lock before reading the log, so that each change is validated against all earlier ones."""
    with home.lock("cases"), open_for_reading(home) as service:
        yield service


def _normalise_id(id: str) -> str:
    return id.strip().upper()
