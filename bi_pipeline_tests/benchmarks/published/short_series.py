"""The spectral mixture and ARIMA on the paper's short series: RMSE / MAPE"""

import pandas as pd

from bi_pipeline.revenue.batch import batch_from_rows
from bi_pipeline.revenue.metrics import score
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks.published.common import BENCHMARKS, timed

SERIES = {
    "emails_personal": "E-mail volume",
    "fatalities_per_100m_vmt": "Road deaths",
    "injuries_per_100m_vmt": "Road injuries",
}
PUBLISHED = {
    "spectral": ("1.25 / 28.0%", "0.06 / 3.3%", "0.87 / 11.5%"),
    "spectral_optimised": ("1.29 / 28.8%", "0.24 / 14.0%", "2.69 / 34.4%"),
    "arima": ("3.20 / 93.4%", "0.34 / 27.1%", "1.68 / 17.7%"),
}


def measure(full):
    table = pd.read_csv(BENCHMARKS / "short_series.csv", dtype={"period": str})
    table = table.rename(columns={"period": "month"})
    training = {series.name: series for series in batch_from_rows(table[table["split"] == "train"]).series}
    rows = []
    for model in (*PUBLISHED, "naive"):
        cells, inside, seconds = [], [], []
        for name in SERIES:
            actual = table.query("series == @name and split == 'test'")["value"].to_numpy()
            [result], took = timed(
                run_forecast, ForecastRequest(model, [training[name]], len(actual), fallback=False)
            )
            scores = score(actual, result.forecast.point)
            cells.append(f"{scores['rmse']:.2f} / {scores['mare']:.1%}")
            inside += list((result.forecast.lower <= actual) & (actual <= result.forecast.upper))
            seconds.append(took)
        if model in PUBLISHED:
            rows.append([f"`{model}`", "published", *PUBLISHED[model], "", ""])
        times = f"{seconds[0]:.1f}, {seconds[-1]:.1f}"
        rows.append([f"`{model}`", "measured", *cells, f"{sum(inside)} of {len(inside)}", times])
    print_table(["Model", "", *SERIES.values(), "In the interval", "Seconds: first, last"], rows)
