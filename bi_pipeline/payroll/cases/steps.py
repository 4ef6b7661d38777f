"""The declaration of the `cases` step."""

from bi_pipeline.home import Home
from bi_pipeline.payroll.cases.monthly_tables import LogSnapshot, build_case_tables
from bi_pipeline.step import Step
from bi_pipeline.warehouse.tables.cases import CASES, FINDING_STATUSES, REPAYMENTS


def cases_step(home: Home) -> Step:
    log = LogSnapshot(home.cases)
    stalled_months = home.settings.audit.stalled_months
    return Step(
        name="cases",
        group="audit",
        description="The findings with auditors' decisions, and what is still to be repaid.",
        tables=(CASES, FINDING_STATUSES, REPAYMENTS),
        run=lambda context: build_case_tables(context, log, stalled_months),
        settings=stalled_months,
        monthly_settings=log.digest_until,
        needs=("findings", "payslip_facts"),
        earlier={"payslip_facts": log.months_of_repayment},
    )
