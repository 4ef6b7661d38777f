"""Reads a wide table: one row per payslip and one column per rubric."""

from collections import Counter
from collections.abc import Iterable, Mapping

from bi_pipeline.errors import InputError
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.payroll.sources.base import PayrollTables, ReadContext
from bi_pipeline.payroll.sources.layout import AmountColumn, Layout
from bi_pipeline.payroll.sources.tables.columns import spellings
from bi_pipeline.payroll.sources.tables.facts import FactParser
from bi_pipeline.payroll.sources.tables.signs import deduction_sign, positive_deduction_sql
from bi_pipeline.payroll.sources.tables.totals import drop_total_rows, total_mismatch
from bi_pipeline.payroll.sources.tables.typed_rows import ParsedPay, create_typed_rows
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.schema import MONEY

_LABEL_FACTS = ("person_id", "cpf", "name", "category", "post")


def read_wide(context: ReadContext, layout: Layout, facts: FactParser) -> ParsedPay:
    declared = layout.income | layout.deductions
    amounts = facts.amounts(list(declared))
    if not amounts:
        raise InputError(f"{facts.cells.label} has none of its layout's columns of amounts. Mend the layout.")
    if len(earnings := [name for name in layout.income if name in amounts]) == 1:
        # With several income columns, an empty cell is a rubric that was not paid. With one, pay is missing.
        facts.reject_rules[f'column "{earnings[0]}" has no amount'] = f"{amounts[earnings[0]]} IS NULL"
    columns = {name: f"a{index}" for index, name in enumerate(amounts)}
    values = {column: amounts[name] for name, column in columns.items()}
    all_rows, rejected = create_typed_rows(
        context, facts, values | ({"key": facts.key()} if layout.key else {})
    )
    row_sum = _sum(f"coalesce({column}, 0)" for column in columns.values())
    labels = [label for label in _LABEL_FACTS if label in facts.sql]
    total_rows = drop_total_rows(context.db, all_rows, labels, row_sum)
    rows = f"(FROM {all_rows} WHERE reject_reason IS NULL)"

    income, written = _item_amounts(layout.income, columns), _item_amounts(layout.deductions, columns)
    counts = _count_signs(context.db, rows, {f'those of "{name}"': columns[name] for name in written})
    sign = deduction_sign(layout, facts.cells.label, counts)
    deductions = {
        name: positive_deduction_sql(amount, sign, _sum(written.values())) for name, amount in written.items()
    }
    tables = PayrollTables(
        _create_payslips(context, rows, layout, income, deductions),
        _create_items(context, rows, [*income.values(), *deductions.values()]),
        _create_rubrics(context, layout, [*income, *deductions]),
    )
    cells = {facts.column(name) or "": column for name, column in columns.items()}
    notes = [] if rejected else total_mismatch(facts.cells, cells, rows)
    return ParsedPay(tables, rejected, Counter({SkipReason.TOTAL.value: total_rows}), notes)


def _create_payslips(
    context: ReadContext, rows: str, layout: Layout, income: Mapping[str, str], deductions: Mapping[str, str]
) -> str:
    view = context.table("pay")
    outside = [amount for name, amount in income.items() if layout.income[name].outside_stated_net]
    context.db.execute(f"""
        CREATE VIEW {view} AS
        SELECT *, line AS payslip_number, 1 AS line_count, {_sum(income.values())} AS gross,
            {f"{_sum(outside)} AS outside_stated_net," if outside else ""}
            {_sum(deductions.values())} AS deductions
        FROM {rows}
    """)
    return view


def _create_items(context: ReadContext, rows: str, amounts: Iterable[str]) -> str:
    """A view of the nonzero `amounts` of each row. An amount's position is its `rubric_number`."""
    view = context.table("items")
    items = " UNION ALL ".join(
        f"SELECT line AS payslip_number, {number} AS rubric_number, ({amount})::{MONEY} AS amount FROM {rows}"
        for number, amount in enumerate(amounts)
    )
    context.db.execute(f"CREATE VIEW {view} AS FROM ({items}) WHERE amount <> 0")
    return view


def _create_rubrics(context: ReadContext, layout: Layout, names: Iterable[str]) -> str:
    table, declared = context.table("rubrics"), layout.income | layout.deductions
    context.db.execute(f"""
        CREATE TABLE {table} (
            rubric_number BIGINT, rubric VARCHAR, kind VARCHAR, class VARCHAR, name VARCHAR, heading VARCHAR
        )
    """)
    rubrics = [
        (
            number,
            spellings(name)[0],
            "income" if name in layout.income else "deduction",
            declared[name].item_class,
        )
        for number, name in enumerate(names)
    ]
    context.db.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, nullif(?, ''), NULL, NULL)", rubrics)
    return table


def _item_amounts(items: Mapping[str, AmountColumn], columns: Mapping[str, str]) -> dict[str, str]:
    """SQL for each item that the table has: its column, less the columns of which it is a subtotal."""

    def parts(name: str) -> list[str]:
        return [whole(part) for part in items[name].includes]

    def whole(name: str) -> str:
        return f"coalesce({columns.get(name, 'NULL')}, {_sum(parts(name))})"

    return {name: f"({whole(name)} - {_sum(parts(name))})" for name in items if name in columns}


def _sum(amounts: Iterable[str]) -> str:
    return f"({' + '.join(amounts) or 0})::{MONEY}"


def _count_signs(db: Database, rows: str, columns: Mapping[str, str]) -> dict[str, list[int]]:
    counts = [f"[count(*) FILTER ({each} > 0), count(*) FILTER ({each} < 0)]" for each in columns.values()]
    found = db.execute(f"SELECT {', '.join(counts)} FROM {rows}").fetchall()[0] if counts else ()
    return dict(zip(columns, found, strict=True))
