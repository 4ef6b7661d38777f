"""Learning a month's rules and checking its items against them. The table work is in `sql/`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.payroll.pay_rules.model import Departure, Rubric, Rule
from bi_pipeline.payroll.pay_rules.parameters import PARAMETERS, USUAL_BASE
from bi_pipeline.payroll.pay_rules.rates import fit_rate
from bi_pipeline.warehouse.database import Database, read_sql

EARLIER_MONTHS = 3
# Agencies are taken this many payslips at a time, which bounds the memory.
BATCH_PAYSLIPS = 200_000

_CHECKS = (
    *("sql/scales.sql", "sql/rates.sql", "sql/histories.sql", "sql/own_amounts.sql", "sql/lists.sql"),
    *("sql/one_offs.sql", "sql/entitlements.sql"),
)
_RUBRICS = "SELECT rubric, agency, kind, name, class, total FROM rubrics"


def learn(db: Database, month: Month) -> Iterator[tuple[list[Rule], list[Departure]]]:
    """Each batch's rules and departures, from `payslips`, `payslip_items` and their `earlier_` views."""
    calendar = {
        "days": month.last_day.day,
        "days_before": (month - 1).last_day.day,
        "thirteenth_due": month.month in (6, 7, 11, 12),
    }
    _run(db, "sql/macros.sql", **calendar)
    for batch in _number_batches(db):
        _run(db, "sql/items.sql", batch=batch, month=month)
        rubrics = {key: Rubric(*row) for key, *row in db.execute(_RUBRICS).fetchall()}
        _fit_rates(db, rubrics)
        for name in (*_CHECKS, "sql/allowances.sql", "sql/breaches.sql"):
            _run(db, name, **calendar)
        yield _read_results(db, rubrics)


def _read_results(db: Database, rubrics: dict[int, Rubric]) -> tuple[list[Rule], list[Departure]]:
    found = _rows(_run(db, "sql/departures.sql"))
    rules = {}
    for row in _rows(_run(db, "sql/rules.sql")):
        key = row["kind"], row["rubric"], row.pop("cell")
        row["rubric"], row["base"] = rubrics[row["rubric"]], [rubrics[part] for part in row["base"] or ()]
        rules[key] = Rule(**row)
    departures = []
    for row in found:
        rule = rules[row.pop("kind"), row.pop("rubric"), row.pop("cell")]
        departures.append(Departure(rule=rule, **row))
    return list(rules.values()), departures


def _run(db: Database, name: str, **parts: object) -> Database:
    return db.execute(read_sql(__file__, name, **PARAMETERS, **parts))


def _rows(result: Database) -> list[dict[str, Any]]:
    names = [name for name, *_ in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def _number_batches(db: Database) -> list[int]:
    """Create `agency_batches`. Rules never cross agencies, so each batch is learned alone."""
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE agency_batches AS
        SELECT agency, sum(count(*)) OVER (ORDER BY agency) // {BATCH_PAYSLIPS} AS batch
        FROM (
            SELECT coalesce(agency, '') AS agency FROM payslips
            WHERE payslip_type IS DISTINCT FROM 'supplementary'
        )
        GROUP BY agency
    """)
    return [
        batch for (batch,) in db.execute("SELECT DISTINCT batch FROM agency_batches ORDER BY 1").fetchall()
    ]


def _fit_rates(db: Database, rubrics: dict[int, Rubric]) -> None:
    """Create `fitted_rates`: the base and the rates of each rubric that is a percentage."""
    import pyarrow as pa

    sample = _run(db, "sql/rate_samples.sql").fetchnumpy()
    targets, starts = np.unique(sample["target"], return_index=True)
    fitted = []
    for target, start, end in zip(targets.tolist(), starts, [*starts[1:], None], strict=False):
        _, first, rows = np.unique(sample["slip"][start:end], return_index=True, return_inverse=True)
        keys, columns = np.unique(sample["rubric"][start:end], return_inverse=True)
        others = np.zeros((len(first), len(keys)))
        others[rows, columns] = sample["amount"][start:end]
        parts = [rubrics[key] for key in keys.tolist()]
        rule = fit_rate(
            np.asarray(sample["paid"][start:end][first], np.float64),
            others,
            usual_base=np.array([part.item_class in USUAL_BASE for part in parts]),
            summable=np.array([part.kind == "income" for part in parts]),
        )
        # Two items that go together are each a rate of the other. The larger in all is the base.
        base = keys[rule.base].tolist() if rule else []
        if rule and (len(base) > 1 or (rubrics[base[0]].total, base[0]) > (rubrics[target].total, target)):
            fitted.append({"rubric": target, "base": base, "rates": rule.rates})
    schema = {"rubric": pa.uint64(), "base": pa.list_(pa.uint64()), "rates": pa.list_(pa.float64())}
    db.register("fitted_rates", pa.Table.from_pylist(fitted, pa.schema(schema)))
