"""Weighted noise, on synthetic averages"""

import numpy as np

from bi_pipeline.revenue.backtest.rolling_origins import rolling_cases
from bi_pipeline.revenue.backtest.scores import Backtest
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.revenue.published.series import averages

MODELS = ("periodic", "per_month", "auto")


def measure(full):
    seeds = range(1000 if full else 200)
    rows = []
    for later, usual in (("The mean count", True), ("Uneven counts", False)):
        cases = rolling_cases([averages(seed, usual_last_year=usual) for seed in seeds], 1, 12, None)
        backtester = Backtest(cases, ForecastContext())
        for model in MODELS:
            weighted, unweighted = backtester.compare_weighting(backtester.evaluate(model))
            ours, theirs = weighted.scores(), unweighted.scores()
            rows.append(
                [
                    later,
                    f"`{model}`",
                    f"{ours.coverage_68:.0%} / {theirs.coverage_68:.0%}",
                    f"{ours.coverage_95:.0%} / {theirs.coverage_95:.0%}",
                    f"{np.median(weighted.rows['width'] / unweighted.rows['width']):.2f}",
                    f"{ours.relative_mae / theirs.relative_mae:.2f}",
                ]
            )
    columns = ["Within 1 deviation, weighted / not", "In the 95% interval", "Width ratio", "Error ratio"]
    print_table(["Later months have", "Model", *columns], rows)
