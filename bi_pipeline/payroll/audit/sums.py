"""Each payslip's items summed by class."""

import math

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
    found = db.execute("SELECT DISTINCT class, kind FROM payslip_items WHERE kind <> 'memo'").fetchall()
    targets = {pair: _target_sum(*pair) for pair in found}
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
            slots=slots or "('', '', -1, false)",
            sums=", ".join(f"sum({term})::{MONEY} AS {name}" for name, term in sums.items()),
            passes=len(paths),
            this_pass=number,
        )
        db.execute(f"COPY ({query}) TO {literal(path)} (FORMAT parquet)")
    absent = "".join(f", NULL::{MONEY} AS {name}" for name in CLASS_SUMS if name not in present)
    return f"SELECT *{absent} FROM ({scan(paths)})"


def _target_sum(item_class: str, kind: str) -> tuple[str, bool]:
    """The sum that such items go into, and whether they are subtracted, as a deduction of basic pay is."""
    if (item_class, kind) == ("thirteenth_advance", "deduction"):
        return "thirteenth_returned", False
    return item_class, (item_class in INCOME_CLASSES) != (kind == "income")
