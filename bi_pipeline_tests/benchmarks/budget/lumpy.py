"""Annual totals of lumpy series, and their intervals."""

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.revenue.distribution import total_interval
from bi_pipeline_tests.benchmarks import _splits
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks._revenue import HELD_OUT, peers, read_batch
from bi_pipeline_tests.benchmarks.forecast.models import ours

SERIES_A_YEAR = 25
PEER_PATHS = 1000


def measure():
    origins = {year: Month(year - 1, 12).index for year in range(2006, 2025)}
    lumpy = {year: list(filter(_is_lumpy, _splits.windows(origin))) for year, origin in origins.items()}
    lumpy = {year: batch[:: max(len(batch) // SERIES_A_YEAR, 1)] for year, batch in lumpy.items()}
    income = read_batch("benchmarks/treasury_property_income.csv").series[:2]
    groups = {
        "Concessions and dividends, 2006 to 2021": [
            [each.between(origin - 95, origin + 12) for each in income]
            for year, origin in origins.items()
            if year <= 2021
        ],
        "Lumpy, development years": [batch for year, batch in lumpy.items() if year not in HELD_OUT],
        "Lumpy, held-out years": [lumpy[year] for year in HELD_OUT],
    }
    models = {name: _ours(name) for name in ("auto", "seasonal_naive")}
    models |= {name: _peer(name) for name in ("AutoETS", "AutoTheta")}
    for title, batches in groups.items():
        print_table(
            [f"{title}: {sum(map(len, batches))} cases", "Error", "Bias", "Interval score", "Coverage"],
            [[name, *_scores(model, batches)] for name, model in models.items()],
        )


def _is_lumpy(window):
    """Five of its 60 months, over what those months usually bring, made a quarter of its revenue."""
    years = window.values[:60].reshape(5, 12)
    excess = np.sort((years - np.median(years, axis=0)).ravel())[-5:].sum()
    return (years >= 0).mean() > 0.9 and years[-1].sum() > 0 and excess > 0.25 * years.sum() > 0


def _ours(model):
    return lambda batch: [(each.expected.sum(), *total_interval(each, 12)) for each in ours(model)(batch, 12)]


def _peer(name):
    """The interval is from the peer's own simulated paths."""

    def total(series):
        model = getattr(peers(), name)(season_length=12).fit(series.values)
        paths = model.simulate(12, PEER_PATHS, seed=0).sum(axis=1)
        return model.predict(12)["mean"].sum(), *np.quantile(paths, [0.025, 0.975]).clip(0)

    return lambda batch: list(map(total, batch))


def _scores(model, batches):
    """Means of amounts over the series' size: halfway between its mean year before and the year itself."""
    estimate, lower, upper = np.transpose(
        [row for batch in batches for row in model([each.until(each.end - 12) for each in batch])]
    )
    whole = [each.values for batch in batches for each in batch]
    actual = np.array([each[-12:].sum() for each in whole])
    size = (np.abs(actual) + [12 * np.abs(each[:-12]).mean() for each in whole]) / 2
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    error, winkler = (estimate - actual) / size, (upper - lower + 40 * miss) / size
    return (
        f"{np.abs(error).mean():.2f}",
        f"{error.mean():+.2f}",
        f"{winkler.mean():.1f}",
        f"{np.mean(miss == 0):.0%}",
    )
