"""The month of a table's rows: from its columns, else from the user, the file's name or a title."""

import re
from itertools import takewhile

from bi_pipeline.errors import InputError
from bi_pipeline.intake.dates import join_periods, parse_periods
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import is_month_name, month_in_name, month_number
from bi_pipeline.intake.rows import is_timestamp_title
from bi_pipeline.month import Month
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.columns import spellings

_SAYS_MONTH = re.compile(r"(^|_)(referencia|competencia|mes|folha|periodo)(_|$)")


def single_month(layout: Layout, header: Header) -> Month | None:
    """The month of a table that cannot hold several, without reading beyond its first row."""
    month, year = (_first_cell(layout, header, fact) for fact in ("month", "year"))
    if month is None:
        return month_of_file(header)
    if not layout.one_month:
        return None
    location, order = header.preview.label, header.preview.member.options.dates
    periods = (
        join_periods([f"{year}|{month}"], location, order)
        if year
        else parse_periods([month], location, order)
    )
    (period,) = periods.values()
    return Month(period.year, period.month) if period and period.month else None


def month_of_file(header: Header, trusts_titles: bool = False) -> Month:
    """With `trusts_titles`, a title that says it gives the month outranks the names of the sheet and file."""
    preview = header.preview
    if preview.member.options.month:
        return Month.parse(preview.member.options.month)
    # A title may say when the file was made, which is not the month that it pays.
    titles = [re.sub(r" ?/ ?", "/", _before_timestamp(title)) for title in header.titles]
    labelled = [title for title in titles if trusts_titles and _SAYS_MONTH.search(fold(title))]
    sheet = preview.sheet or ""
    if is_month_name(sheet) and (year := _year_in(preview.member.name)):
        sheet += f" {year}"
    for text in (*labelled, sheet, *reversed(preview.member.label.split("/")), *titles):
        if month := month_in_name(text):
            return month
    raise InputError(
        f"{preview.label} has no column for the month, and its name gives none. Pass --month YYYY-MM, "
        "or put the month in the file's name."
    )


def missing_year(layout: Layout, header: Header) -> str | None:
    """The year of a table whose column of months gives none: the user's, or that of its name or a title."""
    if "year" in layout.columns or not month_number(_first_cell(layout, header, "month") or ""):
        return None
    preview = header.preview
    titles = map(_before_timestamp, header.titles)
    for text in (preview.member.options.month, preview.sheet, preview.member.name, *titles):
        if year := _year_in(text):
            return year
    raise InputError(f"{preview.label} has months without a year. Put the year in the file's name.")


def _year_in(text: str | None) -> str | None:
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?=(?:\d\d)?(?!\d))", text or ""))
    return str(years.pop()) if len(years) == 1 else None


def _before_timestamp(title: str) -> str:
    """`Competência: 03/2024 Emitido em 05/04/2024` up to its word for a timestamp."""
    words = title.split()
    kept = " ".join(takewhile(lambda word: not is_timestamp_title(word), words))
    return "" if kept == title and is_timestamp_title(title) else kept


def _first_cell(layout: Layout, header: Header, fact: str) -> str | None:
    cells = layout.columns.get(fact, ())
    names = (fold(spelling) for cell in cells for name in cell.column for spelling in spellings(name))
    index = next((header.keys.index(name) for name in names if name in header.keys), None)
    if index is None:
        return cells[0].value if cells else None
    return next((row.cells[index] for row in header.sample if index < len(row.cells)), "")
