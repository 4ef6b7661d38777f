"""The study's processes and baselines"""

import tempfile
from pathlib import Path

import numpy as np

from bi_pipeline.revenue.metrics import score
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline.sample.revenue import MAIN_SERIES, write_revenue
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks.published.common import BENCHMARKS, read, timed

METRICS = {"nrmse": "NRMSE", "mare": "MARE", "d": "d", "e": "e", "annual_error": "Annual error"}
PUBLISHED = {
    "per_month": ("0.448", "0.148", "0.821", "0.781", "0.023"),
    "neural": ("0.463", "0.310", "0.895", "0.766", ""),
    "inflation": ("0.562", "0.232", "0.926", "0.677", ""),
}
QUICK = ("per_month", "periodic", "inflation", "seasonal_naive")
SLOW = ("neural", "arima", "resampled")
YEARS = (2010, 2015, 2019, 2023)
IPCA = BENCHMARKS.parent / "revenue" / "sidra_1737_ipca_index.json"


def measure(full):
    synthetic()
    batches = [read(BENCHMARKS / f"revenue_{year}.csv", IPCA) for year in YEARS]
    real(batches, QUICK + SLOW if full else QUICK, every=1)
    if not full:
        real(batches, ("per_month", *SLOW), every=10)


def last_year(model, batch, chosen):
    """Arrays of (series, 12) for the actuals, the forecasts and the interval's ends."""
    known = [series.until(series.end - 12) for series in chosen]
    results = run_forecast(ForecastRequest(model, known, context=batch.context))
    assert all(each.model == model for each in results), {each.reason for each in results}
    bands = [(each.forecast.point, each.forecast.lower, each.forecast.upper) for each in results]
    return np.array([[series.values[-12:], *band] for series, band in zip(chosen, bands, strict=True)])


def synthetic():
    with tempfile.TemporaryDirectory() as folder:
        batch = read(write_revenue(Path(folder) / "synthetic.csv"))
    main = [series for series in batch.series if series.name == MAIN_SERIES]
    rows = []
    for model in ("per_month", "neural", "inflation", "periodic"):
        scores = score(*last_year(model, batch, main)[0, :2])
        if model in PUBLISHED:
            rows.append([f"`{model}`", "published", *PUBLISHED[model]])
        rows.append([f"`{model}`", "synthetic", *(f"{scores[name]:.3f}" for name in METRICS)])
    print_table(["Model", "Series", *METRICS.values()], rows)


def real(batches, models, every):
    def run(model):
        return np.concatenate([last_year(model, batch, batch.series[::every]) for batch in batches])

    naive = score(*run("seasonal_naive").swapaxes(0, 1)[:2])["mae"]
    rows = []
    for model in models:
        last_year(model, batches[0], batches[0].series[:1])  # Imports are not the model's time.
        results, seconds = timed(run, model)
        actual, point, lower, upper = results.swapaxes(0, 1)
        scores = score(actual, point)
        rows.append(
            [
                f"`{model}`",
                f"{np.exp(np.log(scores['mae'] / naive).mean()):.3f}",
                f"{((lower <= actual) & (actual <= upper)).mean():.0%}",
                *(f"{np.nanmedian(scores[name]):.3f}" for name in METRICS),
                f"{1000 * seconds / len(actual):.1f}",
            ]
        )
    print_table([f"{len(naive)} real cases", "Relative MAE", "95% coverage", *METRICS.values(), "ms"], rows)
