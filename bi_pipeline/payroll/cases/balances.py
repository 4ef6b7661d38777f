"""What each case owes, and which repayments count towards it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.decision_log import (
    DecisionEntry,
    LogEntry,
    RepaymentEntry,
    RestitutionEntry,
    latest_decisions,
)

ZERO = Decimal(0)


class Restitution(NamedTuple):
    """What an agency deducted from a person's pay in a month, to recover an overpayment."""

    month: str
    agency: str | None
    person_key: str
    amount: Decimal


class Payment(NamedTuple):
    paid_in: str
    amount: Decimal
    origin: Literal["entered", "payroll"]


@dataclass
class Account:
    """One case's debts, oldest first, and the payments towards them."""

    debts: list[DecisionEntry] = field(default_factory=list)
    payments: list[Payment] = field(default_factory=list)

    @property
    def owed(self) -> Decimal:
        return sum((debt.owed for debt in self.debts), ZERO)

    @property
    def repaid(self) -> Decimal:
        return sum((payment.amount for payment in self.payments), ZERO)

    @property
    def last_repayment(self) -> str | None:
        """The month in which the payments first reached their final total, so a reversed one is ignored."""
        total = ZERO
        for payment in sorted(self.payments):
            total += payment.amount
            if total >= self.repaid > 0:
                return payment.paid_in
        return None

    def due_in(self, month: str) -> Decimal:
        """The most that a deduction in `month` can repay: the balance of earlier months' debts."""
        owed = sum((debt.owed for debt in self.debts if debt.month < month), ZERO)
        paid = sum((payment.amount for payment in self.payments if payment.paid_in <= month), ZERO)
        return max(owed - paid, ZERO)

    def is_stalled(self, month: Month, stalled_months: int) -> bool:
        """Whether `stalled_months` have passed since the oldest unpaid debt and the last repayment."""
        total = ZERO
        for debt in self.debts:
            total += debt.owed
            if total > self.repaid:
                return Month.parse(max(debt.month, self.last_repayment or "")) + stalled_months <= month
        return False


def debts(entries: Sequence[LogEntry]) -> list[DecisionEntry]:
    """The findings whose latest decision is "repay", oldest first."""
    owing = (entry for entry in latest_decisions(entries).values() if entry.decision == "repay")
    return sorted(owing, key=lambda entry: (entry.month, entry.finding_id))


def kept_restitutions(entries: Sequence[LogEntry]) -> dict[tuple[str, str], RestitutionEntry]:
    """The restitutions of removed payrolls, by case and month."""
    return {(entry.case_id, entry.month): entry for entry in entries if isinstance(entry, RestitutionEntry)}


def build_accounts(entries: Sequence[LogEntry], restitutions: Iterable[Restitution]) -> dict[str, Account]:
    """The account of each case that has one. A restitution goes to the person's oldest case first."""
    accounts: dict[str, Account] = defaultdict(Account)
    debtors: dict[tuple[str | None, str | None], dict[str, Account]] = defaultdict(dict)
    for debt in debts(entries):
        accounts[debt.case_id].debts.append(debt)
        debtors[debt.agency, debt.person_key][debt.case_id] = accounts[debt.case_id]
    for entry in entries:
        if isinstance(entry, RepaymentEntry):
            accounts[entry.case_id].payments.append(Payment(entry.month, entry.amount, "entered"))
    for month, agency, person_key, remaining in sorted(restitutions, key=lambda each: each.month):
        for account in debtors[agency, person_key].values():
            if (share := min(remaining, account.due_in(month))) > 0:
                account.payments.append(Payment(month, share, "payroll"))
                remaining -= share
    return dict(accounts)
