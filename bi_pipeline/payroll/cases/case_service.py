"""What the `cases` commands do: read the cases over every published month, and add to the decision log."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from bi_pipeline.errors import UserError
from bi_pipeline.home import Home
from bi_pipeline.language import money
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import ZERO, Account
from bi_pipeline.payroll.cases.decision_log import (
    DecisionEntry,
    LogEntry,
    RepaymentEntry,
    append_to_log,
    latest_decisions,
    read_log,
)
from bi_pipeline.payroll.cases.state import compute_case_state
from bi_pipeline.payroll.cases.words import Decision
from bi_pipeline.warehouse.catalog import open_views
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.manifests import published_months

MAX_ERRORS_SHOWN = 10

# The columns of a finding that are copied into a decision on it.
_COPIED = ("month", "finding_id", "case_id", "trail", "agency", "person_key", "facts", "amount_at_stake")


@dataclass(frozen=True)
class DecisionRequest:
    """An auditor's decision on a finding, or on all the findings of a case, before it is validated."""

    id: str
    decision: Decision | None
    """None leaves the decision as it is, to add a note or change an amount."""
    amount: Decimal | None = None
    note: str = ""
    location: str = ""
    """The workbook, sheet and row that it came from, for error messages."""


class CaseService:
    """The cases of a home. `db` has the published tables; `state` is recomputed after each change."""

    def __init__(self, home: Home, db: Database) -> None:
        if not (months := published_months(home, "payroll")):
            raise UserError(f"No payroll has been run in {home.root}, so there are no cases. Run one first.")
        self.home, self.db, self.latest_month = home, db, months[-1]
        self._reload()

    def query(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        result = self.db.execute(sql, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def resolve_case_id(self, id: str) -> str:
        """The case with this id, or the case of the finding with this id."""
        findings = self._findings_by_id([id]).get(_normalise_id(id))
        if not findings:
            raise _unknown_id_error(id)
        return str(findings[0]["case_id"])

    def record_decisions(
        self, requests: Sequence[DecisionRequest], by: str, workbook: str | None = None
    ) -> list[DecisionEntry]:
        """Record and return the decisions that change something. If any request is invalid, record none."""
        findings = self._findings_by_id(request.id for request in requests)
        provenance = {"at": _now(), "by": by, "workbook": workbook}
        decisions: dict[str, DecisionEntry] = {}
        errors = []
        for request in requests:
            try:
                for entry in _entries_for(request, findings.get(_normalise_id(request.id), []), provenance):
                    if _content(decisions.setdefault(entry.finding_id, entry)) != _content(entry):
                        raise UserError("the finding is given twice, with different decisions. Keep one.")
            except UserError as error:
                errors.append(f"{request.location}: {error}" if request.location else str(error))
        raise_if_errors(errors)
        recorded = list(latest_decisions(self.entries).values())
        if workbook:
            # A row that has not changed since it was imported must not undo a later decision.
            imported = [each for each in self.entries if isinstance(each, DecisionEntry) and each.workbook]
            recorded += latest_decisions(imported).values()
        known = set(map(_content, recorded))
        new = [entry for entry in decisions.values() if _content(entry) not in known]
        self._append(new)
        return new

    def record_repayment(self, id: str, amount: Decimal, month: Month | None, note: str, by: str) -> str:
        """Record a repayment, or with a negative amount reverse one. Returns the case's id."""
        case_id, paid_in = self.resolve_case_id(id), str(month or self.latest_month)
        _validate_repayment(case_id, self.state.accounts.get(case_id, Account()), amount, paid_in)
        entry = RepaymentEntry(at=_now(), by=by, case_id=case_id, month=paid_in, amount=amount, note=note)
        self._append([entry])
        return case_id

    def _reload(self) -> None:
        self.entries = read_log(self.home.cases)
        self.state = compute_case_state(
            self.db,
            self.entries,
            findings="findings",
            payslip_facts="payslip_facts",
            month=self.latest_month,
            stalled_months=self.home.settings.audit.stalled_months,
        )

    def _append(self, entries: Sequence[LogEntry]) -> None:
        append_to_log(self.home.cases, entries)
        self._reload()

    def _findings_by_id(self, ids: Iterable[str]) -> dict[str, list[dict[str, Any]]]:
        """The findings that each normalised id names, oldest first."""
        import pyarrow as pa

        self.db.register("requested_ids", pa.table({"id": pa.array({*map(_normalise_id, ids)}, pa.string())}))
        sql = read_sql(
            __file__,
            "sql/findings_by_id.sql",
            columns=", ".join(_COPIED),
            findings="findings",
            statuses=self.state.statuses,
            decisions=self.state.decisions,
            requested="requested_ids",
        )
        findings: dict[str, list[dict[str, Any]]] = {}
        for row in self.query(sql):
            findings.setdefault(row["id"], []).append(row)
        return findings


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


def raise_if_errors(errors: Sequence[str]) -> None:
    if errors:
        hidden = len(errors) - MAX_ERRORS_SHOWN
        more = [f"… and {hidden} more."] if hidden > 0 else []
        raise UserError("\n".join([*errors[:MAX_ERRORS_SHOWN], *more, "Nothing was recorded."]))


def _entries_for(
    request: DecisionRequest, findings: Sequence[dict[str, Any]], provenance: dict[str, Any]
) -> Iterator[DecisionEntry]:
    """A log entry for each of the findings that the request names."""
    if not findings:
        raise _unknown_id_error(request.id)
    for finding in findings:
        decision, owed = request.decision or finding["status"], ZERO
        if decision != "repay" and request.amount:
            raise UserError('An amount goes only with the decision "repay".')
        if decision == "repay" and request.amount is not None and finding is not findings[-1]:
            decision = "confirmed"  # A case's amount is owed once, so its last finding carries it.
        elif decision == "repay":
            default = finding["owed"] or finding["amount_at_stake"]
            owed = default if request.amount is None else request.amount
            if owed <= 0:
                raise UserError("The amount to repay must be above zero. Give one.")
        copied = {name: finding[name] for name in _COPIED}
        yield DecisionEntry(decision=decision, owed=owed, note=request.note, **copied, **provenance)


def _validate_repayment(case_id: str, account: Account, amount: Decimal, paid_in: str) -> None:
    if not amount:
        raise UserError("A repayment cannot be zero.")
    entered = sum((payment.amount for payment in account.payments if payment.origin == "entered"), ZERO)
    if amount < -entered:
        raise UserError(f"Only {money(entered, 'en')} was entered for {case_id}, to be taken back.")
    if amount < 0:
        return
    if not account.debts:
        raise UserError(f'{case_id} has nothing to be repaid. Mark a finding of it as "repay" first.')
    if amount > (balance := account.owed - account.repaid):
        raise UserError(
            f"{money(amount, 'en')} is more than the balance of {money(balance, 'en')}. Restitutions in the "
            f"payroll already count: see `bi-pipeline cases show {case_id}`."
        )
    if paid_in < account.debts[0].month:
        raise UserError(f"{paid_in} is before the finding, of {account.debts[0].month}. Check the month.")


def _content(entry: DecisionEntry) -> tuple[object, ...]:
    """What makes two decisions the same, whoever made them and whenever."""
    return entry.finding_id, entry.decision, entry.owed, entry.note, entry.facts


def _normalise_id(id: str) -> str:
    return id.strip().upper()


def _unknown_id_error(id: str) -> UserError:
    # A cell in the wrong column could be a name or a CPF, so only what looks like an id is repeated.
    shown = f' "{id}"' if _normalise_id(id)[:1] in "FC" and id.isalnum() and not id.isalpha() else ""
    return UserError(
        f"There is no finding or case{shown} in this home. `bi-pipeline cases list` shows their ids."
    )


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)
