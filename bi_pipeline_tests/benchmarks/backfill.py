"""Whole backfills of real data: by `bi-pipeline run`, side by side, and again in a shuffled order."""

import argparse
import random
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from bi_pipeline.home import Home
from bi_pipeline.warehouse.manifests import published_months
from bi_pipeline_tests.benchmarks._commands import measure_run, print_table
from bi_pipeline_tests.conftest import SHARED_DATA
from bi_pipeline_tests.support import DirectPipeline, table_digests

FILES = {
    "payroll": "payroll/dadosjusbr/paraiba_2018_2020.csv.gz",
    "revenue": "benchmarks/treasury_property_income.csv",
}


def run_in_order(root, branch, months):
    pipeline = DirectPipeline(Home.open(root), branch, workers=1)
    for month in months:
        pipeline.run(month)


def compare(branch, folder):
    forwards = Home.open(folder / "forwards").create()
    (forwards.root / "settings.toml").write_text('first_month = "1997-01"')
    shutil.copy(SHARED_DATA / FILES[branch], forwards.inbox(branch))
    shuffled = Home.open(shutil.copytree(forwards.root, folder / "shuffled"))

    first, again = measure_run(forwards), measure_run(forwards)
    months = published_months(forwards, branch)
    random.Random(0).shuffle(months)
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(run_in_order, [shuffled.root] * 2, [branch] * 2, [months[::2], months[1::2]]))

    expected, found = table_digests(forwards), table_digests(shuffled)
    filled = [name for name, (rows, _) in expected.items() if rows]
    different = [name for name in expected if expected[name] != found[name]]
    seconds = [f"{first.seconds:.0f}", f"{again.seconds:.1f}"]
    return [Path(FILES[branch]).name, len(months), *seconds, len(filled), ", ".join(different) or "none"]


def main(argv):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--branches", choices=list(FILES), nargs="+", default=list(FILES))
    rows = []
    for branch in parser.parse_args(argv).branches:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(compare(branch, Path(folder)))
    print_table(
        ["File", "Months", "Backfill, s", "Second run, s", "Tables", "That differ when shuffled"], rows
    )
    if any(row[-1] != "none" for row in rows):
        sys.exit("The order of the runs changed the tables.")
