"""The published payrolls in `../shared/data`, read with no layout, beside their expected totals."""

import csv
import tempfile
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from bi_pipeline.home import Home
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.conftest import SHARED_DATA
from bi_pipeline_tests.payroll.sources.files import extract, profile

FOLDER = SHARED_DATA / "payroll/published"
UNDATED = "2020-05"


def measure(name, expected):
    with tempfile.TemporaryDirectory() as scratch:
        home = Home.open(Path(scratch) / "home")
        options = {} if expected[0]["month"] else {"month": UNDATED}
        files = [profile(home, path, **options) for path in sorted((FOLDER / name).iterdir())]
        right, unknown, gross = 0, 0, 0
        for row in expected:
            month = row["month"] or UNDATED
            read = extract(
                home, *(file for file in files if month in map(str, file.profile.months)), month=month
            )
            right += read.totals == (int(row["payslips"]), row["gross"], row["deductions"] or "0.00")
            unclassified = "WHERE kind = 'income' AND class = 'unknown'"
            unknown += Decimal(read.rows("coalesce(sum(amount), 0)", "payslip_items", unclassified)[0][0])
            gross += Decimal(read.totals[1])
    return [name, f"{right} of {len(expected)}", f"{unknown / gross:.1%}"]


def main(argv):
    if not FOLDER.is_dir():
        print("Skipped: the published payrolls are not beside the checkout, in ../shared/data.")
        return
    with (FOLDER / "expected.csv").open(encoding="utf-8") as file:
        folders = groupby(csv.DictReader(file), lambda row: row["file"].partition("/")[0])
        rows = [measure(name, list(expected)) for name, expected in folders]
    print_table(["Payroll", "Months right to the cent", "Earnings unclassified"], rows)
