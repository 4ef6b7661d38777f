"""Each payslip's items summed by class."""

import math

from bi_pipeline.payroll.classes import DEDUCTION_CLASSES, INCOME_CLASSES
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import literal
from bi_pipeline.warehouse.parquet import scan
from bi_pipeline.warehouse.schema import MONEY

CLASS_SUMS = {
    **INCOME_CLASSES,
    "thirteenth_advance": "An advance on the 13th salary.",
    **DEDUCTION_CLASSES,
    "thirteenth_returned": "The advance on the 13th salary, taken back as a deduction.",
}

# Some thirty sums for each payslip of a federal month outgrow the memory, and spilling them triples the time.
PAYSLIPS_PER_PASS = 400_000


def create_sums(context: StepContext) -> None:
    """Create the view `sums`: a row for each payslip that has items. A sum of nothing is NULL."""
    db = context.db
    found = db.execute("SELECT DISTINCT class, kind FROM payslip_items WHERE kind <> 'memo'").fetchall()
    places = {pair: _place(*pair) for pair in found}
    present = sorted({name for name, _ in places.values() if name in CLASS_SUMS})
    # Items meet each of the sums as a small number, which is far quicker to compare than two texts.
    numbers = {name: slot for slot, name in enumerate(present)}
    slots = ", ".join(
        f"({literal(item_class)}, {literal(kind)}, {numbers.get(name, -1)}, {turned})"
        for (item_class, kind), (name, turned) in places.items()
    )
    sums = {
        **{name: f"CASE WHEN slot = {slot} THEN signed END" for name, slot in numbers.items()},
        "known_income": "CASE WHEN slot >= 0 AND earned THEN amount END",
        "known_deduction": "CASE WHEN slot >= 0 AND NOT earned THEN amount END",
        "reversals": "CASE WHEN earned AND amount < 0 THEN -amount END",
    }
    [(payslips,)] = db.execute("SELECT count(*) FROM payslips").fetchall()
    paths = [
        context.scratch / f"sums-{n}.parquet" for n in range(math.ceil(payslips / PAYSLIPS_PER_PASS) or 1)
    ]
    for number, path in enumerate(paths):
        db.execute(f"""
            COPY (
                WITH slots(class, kind, slot, turned) AS (VALUES {slots or "('', '', -1, false)"}), items AS (
                    SELECT *, kind = 'income' AS earned, if(turned, -amount, amount) AS signed
                    FROM payslip_items JOIN slots USING (class, kind)
                    WHERE amount <> 0 AND hash(payslip_id) % {len(paths)} = {number}
                )
                SELECT payslip_id, {", ".join(f"sum({x})::{MONEY} AS {name}" for name, x in sums.items())},
                    count(CASE WHEN class = 'meal' AND earned AND amount > 0 THEN 1 END) AS meal_items,
                    bit_xor(hash(rubric)) AS rubric_set
                FROM items GROUP BY payslip_id
            ) TO {literal(path)} (FORMAT parquet)
        """)
    absent = "".join(f", NULL::{MONEY} AS {name}" for name in CLASS_SUMS if name not in present)
    db.execute(f"CREATE OR REPLACE TEMP VIEW sums AS SELECT *{absent} FROM ({scan(paths)})")


def _place(item_class: str, kind: str) -> tuple[str, bool]:
    """The sum that such items join, and whether they count against it, as a deduction of basic pay does."""
    if (item_class, kind) == ("thirteenth_advance", "deduction"):
        return "thirteenth_returned", False
    return item_class, (item_class in INCOME_CLASSES) != (kind == "income")
