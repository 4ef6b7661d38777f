"""`bi-pipeline run` on a synthetic federal month, beside DuckDB alone parsing the same fita into Parquet.

The largest fita takes 19 GB of the temporary folder for each month, while it is measured.
"""

import argparse
import sys
import tempfile
import tomllib

from bi_pipeline.flow.code_version import PACKAGE
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.sample.payroll import SyntheticPayroll, write_fita, write_portal
from bi_pipeline_tests.benchmarks._commands import measure, measure_run, print_table, step_seconds
from bi_pipeline_tests.support import query

MONTH = Month(2025, 3)
FIELDS_BY_RECORD = {
    "1": ["name", "cpf", "birth_date", "dependants"],
    "2": ["regime", "situation", "weekly_hours", "post", "entry_date", "exit_date", "death_date"],
    "3": ["kind", "rubric", "amount"],
    "4": ["gross", "deductions", "stated_net", "item_count"],
}
NUMBERS = {"amount", "gross", "deductions", "item_count"}


def parse_with_duckdb(fita, parquet):
    """One pass that cuts out the fields that the pipeline loads. It joins, checks and hashes nothing."""
    layout = tomllib.loads(
        (PACKAGE / "payroll/sources/layouts/fita-espelho.toml").read_text(encoding="utf-8")
    )
    cut = {
        name: f"substr(line, {start}, {width})"
        for name, (start, width) in layout["fita"]["positions"].items()
    }
    columns = [
        f"CASE WHEN record = '{record}' THEN {cut[name]}{'::BIGINT' if name in NUMBERS else ''} END AS {name}"
        for record, names in FIELDS_BY_RECORD.items()
        for name in names
    ]
    statement = f"""
        SET preserve_insertion_order = false;
        COPY (SELECT substr(line, 18, 1) AS record, {cut["person_id"]} AS person_id, {", ".join(columns)}
              FROM read_csv('{fita}', columns = {{'line': 'VARCHAR'}}, header = false, auto_detect = false,
                            delim = '\x1f', quote = '', escape = '', encoding = 'latin-1'))
        TO '{parquet}'"""
    return measure([sys.executable, "-c", "import duckdb, sys; duckdb.execute(sys.argv[1])", statement])


def write(source, home, payroll, month):
    if source == "fita":
        return write_fita(home.inbox("payroll") / f"synthetic-{month}.txt", payroll.payslips(month))
    name = f"{month.year}{month.month:02d}_synthetic.zip"
    return write_portal(home.inbox("payroll") / name, payroll, month)


def one_month(source, home, payroll, month):
    path, before = write(source, home, payroll, month), step_seconds(home)
    parse = parse_with_duckdb(path, home.root / "parsed.parquet").seconds if source == "fita" else None
    run = measure_run(home)
    [counts] = query(
        home,
        f"""SELECT count(*), (SELECT count(*) FROM payslip_items WHERE month = '{month}'),
                count(DISTINCT category), (SELECT count(*) FROM findings WHERE month = '{month}')
            FROM payslips WHERE month = '{month}'""",
    )
    row = [
        f"{source} of {month}, {path.stat().st_size / 1e9:.2f} GB",
        *(f"{count:,}" for count in counts),
        f"{run.seconds:.0f}",
        *([f"{parse:.0f}", f"{run.seconds / parse:.2f}"] if parse else ["", ""]),
        f"{run.peak_gib:.2f}",
        f"{(home.reports / str(month) / 'audit.html').stat().st_size / 1e6:.1f}",
    ]
    steps = step_seconds(home) - before
    steps["start-up, hashing, first look, Dagster"] = run.seconds - steps.total()
    return row, steps


def main(argv):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[250_000, 2_500_000])
    parser.add_argument("--sources", choices=["fita", "portal"], nargs="+", default=["fita", "portal"])
    parser.add_argument("--months", type=int, default=1, help="months in a row; the later ones have history")
    options = parser.parse_args(argv)
    months = MONTH.through(MONTH + options.months - 1)
    columns = ["File", "Payslips", "Items", "Categories", "Findings", "Run, s", "DuckDB alone, s", "Ratio"]
    for source in options.sources:
        measured = []
        for size in options.sizes:
            with tempfile.TemporaryDirectory() as folder:
                home = Home.open(folder).create()
                measured.append([one_month(source, home, SyntheticPayroll(size), month) for month in months])
        print_table([*columns, "Peak, GiB", "Page, MB"], [row for each in measured for row, _ in each])
        smallest, largest = ([steps for _, steps in measured[end]] for end in (0, -1))
        growth, slower = options.sizes[-1] / options.sizes[0], largest[-1].total() / smallest[-1].total()
        print(f"{growth:.0f} times the payslips take {slower:.1f} times as long.\n")
        print_table(
            ["Step", *(f"{month}, s" for month in months)],
            [(name, *(f"{steps[name]:.1f}" for steps in largest)) for name, _ in largest[-1].most_common()],
        )
