"""Forty months ahead, from each August, as a budget is written."""

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.revenue.distribution import sample_interval, sample_paths
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline_tests.benchmarks import _splits
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks._revenue import bands, read_batch
from bi_pipeline_tests.benchmarks.forecast.models import ours, peer

HORIZON, SERIES_AN_ORIGIN = 40, 80
SPANS = {"1 to 4": slice(0, 4), "5 to 16": slice(4, 16), "17 to 28": slice(16, 28), "29 to 40": slice(28, 40)}


def measure():
    context = read_batch("revenue/bcdata.sgs.433.csv").context
    batches = [_splits.sample(Month(year, 8).index, SERIES_AN_ORIGIN, HORIZON) for year in range(2011, 2022)]
    models = {
        "auto": ours("auto"),
        "incremental": lambda batch, horizon: [
            each.forecast for each in run_forecast(ForecastRequest("incremental", batch, horizon, context))
        ],
        "AutoTheta on logs": peer("AutoTheta", logs=True),
    }
    values = np.array([each.values for batch in batches for each in batch])
    actual, last_year = values[:, -HORIZON:], values[:, -HORIZON - 12 : -HORIZON]
    naive = np.abs(actual - last_year[:, np.arange(HORIZON) % 12])
    rows = []
    for name, model in models.items():
        forecasts = [
            each for batch in batches for each in model([s.until(s.end - HORIZON) for s in batch], HORIZON)
        ]
        point, lower, upper = bands(forecasts)
        expected = np.array([each.expected for each in forecasts])
        paths = [sample_paths(each, HORIZON) for each in forecasts if each.joint]
        for months, span in SPANS.items():
            ratios = np.abs(point - actual)[:, span].sum(axis=1) / naive[:, span].sum(axis=1)
            totals, estimates = actual[:, span].sum(axis=1), expected[:, span].sum(axis=1)
            ends = np.transpose(
                [
                    sample_interval(each[:, span].sum(axis=1), at)
                    for each, at in zip(paths, estimates, strict=False)
                ]
            )
            rows.append(
                [
                    *(months, name, f"{np.exp(np.log(ratios).mean()):.3f}"),
                    f"{((lower <= actual) & (actual <= upper))[:, span].mean():.1%}",
                    f"{np.median(np.abs(estimates / totals - 1)):.1%}",
                    f"{estimates.sum() / totals.sum() - 1:+.1%}",
                    f"{np.mean((ends[0] <= totals) & (totals <= ends[1])):.1%}" if paths else "",
                ]
            )
    print_table(
        [
            f"Months, {len(values)} cases",
            "Model",
            "Relative MAE",
            "Coverage",
            "Median error of the total",
            "Bias of the sum",
            "Its coverage",
        ],
        sorted(rows, key=lambda row: list(SPANS).index(row[0])),
    )
