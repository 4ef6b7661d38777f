"""The input rows that could not be read, as both reports show them."""

from bi_pipeline.reports.queries import Row, fetch_rows
from bi_pipeline.reports.workbook import Field, Sheet
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database

MAX_LISTED = 50


def rejected_rows(db: Database) -> list[Row]:
    """The first rejected rows. Each row's `total` is the number of all of them."""
    return fetch_rows(
        db,
        f"SELECT *, count(*) OVER () AS total FROM rejected_rows ORDER BY ALL LIMIT {MAX_LISTED}",
    )


def rejected_sheet(_: Translator) -> Sheet:
    fields = (
        Field(_("File"), "file", width=40),
        Field(_("Line"), "line", "count"),
        Field(_("Reason"), "reason", width=90),
    )
    return Sheet(_("Rejected rows"), fields, "rejected_rows ORDER BY ALL")
