"""Small synthetic payrolls, and steps' tables read without publishing a month."""

import duckdb
import numpy as np

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.catalogue import built_in_trails
from bi_pipeline_tests.support import DirectPipeline, configure


def clerks(count, pay=5000, category="clerks", seed=0):
    """Rows of category, gross and deductions, spread around `pay`."""
    random = np.random.default_rng(seed)
    gross = pay * random.lognormal(0, 0.1, count)
    return [(category, g, g * rate) for g, rate in zip(gross, random.normal(0.2, 0.01, count), strict=True)]


def drop(home, month, rows):
    """Put a month in the inbox. A row's position is its person."""
    lines = [f"{month},{n:05d},{category},{g:.2f},{d:.2f}\n" for n, (category, g, d) in enumerate(rows)]
    path = home.inbox("payroll") / f"{month}.csv"
    path.write_text("month,person_id,category,gross,deductions\n" + "".join(lines), encoding="utf-8")


def lean_home(root, flags="false", settings=""):
    """A home with small mixtures and one trail, which flags the payslips that meet the condition `flags`."""
    home = Home.open(root).create()
    home.trails.mkdir(exist_ok=True)
    (home.trails / "own.sql").write_text(
        "-- title: Own\n-- legal basis: None\n-- severity: low\n-- needs: gross\n"
        f"SELECT payslip_id, 1 AS amount_at_stake, 'Flagged.' AS reason FROM audited WHERE {flags}"
    )
    disabled = [trail.name for trail in built_in_trails()]
    lean = f"audit.disabled = {disabled}\nmixture.components = 4\nmixture.restarts = 2\n"
    return configure(home, lean + settings)


def table(home, month, step, workers=1):
    """A step's first table. A row about a payslip gets its person, category and gross."""
    pipeline = DirectPipeline(home, "payroll", workers=workers)
    rows, payslips = (
        duckdb.read_parquet(str(pipeline.build(name, Month.parse(month)).folder / f"{name}.parquet")).df()
        for name in (step, "payslips")
    )
    if "payslip_id" not in rows:
        return rows
    beside = payslips[["payslip_id", *(c for c in ("person_id", "category", "gross") if c not in rows)]]
    return rows.merge(beside, on="payslip_id").sort_values("person_id", ignore_index=True)
