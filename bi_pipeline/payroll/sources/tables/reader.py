"""Reads a pay table, and its register if it has one, as payslips and items."""

from collections import Counter
from dataclasses import replace

from bi_pipeline.intake.cells import Cells, load_cells
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.ledger import RejectedRow
from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.sources.base import (
    NO_CATEGORY,
    PayrollTables,
    ReadContext,
    ReadReport,
    default_category_sql,
)
from bi_pipeline.payroll.sources.layout import FactSource, Layout
from bi_pipeline.payroll.sources.tables.columns import pay_table_columns, spellings
from bi_pipeline.payroll.sources.tables.facts import FactParser
from bi_pipeline.payroll.sources.tables.long import read_long
from bi_pipeline.payroll.sources.tables.months import missing_year, month_of_file
from bi_pipeline.payroll.sources.tables.notes import describe, possible_amounts, unread_money_note
from bi_pipeline.payroll.sources.tables.person_ids import person_id_sql
from bi_pipeline.payroll.sources.tables.register import join_register
from bi_pipeline.payroll.sources.tables.titles import title_facts
from bi_pipeline.payroll.sources.tables.wide import read_wide
from bi_pipeline.warehouse.database import literal
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS

_REQUIRED_COLUMNS = ("month", "line", "agency", "category", "gross", "deductions")
_AMOUNT = r"^(#|(R?\$|BRL|[^\pL\pN])*[0-9][^/]*$)"
"""What was meant for an amount, even if it is not one: a spreadsheet's error, or digits that are no date."""


def read_table(
    layout: Layout, pay: Header, people: Header | None, context: ReadContext
) -> tuple[PayrollTables, ReadReport]:
    context.progress(f"Reading {pay.preview.label}")
    named = pay_table_columns(layout).all_spellings
    cells = load_cells(context.db, pay, context.scratch, [*named, *possible_amounts(pay)])
    read = {key for key, name in cells.names.items() if fold(name) in map(fold, named)}
    cells, notes = _skip_unpaid(layout, cells)
    notes += unread_money_note(cells, read)
    facts = FactParser(layout, cells, _with_titles(layout, pay) if layout.inferred else layout.columns)
    if "month" not in facts.sql:
        facts.sql["month"] = literal(month_of_file(pay, layout.inferred))
    parsed = (read_long if layout.is_long else read_wide)(context, layout, facts)
    lines_read, shared_lines = cells.line_counts.read, 0
    skipped = Counter(cells.line_counts.skipped) + parsed.skipped
    rejected = [*_rejected_rows(cells), *parsed.rejected]
    notes = [*cells.notes, *parsed.notes, *notes]
    if layout.inferred and not layout.breakdown:
        notes = [*describe(context.db, layout, parsed.tables, cells.label), *notes]
    source = f"FROM {parsed.tables.payslips}"
    if people:
        context.progress(f"Reading {people.preview.label}")
        register = join_register(context, layout, people, parsed.tables.payslips)
        source, shared_lines = register.payslips, register.cells.line_counts.loaded
        lines_read += register.cells.line_counts.read
        skipped.update(register.cells.line_counts.skipped)
        rejected += _rejected_rows(register.cells, f"in {people.preview.member.name}, ")
        notes += register.notes
    elif layout.people:
        notes.append(
            f"{pay.preview.label} came without its register of people, so posts and categories are unknown. "
            "Add the archive that holds both tables in its place."
        )
    payslips, columns = _create_payslips(context, source, layout)
    return replace(parsed.tables, payslips=payslips), ReadReport(
        columns=columns,
        rubrics="rows" if layout.is_long else "columns",
        lines_read=lines_read,
        shared_lines=shared_lines,
        skipped=skipped,
        rejected=tuple(sorted(rejected, key=lambda rejection: rejection.line)),
        notes=tuple(notes),
    )


def _with_titles(layout: Layout, header: Header) -> dict[str, tuple[FactSource, ...]]:
    """The layout's facts, and those that the titles give. A title's status or bond fills gaps."""
    facts = dict(layout.columns)
    for fact, value in (title_facts(header) | {"year": missing_year(layout, header)}).items():
        if value and (fact not in facts or fact in ("status", "bond")):
            facts[fact] = (*facts.get(fact, ()), FactSource(value=value))
    return facts


def _skip_unpaid(layout: Layout, cells: Cells) -> tuple[Cells, list[str]]:
    """Without the rows that have no amount at all: people who were not paid, and the furniture of a page."""
    names = [
        *layout.income,
        *layout.deductions,
        *(name for each in layout.columns.get("amount", ()) for name in each.column),
    ]
    columns = [cells.column(each) for name in names for each in spellings(name) if cells.has(each)]
    if not layout.inferred or not columns:
        return cells, []
    condition = " AND ".join(f"NOT regexp_matches(coalesce({each}, ''), '{_AMOUNT}')" for each in columns)
    [(count, line)] = cells.db.execute(
        f"SELECT count(*), min(line) FROM {cells.view} WHERE {condition}"
    ).fetchall()
    note = f"{cells.label}: rows without any amount are left out: {count:,}, from line {line}."
    return cells.skip_rows(condition, "no amount"), [note] if count else []


def _rejected_rows(cells: Cells, prefix: str = "") -> list[RejectedRow]:
    return [RejectedRow(line=line, reason=prefix + reason) for line, reason in cells.line_counts.rejected]


def _create_payslips(context: ReadContext, source: str, layout: Layout) -> tuple[str, tuple[str, ...]]:
    """A view of the query `source` with an agency, a category and person ids, and its optional columns."""
    given = context.db.sql(source).columns
    columns = {
        name: name for name in ("payslip_number", "line_count", *PAYSLIPS.column_names) if name in given
    }
    columns["agency"] = "coalesce(agency, '')" if "agency" in given else "''"
    if "category" in given:
        columns["category"] = f"coalesce(category, '{NO_CATEGORY}')"
    else:
        columns["category"] = default_category_sql(
            *(columns.get(name, "NULL") for name in ("post", "bond", "status"))
        )
    columns |= person_id_sql(context.db, source, columns["agency"], layout.inferred)
    view = context.table("payslips")
    selected = ", ".join(f"{value} AS {name}" for name, value in columns.items())
    context.db.execute(f"CREATE VIEW {view} AS SELECT {selected} FROM ({source})")
    optional = (name for name in PAYSLIPS.column_names if name in columns and name not in _REQUIRED_COLUMNS)
    return view, tuple(optional)
