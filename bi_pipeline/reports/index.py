"""`reports/index.html`: every month that has a report, newest first."""

from bi_pipeline.errors import UserError
from bi_pipeline.files import write_text
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.reports.page import read_summary, render
from bi_pipeline.reports.queries import Row


def write_index(home: Home) -> None:
    """It reads only the top of each page, so it needs no warehouse and stays quick with decades of months."""
    months: list[Row] = []
    for folder in sorted(home.reports.glob("*/"), reverse=True):
        try:
            month = Month.parse(folder.name)
        except UserError:
            continue
        summaries = {name: read_summary(folder / f"{name}.html") for name in ("audit", "revenue")}
        if any(summaries.values()):
            months.append({"month": month, **summaries})
    write_text(home.reports / "index.html", render("index.html", home.settings.language, months=months))
