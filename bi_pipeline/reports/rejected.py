"""The input rows that could not be read, as both reports show them."""

from bi_pipeline.reports.rows import Row, rows
from bi_pipeline.reports.workbook import Field, Sheet
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database

REJECTED_ON_THE_PAGE = 50


def rejected_rows(db: Database) -> list[Row]:
    """The first rejected rows, each with the `total` of them."""
    return rows(
        db,
        f"SELECT *, count(*) OVER () AS total FROM rejected_rows ORDER BY ALL LIMIT {REJECTED_ON_THE_PAGE}",
    )


def rejected_sheet(_: Translator) -> Sheet:
    fields = (
        Field(_("File"), "file", width=40),
        Field(_("Line"), "line", "count"),
        Field(_("Reason"), "reason", width=90),
    )
    return Sheet(_("Rejected rows"), fields, "rejected_rows ORDER BY ALL")
