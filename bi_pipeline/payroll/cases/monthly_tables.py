"""The `cases`, `finding_statuses` and `repayments` tables of one month."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bi_pipeline.errors import UserError
from bi_pipeline.files import digest
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import debts
from bi_pipeline.payroll.cases.decision_log import LogEntry, read_log
from bi_pipeline.payroll.cases.state import compute_case_state
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.tables.cases import CASES, FINDING_STATUSES, REPAYMENTS


@dataclass(frozen=True)
class LogSnapshot:
    """The decision log, read once, so that a result and its fingerprint come from the same entries."""

    folder: Path

    def entries_until(self, month: Month) -> list[LogEntry]:
        """The entries that apply to `month` or an earlier one. Raises if the log is damaged."""
        entries, error = self._entries_and_error
        if error:
            raise UserError(error)
        return [entry for entry in entries if entry.month <= str(month)]

    def digest_until(self, month: Month) -> str:
        """A digest of `entries_until(month)`, for the month's fingerprint. It never raises."""
        digests = {key: value for key, value in self._digest_by_month.items() if key <= str(month)}
        return digest(digests, bool(self._entries_and_error[1]))

    def months_of_repayment(self, month: Month) -> list[Month]:
        """The months before `month` whose payrolls may hold a restitution."""
        first = self._first_debt_month
        return (first + 1).through(month - 1) if first else []

    @cached_property
    def _entries_and_error(self) -> tuple[list[LogEntry], str]:
        # A damaged log must fail this step alone, not the planning of every other.
        try:
            return read_log(self.folder), ""
        except UserError as error:
            return [], str(error)

    @cached_property
    def _digest_by_month(self) -> dict[str, str]:
        months = defaultdict(list)
        for entry in self._entries_and_error[0]:
            months[entry.month].append(entry.model_dump_json())
        return {month: digest(entries) for month, entries in months.items()}

    @cached_property
    def _first_debt_month(self) -> Month | None:
        entries = self._entries_and_error[0]
        return next((Month.parse(debt.month) for debt in debts(entries) if debt.person_key), None)


def build_case_tables(context: StepContext, log: LogSnapshot, stalled_months: int) -> StepOutput:
    """Apply the log to the month's findings.

    Reads `findings`, `payslip_facts`, and `earlier_payslip_facts` for `log.months_of_repayment`.
    """
    state = compute_case_state(
        context.db,
        log.entries_until(context.month),
        findings="findings",
        payslip_facts="(FROM payslip_facts UNION ALL FROM earlier_payslip_facts)",
        month=context.month,
        stalled_months=stalled_months,
    )
    [(open_cases, stalled, balance)] = context.db.execute(f"""
        SELECT count(*) FILTER (status = 'open'), count(*) FILTER (stalled), coalesce(sum(balance), 0)
        FROM {state.cases}
    """).fetchall()
    return StepOutput(
        {
            CASES: f"FROM {state.cases} ORDER BY case_id",
            FINDING_STATUSES: f"FROM {state.statuses} ORDER BY finding_id",
            REPAYMENTS: f"FROM {state.repayments} ORDER BY ALL",
        },
        metadata={"open cases": open_cases, "stalled cases": stalled, "balance": float(balance)},
    )
