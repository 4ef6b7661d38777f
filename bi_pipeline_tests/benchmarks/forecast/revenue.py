"""Real revenue: five years of each series, and a forecast of the sixth."""

import numpy as np
import pandas as pd

from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks._revenue import DEVELOPMENT, HELD_OUT, errors, read_batch, read_year
from bi_pipeline_tests.benchmarks.forecast.models import alone, ours, peer, timed

ARIMA_EVERY = 15
SCORES = ["Relative MAE", "Interval score", "Coverage"]
SINGLE_FILES = ("arrecadacao_icms_sergipe.csv", "cbmam_ARRECADACAO.csv", "rio_ICMS.xlsx")


def measure(full):
    models = {
        "auto": ours("auto"),
        "auto, each series alone": alone("auto"),
        "per_month": ours("per_month"),
        "seasonal_naive": ours("seasonal_naive"),
        "AutoETS on logs": peer("AutoETS", logs=True),
        "AutoTheta on logs": peer("AutoTheta", logs=True),
    }
    years = {year: read_year(year) for year in DEVELOPMENT + HELD_OUT}
    cases = {name: _cases(model, years, 1) for name, model in models.items()}
    every = 1 if full else ARIMA_EVERY
    cases["AutoARIMA"] = arima = _cases(peer("AutoARIMA"), years, every)
    auto = cases["auto"]
    if not full:
        cases["auto, on AutoARIMA's cases"] = auto[::every]

    print_table(
        ["Model", "Cases", *SCORES, "ms a series"],
        [
            [name, len(each), *_scores(each), f"{1000 * each.seconds.mean():.1f}"]
            for name, each in cases.items()
        ],
    )
    print(f"auto takes 1/{arima.seconds.mean() / auto.seconds.mean():.0f} of AutoARIMA's time.\n")
    splits = {"development": DEVELOPMENT, "held out": HELD_OUT}
    print_table(
        ["Model", "Years", *SCORES],
        [
            [name, split, *_scores(cases[name][cases[name].year.isin(chosen)])]
            for split, chosen in splits.items()
            for name in models
        ],
    )
    print_table(
        ["auto in", *SCORES, "Coverage of the annual total"],
        [[year, *_scores(each), f"{each.total_covered.mean():.1%}"] for year, each in auto.groupby("year")],
    )
    _single_files(models)


def _single_files(models):
    """Files of one series, from an origin every six months."""
    whole = [read_batch(f"revenue/{name}").series[0] for name in SINGLE_FILES]
    windows = [each.between(at, at + 71) for each in whole for at in range(each.start, each.end - 71, 6)]
    windows = [each for each in windows if (each.values > 0).all()]
    rows = []
    for name in ("auto, each series alone", "AutoETS on logs", "AutoTheta on logs"):
        forecasts = models[name]([each.until(each.end - 12) for each in windows], 12)
        rows.append([name, len(windows), *_scores(errors(windows, forecasts))])
    print_table(["On state files of one series", "Cases", *SCORES], rows)


def _cases(model, years, every):
    frames = []
    for year, (whole, origin) in years.items():
        forecasts, seconds = timed(model, [series.until(origin) for series in whole[::every]], 12)
        frames.append(errors(whole[::every], forecasts).assign(year=year, seconds=seconds))
    return pd.concat(frames)


def _scores(cases):
    error, interval = np.exp(np.log(cases[["error", "interval"]]).mean())
    return f"{error:.3f}", f"{interval:.2f}", f"{cases.covered.mean():.1%}"
