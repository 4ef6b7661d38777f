"""Reads a wide table: one row per payslip and one column per rubric."""

from collections import Counter
from collections.abc import Sequence

from bi_pipeline.errors import InputError
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.payroll.sources.base import PayrollTables, ReadContext
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.amounts import Item, net_sql, row_items, sum_sql
from bi_pipeline.payroll.sources.tables.columns import spellings
from bi_pipeline.payroll.sources.tables.facts import FactParser
from bi_pipeline.payroll.sources.tables.notes import item_notes
from bi_pipeline.payroll.sources.tables.totals import drop_total_rows, total_mismatch
from bi_pipeline.payroll.sources.tables.typed_rows import ParsedPay, create_typed_rows
from bi_pipeline.warehouse.schema import MONEY

_LABEL_FACTS = ("person_id", "cpf", "name", "category", "post")


def read_wide(context: ReadContext, layout: Layout, facts: FactParser) -> ParsedPay:
    db, label = context.db, facts.cells.label
    amounts = facts.amounts([*layout.income, *layout.deductions, *layout.memos])
    if not set(amounts) - set(layout.memos):
        raise InputError(f"{label} has none of its layout's columns of amounts. Mend the layout.")
    if len(earnings := [name for name in layout.income if name in amounts]) == 1 and not layout.inferred:
        # With several income columns, an empty cell is a rubric that was not paid. With one, pay is missing.
        facts.reject_rules[f'column "{earnings[0]}" has no amount'] = f"{amounts[earnings[0]]} IS NULL"
    columns = {name: f"a{index}" for index, name in enumerate(amounts)}
    values = {column: amounts[name] for name, column in columns.items()}
    all_rows, rejected = create_typed_rows(
        context, facts, values | ({"key": facts.key()} if layout.key else {})
    )
    paid = {name: column for name, column in columns.items() if name not in layout.memos}
    row_sum = sum_sql(f"coalesce({column}, 0)" for column in paid.values())
    labels = [label for label in _LABEL_FACTS if label in facts.sql]
    total_rows = drop_total_rows(db, all_rows, labels, row_sum, layout.inferred)
    rows = f"(FROM {all_rows} WHERE reject_reason IS NULL)"

    items = row_items(db, rows, layout, columns, label)
    tables = PayrollTables(
        _create_payslips(context, rows, items),
        _create_items(context, rows, items, "earned_month" in facts.sql),
        _create_rubrics(context, items),
    )
    cells = {facts.column(name) or "": column for name, column in paid.items()}
    notes = [] if rejected else total_mismatch(facts.cells, cells, rows)
    notes += [] if layout.breakdown else item_notes(db, rows, items, label, layout.inferred)
    return ParsedPay(tables, rejected, Counter({SkipReason.TOTAL.value: total_rows}), notes)


def _create_payslips(context: ReadContext, rows: str, items: Sequence[Item]) -> str:
    view = context.table("pay")
    gross, deductions = (
        sum_sql(item.amount for item in items if item.kind == kind) for kind in ("income", "deduction")
    )
    outside = [item for item in items if item.column.outside_stated_net]
    context.db.execute(f"""
        CREATE VIEW {view} AS
        SELECT *, line AS payslip_number, 1 AS line_count, {gross} AS gross, {deductions} AS deductions
            {f", {net_sql(outside)} AS outside_stated_net" if outside else ""}
        FROM {rows}
    """)
    return view


def _create_items(context: ReadContext, rows: str, items: Sequence[Item], is_dated: bool) -> str:
    """A view of the nonzero items of each row. An item's position is its `rubric_number`."""
    view = context.table("items")
    amounts = " UNION ALL ".join(
        f"SELECT line AS payslip_number, {number} AS rubric_number, ({item.amount})::{MONEY} AS amount "
        f"{', earned_month' * is_dated} FROM {rows}"
        for number, item in enumerate(items)
    )
    context.db.execute(f"CREATE VIEW {view} AS FROM ({amounts}) WHERE amount <> 0")
    return view


def _create_rubrics(context: ReadContext, items: Sequence[Item]) -> str:
    table = context.table("rubrics")
    context.db.execute(f"""
        CREATE TABLE {table} (
            rubric_number BIGINT, rubric VARCHAR, kind VARCHAR, class VARCHAR, name VARCHAR, heading VARCHAR
        )
    """)
    rubrics = [
        (number, spellings(item.name)[0], item.kind, item.column.item_class, item.column.part_of)
        for number, item in enumerate(items)
    ]
    context.db.executemany(
        f"INSERT INTO {table} VALUES (?, ?, ?, nullif(?, ''), NULL, nullif(?, ''))", rubrics
    )
    return table
