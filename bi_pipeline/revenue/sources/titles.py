"""Reads a table's month, year, unit and sections from its titles, footnotes, sheet and file name."""

import re
from collections.abc import Sequence

from bi_pipeline.errors import InputError, suggestion
from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import is_month_name, month_in_name
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.rows import is_note, is_timestamp_title
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.vocabulary import UNITS, unit_in
from bi_pipeline.warehouse.database import literal

_MAX_SECTION_TITLE_WORDS = 10
_TITLE_ROWS = 5


def year_in(text: str) -> str | None:
    years = set(re.findall(r"(?<![\d.,])(?:19|20)\d\d(?![.,]?\d)", text))
    return years.pop() if len(years) == 1 else None


def stated_month(preview: Preview) -> Month | None:
    """The month of a table without periods: the user's, or that of the sheet, a title or the file's name."""
    member, sheet = preview.member, preview.sheet or ""
    if member.options.month:
        return Month.parse(member.options.month)
    if is_month_name(sheet):
        sheet += f" {year_in(member.name)}"
    titles = [row.filled[0] for row in preview.rows[:_TITLE_ROWS] if len(row.filled) == 1]
    texts = [sheet, *(title for title in titles if not is_timestamp_title(title)), member.name]
    return next(filter(None, map(month_in_name, texts)), None)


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
