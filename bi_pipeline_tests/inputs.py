"""Tiny synthetic inputs, for tests of what surrounds the methods."""

from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.catalogue import built_in_trails

QUICK = '[revenue]\nmodel = "seasonal_naive"\n[mixture]\ncomponents = 2\nrestarts = 1\n'
"""Settings under which a month takes little time."""

_OTHER_TRAILS = [trail.name for trail in built_in_trails() if "above_ceiling" not in trail.name]
FEW_TRAILS = f"{QUICK}[audit]\ndisabled = {_OTHER_TRAILS}\n"
"""The same with the ceiling's trails alone, since each asset of a run costs time."""


def write_payroll(folder, month, *, people=30, top_pay=90_000):
    """Ordinary pay, and one person who by default is over the ceiling."""
    rows = [(f"{person:04d}", 5000 + 37 * person) for person in range(1, people)] + [("9999", top_pay)]
    lines = [f"{month},{person},Agency,Analysts,{gross}.00,{gross // 5}.00" for person, gross in rows]
    return _write(folder / f"payroll-{month}.csv", "month,person_id,agency,category,gross,deductions", lines)


def write_revenue(folder, first="2021-01", last="2024-06", *, changed=None, name="revenue.csv"):
    """One seasonal series. `changed` gives other values for some months."""
    months = Month.parse(first).through(Month.parse(last))
    values = {str(month): f"{1000 + 50 * month.month + month.index % 7}.00" for month in months}
    lines = [f"rents,{month},{value}" for month, value in (values | (changed or {})).items()]
    return _write(folder / name, "series,month,value", lines)


def _write(path, header, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([header, *lines, ""]), encoding="utf-8")
    return path
