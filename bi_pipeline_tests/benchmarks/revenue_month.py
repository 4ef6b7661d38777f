"""One monthly run over the Receita series, beside the time that AutoETS needs to forecast them once."""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.revenue.models.auto.preprocessing import WINDOW
from bi_pipeline.warehouse.database import cores
from bi_pipeline_tests.benchmarks._commands import measure_run, print_table, step_seconds
from bi_pipeline_tests.benchmarks._revenue import RECEITA, data_file, peers, read_batch
from bi_pipeline_tests.support import add

MONTH = Month(2024, 12)
PEER_EVERY = 12


def main(argv):
    parser = argparse.ArgumentParser("revenue_month", description=__doc__)
    parser.add_argument("--full", action="store_true", help="AutoETS on every series; ten times the series")
    full = parser.parse_args(argv).full
    peers()
    batch = read_batch(RECEITA).series
    # The peer is spared the series that are no longer collected and those that are constant.
    live = [each for each in batch if each.end == MONTH.index and len(set(each.values[each.observed])) > 12]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds, steps = _run(folder / "receita", data_file(RECEITA))
        rows = [[f"`run {MONTH}`, to the report", len(batch), f"{seconds:.1f}", ""]]
        for label, months in (("whole history", 0), (f"last {WINDOW} months", WINDOW)):
            theirs = _auto_ets(live, months, 1 if full else PEER_EVERY)
            rows.append([f"AutoETS, {label}", len(live), f"{theirs:.1f}", f"{seconds / theirs:.2f}"])
        print_table([f"On {cores()} cores", "Series", "Seconds", "The run over this"], rows)
        if not full:
            print(f"AutoETS ran on one series in {PEER_EVERY}, and its time was multiplied.\n")
        print_table(["Step", "Seconds"], [[step, f"{taken:.1f}"] for step, taken in steps.most_common()])
        _growth(folder, batch if full else batch[::10])


def _run(root, file):
    home = Home.open(root).create()
    add(home, "revenue", file)
    return measure_run(home, MONTH).seconds, step_seconds(home)


def _forecast(values):
    with warnings.catch_warnings(action="ignore"):
        peers().AutoETS(season_length=12).forecast(values, 12, level=[95])


def _auto_ets(live, months, every):
    histories = [series.values[series.observed][-months:] for series in live[::every]]
    with Parallel(cores()) as parallel:
        parallel(delayed(_forecast)(values[-24:]) for values in histories[: 4 * cores()])
        started = time.perf_counter()
        parallel(delayed(_forecast)(values) for values in histories)
    return (time.perf_counter() - started) * len(live) / len(histories)


def _growth(folder, batch):
    """The larger file holds each series ten times over, at different sizes."""
    rows = []
    for copies in (1, 10):
        file = folder / f"copies_{copies}.csv"
        pd.concat(_rows(series, copy) for series in batch for copy in range(copies)).to_csv(file, index=False)
        seconds, steps = _run(folder / file.stem, file)
        rows.append([len(batch) * copies, seconds, steps["revenue_forecasts"]])
    rows.append(["ratio", rows[1][1] / rows[0][1], rows[1][2] / rows[0][2]])
    table = [[size, f"{whole:.1f}", f"{fitting:.1f}"] for size, whole, fitting in rows]
    print_table(["Series", "Whole run, s", "revenue_forecasts, s"], table)


def _rows(series, copy):
    months = [series.frequency.label(period) for period in series.periods[series.observed]]
    values = (series.values[series.observed] * (1 + copy / 10)).round(2)
    return pd.DataFrame({"series": f"{series.name} ({copy})", "month": months, "value": values})
