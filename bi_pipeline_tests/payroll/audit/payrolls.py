"""Tiny payrolls, written as the tables that extraction gives, and audited in memory."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa

from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.catalogue import built_in_trails
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.audit.facts import build_payslip_facts
from bi_pipeline.payroll.audit.trail import FIELDS, IMPLIED_FIELDS
from bi_pipeline.payroll.classes import DEDUCTION_CLASSES
from bi_pipeline.payroll.law import load_law
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.tables.payslips import PAYROLL_FILES, PAYSLIP_ITEMS, PAYSLIPS
from bi_pipeline.warehouse.tables.registries import REGISTRY_FILES, REGISTRY_MATCHES, WATCHED_ITEMS

MONTH = "2025-03"
TRAILS = {trail.name: trail for trail in built_in_trails()}
_USUAL = {
    "agency": "A",
    "category": "analyst",
    "status": "active",
    "bond": "statutory",
    "payslip_type": "normal",
    "dependants": 0,
    "file": "a.csv",
}
_ODD_ITEMS = {
    "unknown_income": ("income", "unknown"),
    "unknown_deduction": ("deduction", "unknown"),
    "thirteenth_returned": ("deduction", "thirteenth_advance"),
}
_JOINED = {table.name: table for table in (REGISTRY_MATCHES, WATCHED_ITEMS)}


@dataclass(frozen=True)
class Hit:
    payslip: int
    """Its place among the payslips given."""
    amount: Decimal
    reason: str
    facts: str


def audit(trail, *payslips, month=MONTH, language="en", law=None, fields=FIELDS, chosen="true"):
    """The hits and the statuses of one trail. A payslip is a dict of columns and of amounts by class.

    Under `registry_matches` and `watched_items`, it may list its rows of those tables.
    """
    trail = TRAILS[trail] if isinstance(trail, str) else trail
    with _database().cursor() as db, TemporaryDirectory() as scratch:
        context = StepContext(Month.parse(month), db, Path(scratch))
        _load(context, payslips, sorted(fields - IMPLIED_FIELDS - {"history"}))
        engine = Audit((trail,), law or _law(), language)
        result = engine.run(context, f"SELECT payslip_id FROM payslip_facts WHERE {chosen}")
        rows = db.sql(f"SELECT payslip_id::INT, amount_at_stake, reason, facts FROM {result.hits}").fetchall()
    return [Hit(*row) for row in sorted(rows)], result.statuses


def hits(trail, *payslips, **options):
    found, statuses = audit(trail, *payslips, **options)
    assert {status.status for status in statuses} == {"ran"}, statuses
    return found


def at_stake(trail, *payslips, **options):
    """The amount of each finding, by the payslip's place."""
    return {hit.payslip: float(hit.amount) for hit in hits(trail, *payslips, **options)}


@cache
def _database():
    return connect(threads=1)


_law = cache(load_law)


def _load(context, payslips, fields):
    db, rows, items = context.db, [], []
    for place, given in enumerate(payslips):
        own = list(_items(str(place), given))
        gross, deductions = (sum(i["amount"] for i in own if i["kind"] == k) for k in ("income", "deduction"))
        person = {"person_key": given.get("person_id", f"p{place}"), "person_id": f"p{place}"}
        totals = {"gross": gross, "deductions": deductions, "net": gross - deductions}
        rows.append({"month": str(context.month), "payslip_id": place, **_USUAL, **person, **totals, **given})
        items += own
    _load_registries(db, payslips)
    files = [{"file": file, "source": "plain", "fields": fields} for file in {row["file"] for row in rows}]
    _create(db, "every_payslip", PAYSLIPS, rows)
    _create(db, "payslip_items", PAYSLIP_ITEMS, items)
    _create(db, "payroll_files", PAYROLL_FILES, files)
    for place, month in enumerate(sorted({row["month"] for row in rows})):
        db.execute(f"CREATE OR REPLACE TEMP VIEW payslips AS FROM every_payslip WHERE month = '{month}'")
        for table, query in build_payslip_facts(context).tables.items():
            query = f"SELECT *, '{month}' AS month FROM ({query})" if table.internal else query
            start = "INSERT INTO all_{}" if place else "CREATE TEMP TABLE all_{} AS"
            db.execute(f"{start.format(table.name)} {query}")
    for name in ("payslip_facts", "payslip_scopes"):
        db.execute(f"CREATE TEMP VIEW {name} AS FROM all_{name} WHERE month = '{context.month}'")
        db.execute(f"CREATE TEMP VIEW earlier_{name} AS FROM all_{name} WHERE month < '{context.month}'")


def _load_registries(db, payslips):
    tables = {
        table: [
            {"payslip_id": place, **row} for place, each in enumerate(payslips) for row in each.get(name, ())
        ]
        for name, table in _JOINED.items()
    }
    names = {row.get("registry", "watch_list") for rows in tables.values() for row in rows}
    if names:
        for table, rows in (tables | {REGISTRY_FILES: [{"registry": name} for name in names]}).items():
            _create(db, table.name, table, rows)


def _items(payslip_id, given):
    for name, amounts in given.items():
        if name not in (*PAYSLIPS.column_names, *_JOINED):
            assert name in FIELDS or name in _ODD_ITEMS, name
            kind, item_class = _ODD_ITEMS.get(name) or (
                "deduction" if name in DEDUCTION_CLASSES else "income",
                name,
            )
            for amount in amounts if isinstance(amounts, list) else [amounts]:
                item = {"rubric": name, "kind": kind, "class": item_class, "amount": Decimal(f"{amount:.2f}")}
                yield {"payslip_id": payslip_id, **item}


def _create(db, name, table, rows):
    def cell(value):
        return value if value is None or isinstance(value, list) else str(value)

    db.register("given", pa.table({key: [cell(row.get(key)) for row in rows] for key in table.column_names}))
    columns = ", ".join(f'"{column.name}"::{column.type} AS "{column.name}"' for column in table.columns)
    db.execute(f"CREATE TEMP TABLE {name} AS SELECT {columns} FROM given")
