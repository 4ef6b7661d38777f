"""Notes on a table as it was read: what was understood, and every amount that is not in the payslips."""

import re
from collections.abc import Collection, Iterable, Sequence

from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.rows import is_number
from bi_pipeline.payroll.sources.base import PayrollTables
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.amounts import ROUNDING, Item
from bi_pipeline.payroll.sources.tables.columns import spellings
from bi_pipeline.warehouse.database import Database

_MAX_NAMED = 8
_MONEY = r"[-+( ]*(R\$)?[-+( ]*[0-9., ]*[1-9][0-9., ]*"
_CENTS = r"\$|[.,]([0-9]{2}|[0-9]{4}|[1-9]|[0-9]+e0)[-)]?$"
_PAY_NAME = re.compile(r"(?i)^(sal|venc|grat|aux|adic|abono|indeniz|desconto|remun|subs|f[ée]rias|di[áa]ria)")


def quoted(names: Iterable[str]) -> str:
    listed = [f'"{spellings(name)[0]}"' for name in names]
    more = f" and {len(listed) - _MAX_NAMED} more" if len(listed) > _MAX_NAMED else ""
    return ", ".join(listed[:_MAX_NAMED]) + more


def possible_amounts(header: Header) -> list[str]:
    """The columns that hold no text in the first rows."""
    rows = [row for row in header.sample if len(row.filled) > 1]
    return [
        name
        for index, name in enumerate(header.names)
        if 2 * sum(any(map(str.isalnum, row.cell(index))) and not is_number(row.cell(index)) for row in rows)
        < max(len(rows), 1)
    ]


def unread_money_note(cells: Cells, read: Collection[str]) -> list[str]:
    """A note on the loaded columns that are not among `read`, and hold money in any row."""
    tests = {
        name: f"bool_or(CASE WHEN {key} NOT IN ('0,00', '0.00', '0') THEN "
        f"regexp_full_match({key}, '{_MONEY}(e0)?[-)]?')"
        + ("" if _PAY_NAME.match(name) else f" AND regexp_matches({key}, '{_CENTS}')")
        + " END)"
        for key, name in cells.names.items()
        if key not in read
    }
    found = (
        cells.db.execute(f"SELECT {', '.join(tests.values())} FROM {cells.view}").fetchall()[0]
        if tests
        else ()
    )
    unread = [name for name, has_money in zip(tests, found, strict=True) if has_money]
    note = f"{cells.label} has amounts that its layout does not read, in {quoted(unread)}."
    return [note] if unread else []


def item_notes(db: Database, rows: str, items: Sequence[Item], label: str, is_inferred: bool) -> list[str]:
    """Notes on the memos, and on each total that is not the sum of its parts."""
    notes = []
    for item in items:
        name = f"{label}: {quoted([item.name])}"
        if item.kind == "memo" and (found := _count(db, rows, f"abs({item.amount})")):
            notes.append(f"{name} is not counted as pay, but kept as a memo. It has amounts {found}.")
        if item.shortfall and (found := _count(db, rows, item.shortfall)):
            outcome = (
                "The parts count."
                if item.column.never_negative
                else "The total counts, and the difference is a negative item. If the total leaves a part "
                "out, take that part out of its includes."
            )
            notes.append(f"{name} is below the sum of its parts {found}. {outcome}")
        if item.shortfall and is_inferred and (found := _count(db, rows, item.amount)):
            notes.append(
                f"{name} is above the sum of its parts {found}. The total counts, and is taken to include "
                f"{quoted(item.column.includes)}."
            )
    return notes


def _count(db: Database, rows: str, amount: str) -> str:
    query = f"SELECT count(*), min(line), sum({amount}) FROM {rows} WHERE {amount} > {ROUNDING}"
    [(count, line, total)] = db.execute(query).fetchall()
    return f"in {count:,} of the rows, from line {line}: R$ {total:,.2f} in all" if count else ""


def describe(db: Database, layout: Layout, tables: PayrollTables, label: str) -> list[str]:
    """What an inferred layout takes each column for, and how far the file's own sums bear that out."""
    facts = (
        f"{fact} from {quoted(names)}"
        for fact, sources in layout.columns.items()
        if (names := [name for source in sources for name in source.column])
    )
    notes = [f"Understood in {label}: {'; '.join(facts)}."]
    amounts = layout.income | layout.deductions
    lists = {
        "Earnings": [name for name, each in layout.income.items() if not each.includes],
        "Deductions": [name for name, each in layout.deductions.items() if not each.includes],
        "Totals, of which only what the parts leave is an item": [
            n for n, each in amounts.items() if each.includes
        ],
        "Counted, though outside the stated net": [
            n for n, each in amounts.items() if each.outside_stated_net
        ],
    }
    if sentences := [f"{title}: {quoted(names)}." for title, names in lists.items() if names]:
        notes.append(" ".join(sentences))
    return [*notes, _proof(db, layout, tables)]


def _proof(db: Database, layout: Layout, tables: PayrollTables) -> str:
    if layout.derive_deductions:
        listed = (
            "The deductions that it lists do not explain" if layout.deductions else "No deduction explains"
        )
        return (
            f"{listed} the net, so what is missing counts as a deduction. The net then proves nothing: "
            "check the earnings above."
        )
    if "stated_net" not in layout.columns:
        [(deductions,)] = db.execute(f"SELECT sum(deductions) FROM {tables.payslips}").fetchall()
        return "It states no net to check the reading against" + (
            "." if deductions else ", and no deductions."
        )
    outside = "outside_stated_net" if "outside_stated_net" in db.sql(f"FROM {tables.payslips}").columns else 0
    [(holds, count)] = db.execute(f"""
        SELECT count(*) FILTER (abs(gross - deductions - {outside} - stated_net) <= 0.01), count(stated_net)
        FROM {tables.payslips}
    """).fetchall()
    doubt = " Check the reading before you rely on the findings." if holds < 0.9 * count else ""
    return f"Earnings less deductions give the stated net in {holds:,} of {count:,} payslips.{doubt}"
