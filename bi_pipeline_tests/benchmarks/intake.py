"""Reading a zipped payroll table and revenue files of growing size, beside pandas. All data is synthetic.

`--full` adds a payroll of 2.5 million rows and a revenue file of 50,000 series.
"""

import multiprocessing
import resource
import tempfile
import time
import zipfile
from decimal import Decimal
from pathlib import Path

import pandas as pd

from bi_pipeline.home import Home
from bi_pipeline.intake.archives import members
from bi_pipeline.intake.cells import load_cells
from bi_pipeline.intake.header import find_header
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.numbers import read_numbers
from bi_pipeline.intake.preview import previews
from bi_pipeline.revenue import extraction
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.warehouse.database import connect, literal
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.support import add, run

AMOUNTS = [f"VALOR {number} (R$)" for number in range(34)]
MONTHS = 120


def write_payroll(folder, rows):
    """As the Portal's pay file: 39 quoted columns in Windows-1252, most amounts zero, a footnote."""
    amounts = ", ".join(
        f"""format('{{}},{{:02d}}', hash(n, {at}) % 20000, hash({at}, n) % 100) AS "{name}\""""
        if at % 6 == 0
        else f"'0,00' AS \"{name}\""
        for at, name in enumerate(AMOUNTS)
    )
    people = (
        "2019 AS ANO, '01' AS MES, n AS ID, format('***.{:06d}-**', n % 999983) AS CPF, 'JOÃO ' || n AS NOME"
    )
    text, path = folder / "pay.csv", folder / "pay.zip"
    with connect() as db:
        db.execute(
            f"COPY (SELECT {people}, {amounts} FROM range({rows}) t(n)) "
            f"TO {literal(text)} (SEP ';', FORCE_QUOTE *)"
        )
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("pay.csv", "w", force_zip64=True) as packed,
        text.open(encoding="utf-8") as source,
    ):
        while block := source.read(2**24):
            packed.write(block.replace("\n", "\r\n").encode("cp1252"))
        packed.write(b'"(*) Verbas indenizat\xf3rias"\r\n')
    return path


def write_revenue(folder, series, wide):
    path = folder / f"revenue_{series}_{wide}.csv"
    rows = f"""
        SELECT 's' || s AS series, strftime(DATE '2010-01-01' + to_months(m::INT), '%Y-%m') AS month,
            ((hash(s, m) % 100000000) * 0.01)::DECIMAL(18,2) AS value
        FROM range({series}) a(s), range({MONTHS}) b(m) ORDER BY s, m"""
    with connect() as db:
        frame = db.sql(rows).df()
    (frame.pivot(index="month", columns="series", values="value") if wide else frame).to_csv(path, index=wide)
    return path


def payroll_by_intake(path):
    scratch = path.parent / "scratch"
    (member,) = members(InputFile(path), IntakeSettings(), scratch)
    with connect(scratch / "spill") as db:
        cells = load_cells(db, find_header(next(previews(member)), lambda keys: "cpf" in keys), scratch)
        numbers = read_numbers(cells, map(cells.column, AMOUNTS)).values()
        sums = db.sql(f"SELECT {', '.join(f'sum({each.value})' for each in numbers)} FROM {cells.view}")
        return sum(sums.fetchall()[0])


def payroll_by_pandas(path):
    frame = pd.read_csv(path, sep=";", decimal=",", encoding="cp1252", low_memory=False)
    return frame[AMOUNTS].sum().sum()


def revenue_by_intake(path):
    return extraction.read(InputFile(path), Home.open(path.parent))[0].value.sum()


def revenue_by_pandas(path):
    return pd.read_csv(path).select_dtypes("number").sum().sum()


def measured(read, path):
    started = time.process_time()
    total = read(path)
    # Kilobytes, as Linux counts them.
    return (
        Decimal(str(total)),
        time.process_time() - started,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    )


def compare(label, path, ours, theirs):
    results = []
    for read in (ours, theirs):
        # A fresh server's children start small, and so do their peaks.
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            results.append(pool.apply(measured, (read, path)))
    (total, *mine), (expected, *other) = results
    return [
        label,
        *(f"{figure:.2f}" for figure in (*mine, *other)),
        "yes" if abs(total - expected) < 1 else "NO",
    ]


def month_cost(folder):
    home = Home.open(folder / "home").create()
    add(home, "revenue", write_revenue(folder, 1000, wide=False))
    started = time.process_time()
    run(home, "revenue", "2010-01", "2019-12", step="revenue", workers=1)
    return (time.process_time() - started) / MONTHS


def main(argv):
    full = "--full" in argv
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for count in (100_000, 500_000, 2_500_000)[: 2 + full]:
            path = write_payroll(folder, count)
            rows.append(compare(f"payroll, {count:,} rows", path, payroll_by_intake, payroll_by_pandas))
        for count, wide in ((1000, False), (5000, False), (1000, True), (50_000, False))[: 3 + full]:
            label = f"revenue, {count:,} series × {MONTHS} months, {'wide' if wide else 'long'}"
            rows.append(
                compare(label, write_revenue(folder, count, wide), revenue_by_intake, revenue_by_pandas)
            )
        print_table(["File", "CPU s", "Peak GiB", "pandas CPU s", "pandas peak GiB", "Same sum"], rows)
        print(f"Extracting one month of 1,000 profiled series takes {month_cost(folder):.2f} s of CPU.")
