"""The real revenue series that the forecasting benchmarks share."""

import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ReadOptions
from bi_pipeline.month import Month
from bi_pipeline.revenue.batch import batch_from_rows
from bi_pipeline.revenue.distribution import total_interval
from bi_pipeline.revenue.extraction import read_dated

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
RECEITA, TREASURY = "revenue/arrecadacao-estado.csv", "revenue/rtn_serie_historica_fev22.xlsx"
DEVELOPMENT, HELD_OUT = (2010, 2019), (2015, 2023)


def data_file(name):
    if not (DATA / name).exists():
        sys.exit(f"This benchmark needs {name} in ../shared/data, beside the checkout.")
    return DATA / name


@cache
def read_batch(name, **options):
    file = InputFile(data_file(name), ReadOptions(**options))
    with tempfile.TemporaryDirectory() as folder:
        return batch_from_rows(read_dated(file, Home.open(folder))[0])


def read_treasury():
    """The Treasury's revenue accounts by their codes. 1.4.8.1 is only an "of which"."""
    by_code = {each.name.split()[0].rstrip("."): each for each in read_batch(TREASURY, sheet="1.2").series}
    return {code: each for code, each in by_code.items() if code.split(".")[0] == "1" and code != "1.4.8.1"}


def read_year(year):
    """150 series of 72 months that end with `year`, and the December before it."""
    return read_batch(f"benchmarks/revenue_{year}.csv").series, Month(year - 1, 12).index


def peers():
    try:
        from statsforecast import models
    except ImportError:
        sys.exit("This benchmark needs the `benchmark` dependency group. Run it with `make benchmark`.")
    return models


def bands(forecasts):
    return (np.array([getattr(each, name) for each in forecasts]) for name in ("point", "lower", "upper"))


def errors(whole, forecasts):
    """Each forecast of the last twelve months of `whole`, with errors over those of seasonal naive."""
    values = np.array([series.values for series in whole])
    actual, (point, lower, upper) = values[:, -12:], bands(forecasts)
    naive = np.abs(actual - values[:, -24:-12]).mean(axis=1)
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    least, most = np.transpose([total_interval(each, 12) for each in forecasts])
    return pd.DataFrame(
        {
            "error": np.abs(point - actual).mean(axis=1) / naive,
            "interval": (upper - lower + 40 * miss).mean(axis=1) / naive,
            "covered": (miss == 0).mean(axis=1),
            "total_covered": (least <= actual.sum(axis=1)) & (actual.sum(axis=1) <= most),
        }
    )
