"""SQL for the items of a wide table's row: its columns with their usual sign, and what their totals leave."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bi_pipeline.payroll.classes import UNKNOWN
from bi_pipeline.payroll.sources.layout import AmountColumn, Layout
from bi_pipeline.payroll.sources.tables.signs import deduction_sign, positive_deduction_sql
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.schema import MONEY

DERIVED = "Deductions that are not itemised"
ROUNDING = "0.02"
"""How far a total may be from its parts, if each was rounded by itself."""


@dataclass(frozen=True)
class Item:
    name: str
    kind: str
    amount: str
    column: AmountColumn
    shortfall: str | None = None
    """For a total, SQL for how far it is below its parts."""


def row_items(db: Database, rows: str, layout: Layout, columns: Mapping[str, str], label: str) -> list[Item]:
    """`columns` has the column of `rows` for each of the layout's amounts that the table has."""
    declared = layout.income | layout.deductions
    written = {
        name: f"(-{columns[name]})" if declared[name].negated else columns[name]
        for name in declared
        if name in columns
    }
    deductions = {name: amount for name, amount in written.items() if name in layout.deductions}
    sign = deduction_sign(layout, label, _count_signs(db, rows, deductions))

    def whole(name: str, amounts: Mapping[str, str]) -> str:
        return f"coalesce({amounts.get(name, 'NULL')}, {parts(name, amounts)})"

    def parts(name: str, amounts: Mapping[str, str]) -> str:
        return sum_sql(
            ("" if (part in layout.income) == (name in layout.income) else "-") + whole(part, amounts)
            for part in declared[name].includes
        )

    included = {part for name in layout.deductions for part in declared[name].includes}
    payslip_sum = sum_sql(whole(name, written) for name in layout.deductions if name not in included)
    usual = written | {
        name: positive_deduction_sql(each, sign, payslip_sum) for name, each in deductions.items()
    }
    items = []
    for name in written:
        column, rest = declared[name], f"({whole(name, usual)} - {parts(name, usual)})"
        amount = f"if({rest} < -{ROUNDING}, 0, {rest})" if column.never_negative else rest
        kind = "income" if name in layout.income else "deduction"
        items.append(Item(name, kind, amount, column, f"-{rest}" if column.includes else None))
    if layout.derive_deductions:
        computed = net_sql(item for item in items if not item.column.outside_stated_net)
        rest = f"coalesce({computed} - stated_net, 0)"
        # Beside stated deductions, a net that is too high is left to show as a finding.
        amount = f"greatest({rest}, 0)" if deductions else rest
        items.append(Item(DERIVED, "deduction", amount, AmountColumn(item_class=UNKNOWN)))
    memos = (name for name in layout.memos if name in columns)
    return [*items, *(Item(name, "memo", columns[name], AmountColumn(item_class=UNKNOWN)) for name in memos)]


def sum_sql(amounts: Iterable[str]) -> str:
    return f"({' + '.join(amounts) or 0})::{MONEY}"


def net_sql(items: Iterable[Item]) -> str:
    return sum_sql(item.amount if item.kind == "income" else f"-({item.amount})" for item in items)


def _count_signs(db: Database, rows: str, columns: Mapping[str, str]) -> dict[str, list[int]]:
    counts = [f"[count(*) FILTER ({each} > 0), count(*) FILTER ({each} < 0)]" for each in columns.values()]
    found = db.execute(f"SELECT {', '.join(counts)} FROM {rows}").fetchall()[0] if counts else ()
    return {f'those of "{name}"': pair for name, pair in zip(columns, found, strict=True)}
