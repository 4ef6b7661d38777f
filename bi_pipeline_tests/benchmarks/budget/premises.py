"""What knowing the year's inflation and activity beforehand would have gained."""

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.drivers import Driver
from bi_pipeline.revenue.projection import Projection
from bi_pipeline.revenue.runner import run_forecasts
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline_tests.benchmarks import _splits
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks._revenue import read_batch

# IBGE's real growth of GDP in percent, as third parties quote it.
_GDP = (
    3.2,
    4.0,
    6.1,
    5.1,
    -0.1,
    7.5,
    4.0,
    1.9,
    3.0,
    0.5,
    -3.5,
    -3.3,
    1.3,
    1.8,
    1.2,
    -3.3,
    4.8,
    3.0,
    3.2,
    3.4,
)
GDP = dict(enumerate(_GDP, start=2005))
YEARS, SERIES_A_YEAR = range(2012, 2025), 100


def measure():
    context = read_batch("revenue/bcdata.sgs.433.csv").context
    prices = Driver("ipca", {}, index=context.prices)
    paths = {"ipca": {year: prices.observed(year) for year in range(2010, 2025)}, "gdp": GDP}
    choices = {
        "None": ("auto", {}),
        "IPCA": ("auto", {"ipca": {"growth": paths["ipca"]}}),
        "GDP": ("auto", {"gdp": {"growth": GDP}}),
        "Both": ("auto", {name: {"growth": path} for name, path in paths.items()}),
        "Both, elasticities of 1": (
            "auto",
            {n: {"growth": p, "elasticity": {"*": 1}} for n, p in paths.items()},
        ),
        "Both, in `incremental`": ("incremental", {name: {"growth": path} for name, path in paths.items()}),
    }
    errors, totals = {name: [] for name in choices}, {name: [] for name in choices}
    for year in YEARS:
        origin, fits = Month(year - 1, 12).index, {}
        whole = _splits.sample(origin, SERIES_A_YEAR, past=96)
        known, values = [each.until(origin) for each in whole], np.array([each.values for each in whole])
        actual, naive = values[:, -12:], np.abs(values[:, -12:] - values[:, -24:-12]).sum(axis=1)
        for name, (model, drivers) in choices.items():
            projection = Projection(SeriesBatch((), context), known, RevenueSettings(drivers=drivers))
            if model not in fits:
                fits[model] = run_forecasts(projection.requests(model, 12))
            forecasts = [each.forecast for each in projection.results(fits[model])]
            errors[name].append(
                np.log(np.abs([each.point for each in forecasts] - actual).sum(axis=1) / naive)
            )
            totals[name].append(np.sum([each.expected for each in forecasts]) / actual.sum() - 1)
    print_table(
        ["Premises", "Relative MAE", "Mean error of the year's sum", "Years in which the MAE is lower"],
        [
            [
                *(name, f"{np.exp(np.mean(errors[name])):.3f}", f"{np.abs(totals[name]).mean():.1%}"),
                f"{(np.mean(errors[name], axis=1) < np.mean(errors['None'], axis=1)).sum()} of {len(YEARS)}",
            ]
            for name in choices
        ],
    )
