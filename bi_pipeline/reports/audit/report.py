"""The audit report: its page, its workbook and its previews for Dagster."""

from functools import partial
from typing import Literal

from bi_pipeline.language import Language, month_name
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.words import STATUSES
from bi_pipeline.payroll.filter.density import KNEE
from bi_pipeline.reports.audit import page_data
from bi_pipeline.reports.audit.case_summary import case_summary
from bi_pipeline.reports.audit.labels import class_labels, label_missing_fields, severity_labels
from bi_pipeline.reports.audit.pay_rules import pay_rules_data
from bi_pipeline.reports.audit.previews import previews
from bi_pipeline.reports.audit.sheets import sheets
from bi_pipeline.reports.audit.tables import ReportTables, create_report_tables
from bi_pipeline.reports.page import render
from bi_pipeline.reports.queries import Row
from bi_pipeline.reports.rejected import rejected_rows
from bi_pipeline.reports.workbook import write_workbook
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database

MAX_LISTED_FINDINGS = 5_000
MAX_PAGE_BYTES = 9_000_000
_BREAKDOWNS = ("title", "agency", "category")
_INDEX_TOTALS = ("payslips", "gross", "findings", "at_stake", "new", "has_last_month")


def write_report(context: StepContext, language: Language, anonymous: bool | Literal["both"]) -> StepOutput:
    month, _ = context.month, Translator(language)
    title = _("Payroll audit") + ", " + month_name(month, language)
    versions = {"audit": False, "audit-anonymous": True} if anonymous == "both" else {"audit": anonymous}
    files = []
    for stem, is_anonymous in versions.items():
        page, workbook = context.scratch / f"{stem}.html", context.scratch / f"{stem}.xlsx"
        with context.db.cursor() as db:  # Each version has temporary tables of its own.
            tables = create_report_tables(db, is_anonymous)
            breakdowns = {name: page_data.breakdown(db, tables, name) for name in _BREAKDOWNS}
            page.write_bytes(_render_page(db, tables, month, _, is_anonymous, breakdowns, workbook.name))
            files += [page, write_workbook(workbook, db, sheets(tables, _, is_anonymous), title, month)]
    return StepOutput({}, previews=previews(breakdowns["title"], _), files=files)


def _render_page(
    db: Database,
    tables: ReportTables,
    month: Month,
    _: Translator,
    anonymous: bool,
    breakdowns: Row,
    workbook: str,
) -> bytes:
    totals = page_data.totals(db, tables, month)
    loss = page_data.filter_loss(db, tables)
    categories = page_data.category_charts(db, tables)
    script_data = {
        "month": str(month),
        "labels": {
            "statuses": STATUSES[_.language],
            "severities": severity_labels(_),
            "classes": class_labels(_),
        },
        "loss": loss["bands"],
        "categories": categories,
        "knee": KNEE,
    }
    template_data = {
        "month": month,
        "anonymous": anonymous,
        "workbook": workbook,
        "totals": totals,
        "pay_rules": pay_rules_data(db),
        "case_summary": case_summary(db, tables, month),
        "breakdowns": breakdowns,
        "runs": page_data.trail_runs(db),
        "label_missing_fields": partial(label_missing_fields, _=_),
        "files": page_data.files(db),
        "rejected": rejected_rows(db),
        "loss": loss,
        "drawn": len(categories),
    }
    # A finding's size depends on its payslip's items and on users' text, so render, measure and cut.
    limit = MAX_LISTED_FINDINGS
    while True:
        lists = page_data.lists(db, tables, limit)
        page = render(
            "audit.html",
            _.language,
            scripts=("payslip.js", "mixture.js", "audit.js", "cases.js"),
            data={**script_data, **lists},
            summary={name: totals[name] for name in _INDEX_TOTALS},
            listed={name: len(lists[name]) for name in ("findings", "cases")},
            **template_data,
        ).encode()
        if len(page) <= MAX_PAGE_BYTES or limit == 0:
            return page
        limit = int(0.8 * min(limit, totals["all_findings"] + totals["cases"]) * MAX_PAGE_BYTES / len(page))
