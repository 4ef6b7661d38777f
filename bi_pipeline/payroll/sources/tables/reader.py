"""Reads a pay table, and its register if it has one, as payslips and items."""

from collections import Counter
from dataclasses import replace

from bi_pipeline.intake.cells import Cells, load_cells
from bi_pipeline.intake.header import Header
from bi_pipeline.payroll.sources.base import (
    NO_CATEGORY,
    PayrollTables,
    ReadContext,
    ReadReport,
    RejectedRow,
    default_category_sql,
)
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.columns import is_money, pay_table_columns, sample_columns
from bi_pipeline.payroll.sources.tables.facts import FactParser
from bi_pipeline.payroll.sources.tables.long import read_long
from bi_pipeline.payroll.sources.tables.months import month_of_file
from bi_pipeline.payroll.sources.tables.person_ids import person_id_sql
from bi_pipeline.payroll.sources.tables.register import join_register
from bi_pipeline.payroll.sources.tables.wide import read_wide
from bi_pipeline.warehouse.database import literal
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS

_REQUIRED_COLUMNS = ("month", "line", "agency", "category", "gross", "deductions")


def read_table(
    layout: Layout, pay: Header, people: Header | None, context: ReadContext
) -> tuple[PayrollTables, ReadReport]:
    context.progress(f"Reading {pay.preview.label}")
    cells = load_cells(context.db, pay, context.scratch, pay_table_columns(layout).all_spellings)
    facts = FactParser(layout, cells, layout.columns)
    if "month" not in facts.sql:
        facts.sql["month"] = literal(month_of_file(pay))
    parsed = (read_long if layout.is_long else read_wide)(context, layout, facts)
    lines_read, shared_lines = cells.line_counts.read, 0
    skipped = Counter(cells.line_counts.skipped) + parsed.skipped
    rejected = [*_rejected_rows(cells), *parsed.rejected]
    notes = [*cells.notes, *parsed.notes, *_unread_money_note(pay, cells)]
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
    payslips, columns = _create_payslips(context, source)
    return replace(parsed.tables, payslips=payslips), ReadReport(
        columns=columns,
        rubrics="rows" if layout.is_long else "columns",
        lines_read=lines_read,
        shared_lines=shared_lines,
        skipped=skipped,
        rejected=tuple(sorted(rejected, key=lambda rejection: rejection.line)),
        notes=tuple(notes),
    )


def _unread_money_note(header: Header, cells: Cells) -> list[str]:
    """A note on columns that the layout does not name and whose first rows look like pay."""
    read = set(cells.names.values())
    unread = [name for name, texts in sample_columns(header).items() if name not in read and is_money(texts)]
    names = ", ".join(f'"{name}"' for name in unread)
    return [f"{cells.label} has amounts that its layout does not read, in {names}."] if unread else []


def _rejected_rows(cells: Cells, prefix: str = "") -> list[RejectedRow]:
    return [RejectedRow(line=line, reason=prefix + reason) for line, reason in cells.line_counts.rejected]


def _create_payslips(context: ReadContext, source: str) -> tuple[str, tuple[str, ...]]:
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
    columns |= person_id_sql(context.db, source, columns["agency"])
    view = context.table("payslips")
    selected = ", ".join(f"{value} AS {name}" for name, value in columns.items())
    context.db.execute(f"CREATE VIEW {view} AS SELECT {selected} FROM ({source})")
    optional = (name for name in PAYSLIPS.column_names if name in columns and name not in _REQUIRED_COLUMNS)
    return view, tuple(optional)
