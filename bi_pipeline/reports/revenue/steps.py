"""The `revenue_report` step."""

from functools import partial

from bi_pipeline.home import Home
from bi_pipeline.language import Language
from bi_pipeline.step import Step, StepContext, StepOutput


def steps(home: Home) -> list[Step]:
    return [
        Step(
            name="revenue_report",
            group="reports",
            description="The month's page and workbook: what needs attention, and each series' forecast.",
            tables=(),
            run=partial(_report, home.settings.language),
            settings=home.settings.language,
            needs=(
                "revenue",
                "revenue_grid",
                "revenue_forecasts",
                "year_end_estimates",
                "revenue_flags",
                "forecast_metrics",
            ),
            kinds=("html", "excel"),
            is_report=True,
        )
    ]


def _report(language: Language, context: StepContext) -> StepOutput:
    from bi_pipeline.reports.revenue.report import write_report

    return write_report(context, language)
