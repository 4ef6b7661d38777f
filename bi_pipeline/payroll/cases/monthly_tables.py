"""The `cases`, `finding_statuses`, `repayments` and `workbook_imports` tables of one month."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bi_pipeline.errors import UserError
from bi_pipeline.files import digest
from bi_pipeline.language import money
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import debts
from bi_pipeline.payroll.cases.decision_log import LogEntry, read_log
from bi_pipeline.payroll.cases.import_outcomes import ImportOutcome, read_outcomes
from bi_pipeline.payroll.cases.state import PayrollHistory, compute_case_state
from bi_pipeline.step import Rows, StepContext, StepOutput
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.tables.cases import CASES, FINDING_STATUSES, REPAYMENTS, WORKBOOK_IMPORTS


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

    def imports_until(self, month: Month) -> list[ImportOutcome]:
        return [outcome for outcome in self._imports if outcome.month <= str(month)]

    def digest_until(self, month: Month) -> str:
        """A digest of the entries and imports until `month`, for its fingerprint. It never raises."""
        digests = {key: value for key, value in self._digest_by_month.items() if key <= str(month)}
        return digest(digests, bool(self._entries_and_error[1]))

    def months_of_repayment(self, month: Month) -> list[Month]:
        """The months before `month` whose payrolls may hold a restitution."""
        first = self._first_debt_month
        return (first + 1).through(month - 1) if first else []

    def months_of_follow_up(self, month: Month) -> list[Month]:
        """The months before `month` whose findings may belong to a decided or assigned case."""
        first = min(self._digest_by_month, default=None)
        return Month.parse(first).through(month - 1) if first else []

    @cached_property
    def _entries_and_error(self) -> tuple[list[LogEntry], str]:
        # A damaged log must fail this step alone, not the planning of every other.
        try:
            return read_log(self.folder), ""
        except UserError as error:
            return [], str(error)

    @cached_property
    def _imports(self) -> list[ImportOutcome]:
        return read_outcomes(self.folder)

    @cached_property
    def _digest_by_month(self) -> dict[str, str]:
        months = defaultdict(list)
        for entry in self._entries_and_error[0]:
            months[entry.month].append(entry.model_dump_json())
        for outcome in self._imports:
            months[outcome.month].append(outcome.model_dump_json(exclude={"signature"}))
        return {month: digest(entries) for month, entries in months.items()}

    @cached_property
    def _first_debt_month(self) -> Month | None:
        entries = self._entries_and_error[0]
        return next((Month.parse(debt.month) for debt in debts(entries) if debt.person_key), None)


def build_case_tables(context: StepContext, log: LogSnapshot, stalled_months: int) -> StepOutput:
    """Apply the log to the month's findings.

    Reads `payroll_files`; `findings` and `trail_runs`, with their earlier rows for `log.months_of_follow_up`;
    and `payslip_facts`, with its earlier rows for `log.months_of_repayment`.
    """
    db, month = context.db, context.month
    tables = ("findings", "trail_runs", "payslip_facts")
    payrolls = PayrollHistory(*(f"(FROM {name} UNION ALL BY NAME FROM earlier_{name})" for name in tables))
    state = compute_case_state(
        db, log.entries_until(month), payrolls, month=month, stalled_months=stalled_months, only_month=True
    )
    query = read_sql(__file__, "sql/case_totals.sql", cases=state.cases, month=month)
    [totals] = db.sql(query).to_arrow_table().to_pylist()
    notes = []
    if removed := totals.pop("removed"):
        notes.append(
            f"Cases with a decided finding of {month} that a correction removed: {removed:,}. Their "
            "decisions and debts stand. See `bi-pipeline cases list --removed`."
        )
    if still_paid := totals["cases still paid"]:
        notes.append(
            f"Confirmed cases that were paid again in {month}: {still_paid:,}, with "
            f"{money(totals['monthly payment continuing'], 'en')} overpaid. "
            "See `bi-pipeline cases list --still-paid`."
        )
    return StepOutput(
        {
            CASES: f"FROM {state.cases} ORDER BY case_id",
            FINDING_STATUSES: f"FROM {state.statuses} WHERE month = '{month}' ORDER BY finding_id",
            REPAYMENTS: f"FROM {state.repayments} ORDER BY ALL",
            WORKBOOK_IMPORTS: _import_rows(log.imports_until(month)),
        },
        metadata=totals,
        notes=notes,
    )


def _import_rows(outcomes: Sequence[ImportOutcome]) -> "Rows":
    import pyarrow as pa

    rows = [
        {
            **each.model_dump(exclude={"month", "at"}),
            "imported_by": each.by,
            "imported_at": each.at.replace(tzinfo=None),
        }
        for each in outcomes
    ]
    return pa.Table.from_pylist(rows) if rows else WORKBOOK_IMPORTS.empty_query()
