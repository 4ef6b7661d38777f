"""Finds the revenue tables in a file: which members and sheets to read, and with which layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import Member, members
from bi_pipeline.intake.header import Header, find_header
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.layouts import choose_layout
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.preview import Preview, previews
from bi_pipeline.revenue.sources.header_detection import find_revenue_header
from bi_pipeline.revenue.sources.headings import parse_heading
from bi_pipeline.revenue.sources.json_api import is_json, json_preview
from bi_pipeline.revenue.sources.layout import Layout, revenue_layouts
from bi_pipeline.revenue.sources.titles import stated_month

ALL_SHEETS = "all"
_TABLE_SUFFIXES = {".csv", ".tsv", ".json", ".xlsx", ".xls", ".xlsb", ".xlsm", ".ods"}


@dataclass(frozen=True)
class RevenueTable:
    header: Header
    layout: Layout
    is_json: bool = False
    prefix: str = ""
    """Put before its series' names, to distinguish them from those of the workbook's other sheets."""


def find_tables(file: InputFile, home: Home, scratch: Path) -> tuple[list[RevenueTable], list[str]]:
    """The tables to read, and notes on what is left out."""
    layouts = revenue_layouts(home)
    chosen = choose_layout(layouts, file.options.layout) if file.options.layout else None
    all_members = members(file, home.settings.intake, scratch)
    tables, notes = [], []
    for member in all_members:
        try:
            found = _member_tables(member, layouts, chosen)
        except InputError:
            if len(all_members) == 1 or Path(member.name).suffix.lower() in _TABLE_SUFFIXES:
                raise
            found = []
        tables += found
        if not found:
            notes.append(f"{member.label} holds no revenue table, and was left out.")
    if not tables:
        raise InputError(
            f"{file.name} has no table with months and amounts. Give it a header such as month,value or "
            "series,month,value, months such as 2024-01 or jan/2024, and amounts that are just numbers. "
            "If the whole file is one month, pass --month YYYY-MM."
        )
    return tables, notes


def _member_tables(
    member: Member, layouts: Mapping[str, Layout], chosen: Layout | None
) -> list[RevenueTable]:
    wants_all = member.options.sheet == ALL_SHEETS
    if wants_all or (chosen and chosen.sheet and not member.options.sheet):
        sheet = None if wants_all or not chosen else chosen.sheet
        member = replace(member, options=member.options.model_copy(update={"sheet": sheet}))
    from_json = not member.is_workbook and is_json(member)
    tables = []
    for preview in [json_preview(member)] if from_json else previews(member):
        if found := _recognise(preview, layouts, chosen):
            tables.append(replace(found, is_json=from_json))
            if preview.sheet and found.layout.sheet == preview.sheet and not wants_all:
                return tables[-1:]
    return _combine_sheets(member, tables, wants_all) if len(tables) > 1 else tables


def _recognise(preview: Preview, layouts: Mapping[str, Layout], chosen: Layout | None) -> RevenueTable | None:
    header = find_revenue_header(preview) or (
        find_revenue_header(preview, undated=True) if stated_month(preview) else None
    )
    for layout in [chosen] if chosen else reversed(list(layouts.values())):
        named = header
        if not (header and layout.fits(header)) and layout.columns:
            wanted = set(map(fold, layout.columns))
            named = find_header(preview, wanted.issubset) or header
        if named and (chosen or layout.fits(named)):
            return RevenueTable(named, layout)
    return RevenueTable(header, Layout()) if header else None


def _combine_sheets(member: Member, tables: Sequence[RevenueTable], wants_all: bool) -> list[RevenueTable]:
    """Sheets named after periods hold the same series. Others may not, so they need `--sheet`."""
    sheets = [table.header.preview.sheet or "" for table in tables]
    headings = list(map(parse_heading, sheets))
    if all(heading.kind for heading in headings) and len({fold(heading.label) for heading in headings}) == 1:
        return list(tables)
    prefixes = [heading.label for heading in headings]
    if not wants_all:
        raise InputError(
            f"{member.label} has series on {len(sheets)} sheets: {', '.join(sheets)}. "
            f"Pass --sheet with the one to read, or --sheet {ALL_SHEETS}."
        )
    return [replace(table, prefix=prefix) for table, prefix in zip(tables, prefixes, strict=True)]
