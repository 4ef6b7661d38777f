"""Each payslip's items summed by class."""

import math
import re

from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.classes import DEDUCTION_CLASSES, INCOME_CLASSES
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import literal, read_sql
from bi_pipeline.warehouse.parquet import scan
from bi_pipeline.warehouse.schema import MONEY

CLASS_SUMS = {
    **INCOME_CLASSES,
    "thirteenth_advance": "An advance on the 13th salary.",
    **DEDUCTION_CLASSES,
    "thirteenth_returned": "The advance on the 13th salary, taken back as a deduction.",
}

# Thirty sums for each payslip of a federal month do not fit in memory, and spilling triples the time.
PAYSLIPS_PER_PASS = 400_000


def sum_items_by_class(context: StepContext) -> str:
    """A query with a row for each payslip that has items. A class that the payslip lacks is NULL."""
    db = context.db
    items = _items_query(context)
    found = db.execute(f"""
        SELECT DISTINCT class, kind, CASE WHEN class = 'pss' THEN rubric END FROM ({items})
        WHERE kind <> 'memo'
    """).fetchall()
    targets = {(item_class, kind): _target_sum(item_class, kind) for item_class, kind, _ in found}
    inss = ", ".join(literal(rubric) for *_, rubric in found if rubric and _names_only_inss(rubric))
    present = sorted({name for name, _ in targets.values() if name in CLASS_SUMS})
    # Each sum has an integer slot, which is much faster to compare than a class and a kind.
    slot_of = {name: slot for slot, name in enumerate(present)}
    slots = ", ".join(
        f"({literal(item_class)}, {literal(kind)}, {slot_of.get(name, -1)}, {negated})"
        for (item_class, kind), (name, negated) in targets.items()
    )
    sums = {
        **{name: f"CASE WHEN slot = {slot} THEN signed END" for name, slot in slot_of.items()},
        "known_income": "CASE WHEN slot >= 0 AND earned THEN amount END",
        "known_deduction": "CASE WHEN slot >= 0 AND NOT earned THEN amount END",
        "reversals": "CASE WHEN earned AND amount < 0 THEN -amount END",
    }
    [(payslips,)] = db.execute("SELECT count(*) FROM payslips").fetchall()
    paths = [
        context.scratch / f"sums-{n}.parquet" for n in range(math.ceil(payslips / PAYSLIPS_PER_PASS) or 1)
    ]
    for number, path in enumerate(paths):
        query = read_sql(
            __file__,
            "sql/item_sums.sql",
            items=items,
            is_inss=f"rubric IN ({inss})" if inss else "false",
            slots=slots or "('', '', -1, false)",
            sums=", ".join(f"sum({term})::{MONEY} AS {name}" for name, term in sums.items()),
            passes=len(paths),
            this_pass=number,
        )
        db.execute(f"COPY ({query}) TO {literal(path)} (FORMAT parquet)")
    absent = "".join(f", NULL::{MONEY} AS {name}" for name in CLASS_SUMS if name not in present)
    return f"SELECT *{absent} FROM ({scan(paths)})"


def _items_query(context: StepContext) -> str:
    """The items, with what was earned before the month that the payroll pays for as back pay."""
    # Some payrolls are dated a month after the one that they pay for.
    [(usual, earliest)] = context.db.execute(f"""
        SELECT arg_max(earned, (items, earned)), min(earned) FROM (
            SELECT coalesce(earned_month, '{context.month}') AS earned, count(*) AS items
            FROM payslip_items GROUP BY ALL
        )
    """).fetchall()
    paid_for = str(context.month - 1 if usual == str(context.month - 1) else context.month)
    if not earliest or earliest >= paid_for:
        return "FROM payslip_items"
    is_pay = f"(kind = 'income' OR class IN {tuple(set(INCOME_CLASSES) - {'thirteenth_advance'})})"
    arrears = f"CASE WHEN earned_month < '{paid_for}' AND {is_pay} THEN 'back_pay' ELSE class END"
    return f"SELECT * REPLACE ({arrears} AS class) FROM payslip_items"


def _names_only_inss(rubric: str) -> bool:
    return bool(re.search("inss|rgps", fold(rubric))) and not re.search("pss|rpps", fold(rubric))


def _target_sum(item_class: str, kind: str) -> tuple[str, bool]:
    """The sum that such items go into, and whether they are subtracted, as a deduction of basic pay is."""
    if (item_class, kind) == ("thirteenth_advance", "deduction"):
        return "thirteenth_returned", False
    return item_class, (item_class in INCOME_CLASSES) != (kind == "income")
