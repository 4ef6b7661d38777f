"""Finds the revenue tables in a file: which members and sheets to read, and with which layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import Member, members
from bi_pipeline.intake.header import Header, find_header
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.json_tables import is_json
from bi_pipeline.intake.layouts import choose_layout
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.preview import Preview, previews
from bi_pipeline.intake.tables import is_table, left_out_note
from bi_pipeline.revenue.sources.header_detection import find_revenue_header
from bi_pipeline.revenue.sources.headings import parse_heading
from bi_pipeline.revenue.sources.json_api import json_preview
from bi_pipeline.revenue.sources.layout import Layout, revenue_layouts
from bi_pipeline.revenue.sources.measures import interpret
from bi_pipeline.revenue.sources.price_indices import index_in_titles, names_price_index
from bi_pipeline.revenue.sources.siconfi import siconfi_header
from bi_pipeline.revenue.sources.sidra import is_sidra, sidra_tables
from bi_pipeline.revenue.sources.titles import stated_period, table_titles

ALL_SHEETS = "all"


@dataclass(frozen=True)
class RevenueTable:
    header: Header
    layout: Layout
    is_json: bool = False
    prefix: str = ""
    """Put before its series' names: its sheet among several, or the price index that its title names."""
    is_price_index: bool = False
    has_months: bool = True
    """A table without them is read only if the file has no other."""


def find_tables(file: InputFile, home: Home, scratch: Path) -> tuple[list[RevenueTable], list[str]]:
    """The tables to read, and notes on what is left out."""
    layouts = revenue_layouts(home)
    chosen = choose_layout(layouts, file.options.layout) if file.options.layout else None
    all_members = members(file, home.settings.intake, scratch)
    by_member = []
    for member in all_members:
        try:
            by_member.append(_member_tables(member, layouts, chosen))
        except InputError:
            suffix = Path(member.name).suffix.lower()
            # An archive's read-me need not be a table.
            if len(all_members) == 1 or suffix == ".json" or (is_table(member) and suffix != ".txt"):
                raise
            by_member.append([])
    has_months = any(table.has_months for found in by_member for table in found)
    tables, unread = [], []
    for member, found in zip(all_members, by_member, strict=True):
        wanted = [table for table in found if table.has_months == has_months]
        tables += _combine_sheets(member, wanted)
        if not wanted:
            unread.append(member.label)
    if not tables:
        raise InputError(
            f"{file.name} has no table with months and amounts. Give it a header such as month,value or "
            "series,month,value, months such as 2024-01 or jan/2024, and amounts that are just numbers."
        )
    return tables, left_out_note(unread, "they hold no revenue table")


def _member_tables(
    member: Member, layouts: Mapping[str, Layout], chosen: Layout | None
) -> list[RevenueTable]:
    wants_all = member.options.sheet == ALL_SHEETS
    if wants_all or (chosen and chosen.sheet and not member.options.sheet):
        sheet = None if wants_all or not chosen else chosen.sheet
        member = replace(member, options=member.options.model_copy(update={"sheet": sheet}))
    from_json = not member.is_workbook and is_json(member)
    tables, of_sidra = [], []
    for preview in [json_preview(member)] if from_json else previews(member):
        if is_sidra(preview):
            of_sidra += [(_recognise(part, layouts, chosen), name) for part, name in sidra_tables(preview)]
        elif found := _recognise(preview, layouts, chosen):
            index = index_in_titles(table_titles(found.header.preview))
            tables.append(replace(found, is_json=from_json, prefix=index or "", is_price_index=bool(index)))
            if preview.sheet and found.layout.sheet == preview.sheet and not wants_all:
                return tables[-1:]
    variables = [
        replace(table, prefix=name, is_price_index=names_price_index(name))
        if len(of_sidra) > 1 or names_price_index(name)
        else table
        for table, name in of_sidra
        if table
    ]
    return variables or tables


def _recognise(preview: Preview, layouts: Mapping[str, Layout], chosen: Layout | None) -> RevenueTable | None:
    dated = siconfi_header(preview) or find_revenue_header(preview)
    header = dated or find_revenue_header(preview, undated=True)
    for layout in [chosen] if chosen else reversed(list(layouts.values())):
        named = header
        if not (header and layout.fits(header)) and layout.columns:
            wanted = set(map(fold, layout.columns))
            named = find_header(preview, wanted.issubset) or header
        if named and (chosen or layout.fits(named)):
            return RevenueTable(
                named, layout, has_months=bool(dated or layout.columns) or _is_of_a_month(preview)
            )
    has_months = bool(dated) or _is_of_a_month(preview)
    return RevenueTable(header, Layout(), has_months=has_months) if header else None


def _is_of_a_month(preview: Preview) -> bool:
    try:
        return len(stated_period(preview) or "") == 7
    except InputError:
        return False


def _combine_sheets(member: Member, tables: Sequence[RevenueTable]) -> list[RevenueTable]:
    """Sheets named after periods hold the same series. Others may not, so they need `--sheet`."""
    if len(tables) < 2 or all(table.prefix for table in tables):
        return list(tables)
    sheets = [table.header.preview.sheet or "" for table in tables]
    headings = list(map(parse_heading, sheets))
    if all(heading.kind for heading in headings) and len({fold(heading.label) for heading in headings}) == 1:
        return list(tables)
    if member.options.sheet != ALL_SHEETS:
        raise InputError(
            f"{member.label} has series on {len(sheets)} sheets: {', '.join(sheets)}. "
            f"Pass --sheet with the one to read, or --sheet {ALL_SHEETS}."
        )
    meanings = interpret(heading.label for heading in headings)
    return [
        replace(table, prefix=table.prefix or meanings[heading.label].name)
        for table, heading in zip(tables, headings, strict=True)
    ]
