"""Reads a table's period, measure, unit and sections from its titles, footnotes, sheet and file name."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import PurePosixPath

from bi_pipeline.errors import InputError, suggestion
from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import is_month_name, month_in_name, month_number, parse_period
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.rows import Row, is_note, is_number, is_timestamp_title
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import BUDGETS, Measure, has_word, stated_measure
from bi_pipeline.revenue.sources.spans import parse_span, span_ending
from bi_pipeline.revenue.sources.vocabulary import UNITS, unit_in, words
from bi_pipeline.warehouse.database import literal

_MAX_SECTION_TITLE_WORDS = 10
_TITLE_ROWS = 12


def year_in(text: str) -> str | None:
    years = set(re.findall(r"(?<![\d.,])(?:19|20)\d\d(?![.,]?\d)", text))
    return years.pop() if len(years) == 1 else None


def stated_period(preview: Preview, from_name: bool = True) -> str | None:
    """The period of a table that has none in its cells: the user's, or the sheet's, a title's or the file's.

    It is a month, a year or a span such as `2021Q3`. A range of months that is none of these is refused.
    """
    member, sheet = preview.member, preview.sheet or ""
    if member.options.month:
        return str(Month.parse(member.options.month))
    titles = table_titles(preview)
    title = " ".join(titles)
    if is_month_name(sheet):
        sheet += f" {year_in(title) or year_in(member.name)}"
    if month := month_in_name(sheet):
        return str(month)
    for text in titles:
        if period := _month_range(preview, text) or month_in_name(text):
            return str(period)
    year = year_in(title) or year_in(sheet)
    for text in (*titles, sheet):
        if year and (span := parse_span(text)):
            return year + span.code
        if year and is_month_name(text.rpartition(":")[2]):
            return f"{year}-{month_number(text.rpartition(':')[2]):02d}"
    if not from_name or (year and re.search(rf"(^|_)(periodo(_de)?_{year}|anual)(_|$)", fold(title))):
        return year
    # A title's year may be just the fiscal year of the month in the file's name.
    span, month = parse_span(PurePosixPath(member.name).stem), month_in_name(member.name)
    named = span.year + span.code if span and span.year else str(month or "") or year_in(member.name)
    return named if named and named.startswith(year or "") else year


def table_titles(preview: Preview) -> list[str]:
    """The lines of text above a table, apart from those that say when it was printed."""
    top = takewhile(
        lambda row: _is_title(row) or not any(map(is_number, row.filled)), preview.rows[:_TITLE_ROWS]
    )
    texts = [" ".join(row.filled) for row in top if row.filled and _is_title(row)]
    return [text for text in texts if not is_timestamp_title(text)]


def _is_title(row: Row) -> bool:
    return len(row.filled) < 2 or (len(row.filled) < 5 and row.filled[0].endswith(":"))


def stated_measure_of(preview: Preview, is_dated: bool) -> Measure | None:
    """A budget, if the sheet's name or a title starts by saying so; or, for one period, the year to date."""
    texts = [preview.sheet or "", *table_titles(preview)]
    if any(
        has_word(r"realizad[oa]s?|arrecadad[oa]s?|executad[oa]s?|comparativo|historic[oa]|dados", t)
        for t in texts
    ):
        budget = None
    else:
        openings = [stated_measure(" ".join(words(text).split()[:3])) for text in texts]
        budget = next(
            (measure for measure, is_certain in openings if is_certain and measure in BUDGETS), None
        )
    is_cumulative = not is_dated and any(
        has_word("acumulad[oa]s?", t) and not has_word("mensal", t) for t in texts
    )
    return budget or (Measure.YEAR_TO_DATE if is_cumulative else None)


def _month_range(preview: Preview, text: str) -> str | None:
    """The period in `01/01/2021 a 31/03/2021` or in `janeiro a dezembro de 2021`."""
    point = r"(?:\d\d/)?(?:\d\d|[a-zç]+)(?:/| de | )\d{4}"
    found = re.search(rf"({point}|[a-zç]+) ?(?: a | até | ate |[-–]) ?({point})", text.lower())
    last = found and parse_period(found[2])
    first = found and last and (parse_period(found[1]) or parse_period(f"{found[1]}/{last.year}"))
    if not (first and last and first.month and last.month):
        return None
    length = 12 * (last.year - first.year) + last.month - first.month + 1
    period = str(last)[:7] if length == 1 else length > 1 and span_ending(last.year, last.month, length)
    if not period:
        raise InputError(
            f"{preview.label} has one amount for all of {str(first)[:7]} to {str(last)[:7]}, by its title. "
            "Export it month by month. If the amounts are one month's, pass --month YYYY-MM."
        )
    return period


def stated_years(header: Header, cells: Cells) -> list[tuple[int, str]]:
    """For a table whose months lack a year: each year that it mentions, with the line where it starts."""
    preview = header.preview
    if preview.member.options.month:
        return [(0, str(Month.parse(preview.member.options.month).year))]
    titles = [
        title for title in reversed(header.titles) if not is_timestamp_title(title) and not is_note([title])
    ]
    # A title that spans years rules out the file's name too.
    texts = [
        text for text in (preview.sheet or "", *titles, preview.member.name) if re.search(r"\d{4}", text)
    ]
    first = [(0, year) for year in map(year_in, texts[:1]) if year]
    return first + [(line, year) for line, text in sections(cells) if (year := year_in(text))]


def sections(cells: Cells) -> list[tuple[int, str]]:
    """The lines of text inside the table that may be the title of the rows below them."""
    texts = [(row.line, " ".join(row.filled)) for row in cells.text_rows if not is_note(row.cells)]
    return [(line, text) for line, text in texts if len(text.split()) <= _MAX_SECTION_TITLE_WORDS]


def last_title_sql(titles: Sequence[tuple[int, str]]) -> str:
    """SQL for the text of the nearest of these titles above a row."""
    cases = " ".join(
        f"WHEN line > {line} THEN {literal(text)}" for line, text in sorted(titles, reverse=True)
    )
    return f"CASE {cases} END"


def unit_override(cells: Cells, layout: Layout) -> str | None:
    """The unit that the user or the layout sets, which overrides the table's own."""
    given = cells.options.unit
    if given is None or fold(given) in UNITS:
        return fold(given) if given else layout.unit
    if unit := unit_in(given)[0]:
        return unit
    raise InputError(f'--unit: "{given}" is not a unit. {suggestion(given, UNITS)}')


def stated_unit(header: Header, cells: Cells) -> str | None:
    """The unit in the table's titles, in the corner of its header, or in a footnote on units."""
    footnotes = [" ".join(row.filled) for row in cells.text_rows]
    on_units = [
        text
        for text in footnotes
        if re.match(r"((nota|obs|note)_)?(valores_|values_)?(em|in|r)_", fold(text))
    ]
    units = {unit_in(text)[0] for text in (*header.titles, header.names[0], *on_units)} - {None}
    if len(units) > 1:
        raise InputError(
            f"{cells.label} mentions both {' and '.join(sorted(map(str, units)))}. "
            "Pass --unit to say what its values count."
        )
    return units.pop() if units else None
