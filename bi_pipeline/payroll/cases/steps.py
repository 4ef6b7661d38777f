"""The `cases` step: the log, as it bears on one month."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bi_pipeline.errors import UserError
from bi_pipeline.files import digest
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import debts
from bi_pipeline.payroll.cases.log import Entry, read_log
from bi_pipeline.payroll.cases.state import work_out_cases
from bi_pipeline.step import Step, StepContext, StepOutput
from bi_pipeline.warehouse.tables.cases import CASES, FINDING_STATUSES, REPAYMENTS


def cases_step(home: Home) -> Step:
    log = _Snapshot(home.cases)
    patience = home.settings.audit.stalled_months

    def run(context: StepContext) -> StepOutput:
        payslips = "FROM payslip_facts UNION ALL FROM earlier_payslip_facts"
        work_out_cases(context.db, log.until(context.month), payslips, context.month, patience)
        [(waiting, stalled, balance)] = context.db.execute("""
            SELECT count(*) FILTER (status = 'open'), count(*) FILTER (stalled), coalesce(sum(balance), 0)
            FROM current_cases
        """).fetchall()
        return StepOutput(
            {
                CASES: "FROM current_cases ORDER BY case_id",
                FINDING_STATUSES: "FROM current_statuses ORDER BY finding_id",
                REPAYMENTS: "FROM current_repayments ORDER BY ALL",
            },
            metadata={"open cases": waiting, "stalled cases": stalled, "balance": float(balance)},
        )

    return Step(
        name="cases",
        group="audit",
        description="The findings with auditors' decisions, and what is still to be repaid.",
        tables=(CASES, FINDING_STATUSES, REPAYMENTS),
        run=run,
        settings=patience,
        monthly_settings=log.digest_until,
        needs=("findings", "payslip_facts"),
        earlier={"payslip_facts": log.months_of_repayment},
    )


@dataclass(frozen=True)
class _Snapshot:
    """The log, read once, so that a result and its fingerprint rest on the same entries."""

    folder: Path

    @cached_property
    def _read(self) -> tuple[list[Entry], str]:
        # A damaged log must stop this step alone, not the planning of every other.
        try:
            return read_log(self.folder), ""
        except UserError as error:
            return [], str(error)

    @cached_property
    def _digests(self) -> dict[str, str]:
        months = defaultdict(list)
        for entry in self._read[0]:
            months[entry.month].append(entry.model_dump_json())
        return {month: digest(entries) for month, entries in months.items()}

    @cached_property
    def _first_debt(self) -> Month | None:
        return next((Month.parse(debt.month) for debt in debts(self._read[0]) if debt.person_key), None)

    def until(self, month: Month) -> list[Entry]:
        entries, fault = self._read
        if fault:
            raise UserError(fault)
        return [entry for entry in entries if entry.month <= str(month)]

    def digest_until(self, month: Month) -> str:
        bearing = {held: value for held, value in self._digests.items() if held <= str(month)}
        return digest(bearing, bool(self._read[1]))

    def months_of_repayment(self, month: Month) -> list[Month]:
        return (self._first_debt + 1).through(month - 1) if self._first_debt else []
