"""The audit report: its page, its workbook and what Dagster shows of them."""

from functools import partial

from bi_pipeline.language import Language, month_name
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.words import STATUSES
from bi_pipeline.reports.audit import overview
from bi_pipeline.reports.audit.categories import drawn_categories
from bi_pipeline.reports.audit.labels import class_labels, obstacle_in_words, severity_labels
from bi_pipeline.reports.audit.lists import page_lists
from bi_pipeline.reports.audit.previews import previews
from bi_pipeline.reports.audit.sheets import sheets
from bi_pipeline.reports.audit.subjects import gather
from bi_pipeline.reports.page import render
from bi_pipeline.reports.rejected import rejected_rows
from bi_pipeline.reports.rows import Row
from bi_pipeline.reports.workbook import write_workbook
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database

FINDINGS_ON_THE_PAGE = 5_000
PAGE_BYTES = 9_000_000
_IN_THE_INDEX = ("payslips", "gross", "findings", "at_stake", "new", "has_last_month")


def write_report(context: StepContext, language: Language, anonymous: bool) -> StepOutput:
    db, month, _ = context.db, context.month, Translator(language)
    gather(db, anonymous)
    breakdowns = {column: overview.breakdown(db, column) for column in ("title", "agency", "category")}
    page = context.scratch / "audit.html"
    page.write_bytes(_page(db, month, _, anonymous, breakdowns))
    title = _("Payroll audit") + ", " + month_name(month, language)
    workbook = write_workbook(context.scratch / "audit.xlsx", db, sheets(_, anonymous), title, month)
    return StepOutput({}, previews=previews(breakdowns["title"], _), files=[page, workbook])


def _page(db: Database, month: Month, _: Translator, anonymous: bool, breakdowns: Row) -> bytes:
    totals, loss, categories = overview.totals(db, month), overview.filter_loss(db), drawn_categories(db)
    labels = {"statuses": STATUSES[_.language], "severities": severity_labels(_), "classes": class_labels(_)}
    context = {
        "month": month,
        "anonymous": anonymous,
        "totals": totals,
        "breakdowns": breakdowns,
        "runs": overview.trail_runs(db),
        "obstacle_in_words": partial(obstacle_in_words, _=_),
        "files": overview.files(db),
        "rejected": rejected_rows(db),
        "loss": loss,
        "drawn": len(categories["categories"]),
    }
    most = FINDINGS_ON_THE_PAGE
    while True:
        lists = page_lists(db, most)
        page = render(
            "audit.html",
            _.language,
            scripts=("payslip.js", "density.js", "mixture.js", "audit.js"),
            data={"month": str(month), "labels": labels, "loss": loss["bands"], **lists, **categories},
            summary={name: totals[name] for name in _IN_THE_INDEX},
            listed={name: len(lists[name]) for name in ("findings", "cases")},
            **context,
        ).encode()
        # How much a finding weighs depends on its payslip's items and on the length of users' text.
        if len(page) <= PAGE_BYTES or most == 0:
            return page
        most = int(0.8 * min(most, totals["findings"] + totals["cases"]) * PAGE_BYTES / len(page))
