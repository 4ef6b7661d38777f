"""The `audit_report` step."""

from functools import partial

from bi_pipeline.home import Home
from bi_pipeline.language import Language
from bi_pipeline.step import Step, StepContext, StepOutput, last_months

EARLIER_PAY_MONTHS = 5


def steps(home: Home) -> list[Step]:
    language, anonymous = home.settings.language, home.settings.reports.anonymous
    return [
        Step(
            name="audit_report",
            group="reports",
            description="The month's page and workbook: what was paid, what is at stake and what is new.",
            tables=(),
            run=partial(_report, language, anonymous),
            settings=[language, anonymous],
            needs=(
                "payslips",
                "payroll_mixtures",
                "component_sweep",
                "mixture_drift",
                "payslip_scores",
                "findings",
                "filter_loss",
                "unusual_payslips",
                "cases",
            ),
            earlier={"payslips": last_months(EARLIER_PAY_MONTHS), "findings": last_months(1)},
            kinds=("html", "excel"),
            is_report=True,
        )
    ]


def _report(language: Language, anonymous: bool, context: StepContext) -> StepOutput:
    from bi_pipeline.reports.audit.report import write_report

    return write_report(context, language, anonymous)
