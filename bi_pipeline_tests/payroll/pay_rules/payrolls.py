"""Small synthetic payrolls, each an agency, so that one run of the rules serves many tests."""

from collections import defaultdict
from pathlib import Path

import pyarrow as pa

from bi_pipeline.month import Month
from bi_pipeline.payroll.pay_rules.monthly import learn_pay_rules
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.tables.pay_rules import PAY_RULE_DEPARTURES, PAY_RULES
from bi_pipeline.warehouse.tables.payslips import PAYSLIP_ITEMS, PAYSLIPS

MONTH = Month(2025, 8)
STEPS = [3120.45, 4480.10, 6015.77, 8920.00]
CLASSES = {
    **{"basic": "basic_pay", "seniority": "personal_advantage", "hazard": "unhealthy_allowance"},
    **{"position": "position", "birth": "occasional", "pay": "unknown", "allowances": "indemnity"},
    **{name: name for name in ("bonus", "meal", "abono", "overtime", "holiday", "pss")},
}


def graded(count=200):
    """People on a scale of four grades. Each is a dictionary of payslip columns and of items."""
    return [{"post": "Técnico", "grade": f"C-{n % 4 + 1}", "basic": STEPS[n % 4]} for n in range(count)]


def individual(count=200):
    """People whose pay is all different."""
    return [{"post": "Técnico", "basic": round(3000 + 41.37 * n + 0.173 * n * n, 2)} for n in range(count)]


def copy(people, **factors):
    return [
        {key: value * factors[key] if key in factors else value for key, value in each.items()}
        for each in people
    ]


class Audited:
    """The rules and departures of `agencies`: for each, its months' people, the audited month last."""

    def __init__(self, agencies, language="en", month=MONTH):
        payslips, items = [], []
        for agency, months in agencies.items():
            for age, people in enumerate(reversed(months)):
                for number, person in enumerate(people):
                    key = {"month": str(month - age), "payslip_id": f"{agency}/{number}"}
                    facts = {name: value for name, value in person.items() if name not in CLASSES}
                    own = {"agency": agency, "category": person["post"], "person_id": str(number), "gross": 1}
                    payslips.append(key | own | facts)
                    items += (key | item for item in _items(person))
        with connect(threads=1) as db:
            for table, rows in ((PAYSLIPS, payslips), (PAYSLIP_ITEMS, items)):
                db.register("given", pa.Table.from_struct_array(pa.array(rows)))
                db.execute(f"""
                    CREATE TABLE all_{table.name} AS {table.empty_query()};
                    INSERT INTO all_{table.name} BY NAME FROM given;
                    CREATE VIEW {table.name} AS FROM all_{table.name} WHERE month = '{month}';
                    CREATE VIEW earlier_{table.name} AS FROM all_{table.name} WHERE month < '{month}'
                """)
            self.tables = learn_pay_rules(StepContext(month, db, Path()), language).tables
        self.rules, self.departures = defaultdict(list), defaultdict(dict)
        for rule in _rows(self.tables[PAY_RULES]):
            self.rules[rule["agency"]].append(rule)
        for row in _rows(self.tables[PAY_RULE_DEPARTURES]):
            agency, number = row["payslip_id"].split("/")
            assert int(number) not in self.departures[agency], "one error is one departure"
            self.departures[agency][int(number)] = row


def _items(person):
    """An item is an amount, or a list of lines, each an amount and the month in which it was earned."""
    for rubric in person.keys() & CLASSES.keys():
        lines = person[rubric] if isinstance(person[rubric], list) else [(person[rubric], None)]
        for amount, earned in lines:
            kind = "deduction" if rubric == "pss" else "income"
            line = {"rubric": rubric, "kind": kind, "class": CLASSES[rubric]}
            yield line | {"amount": float(round(amount, 2)), "earned_month": earned}


def _rows(table):
    return [] if isinstance(table, str) else table.to_pylist()
