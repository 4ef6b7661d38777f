"""How many planted shortfalls and spikes the flags find in real revenue, and at what cost in false alarms.

A flag on an untouched month counts as a false alarm, although real series have real shocks.
"""

import argparse
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from bi_pipeline.revenue.distribution import joint_distribution, tail_probability
from bi_pipeline.revenue.evaluation import compare_with_actuals
from bi_pipeline.revenue.flags import calibrated, find_flags, q_values
from bi_pipeline.revenue.monthly import JUDGED_MONTHS
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks._revenue import DEVELOPMENT, HELD_OUT, read_year

FACTORS = (0.25, 0.5, 0.7, 0.85, 1.25, 1.5, 2, 5)
RATE = RevenueSettings().false_discovery_rate
PLANTED_EVERY = 10


@dataclass(frozen=True)
class Snapshot:
    """The series of one file up to a month, and their forecasts from 1, 3 and 6 months before."""

    series: list
    results: dict

    def planted(self, factor, months=1, every=1):
        scale = np.concatenate([np.ones(len(self.series[0].values) - months), np.full(months, factor)])
        changed = [replace(each, values=each.values * scale) for each in self.series]
        return replace(self, series=[(self.series, changed)[n % every == 0][n] for n in range(len(changed))])

    def flags(self, months):
        results = [each for back in months for each in self.results[back]]
        return find_flags(compare_with_actuals(results, self.series), RATE)


def main(argv):
    parser = argparse.ArgumentParser("flags", description=__doc__)
    parser.add_argument("--development", action="store_true", help="2010 and 2019, not the held-out years")
    years = DEVELOPMENT if parser.parse_args(argv).development else HELD_OUT
    snapshots = [snapshot for year in years for snapshot in _snapshots(year)]
    print(f"{sum(len(each.series) for each in snapshots):,} months of real series in {years}.\n")
    _one_month(snapshots)
    _discoveries(snapshots)
    _several_months(snapshots)


def _snapshots(year):
    whole, december = read_year(year)
    results = {
        origin: run_forecast(ForecastRequest("auto", [series.until(origin) for series in whole]))
        for origin in range(december + 1 - max(JUDGED_MONTHS), december + 12)
    }
    for month in range(december + 1, december + 13):
        known = [series.until(month) for series in whole]
        yield Snapshot(known, {back: results[month - back] for back in JUDGED_MONTHS})


def _auto(snapshot):
    pairs = zip(snapshot.results[1], snapshot.series, strict=True)
    chances = [
        tail_probability(joint_distribution(each.forecast), series.values[-1:]) for each, series in pairs
    ]
    return calibrated(np.array(chances))


def _z_score(snapshot, scale=np.array):
    """The change over twelve months, against the mean and deviation of the earlier ones."""
    values = scale([series.values for series in snapshot.series])
    changes = values[:, 12:] - values[:, :-12]
    z = (changes[:, -1] - changes[:, :-1].mean(axis=1)) / changes[:, :-1].std(axis=1, ddof=1)
    return 2 * special.ndtr(-np.abs(z))


DETECTORS = {"auto": _auto, "z-score": _z_score, "z-score on logs": lambda each: _z_score(each, np.log)}


def _one_month(snapshots):
    rows = []
    for name, detector in DETECTORS.items():
        untouched, *planted = (
            np.concatenate([detector(each.planted(factor)) for each in snapshots]) for factor in (1, *FACTORS)
        )
        limits = {"outside 95%": 0.05}
        limits |= {f"set to {rate:.0%} false alarms": np.quantile(untouched, rate) for rate in (0.05, 0.01)}
        for rule, limit in limits.items():
            rows.append([rule, name, *(f"{np.mean(each < limit):.1%}" for each in (untouched, *planted))])
    print_table(["Rule", "Detector", "False alarms", *(f"×{factor}" for factor in FACTORS)], sorted(rows))


def _discoveries(snapshots):
    """One series in ten is changed, and each month's tests are corrected together."""
    is_planted = np.arange(len(snapshots[0].series)) % PLANTED_EVERY == 0
    rows = []
    for factor in (1, 0.25, 0.5, 2, 5):
        for name, detector in DETECTORS.items():
            tests = [detector(each.planted(factor, every=PLANTED_EVERY)) for each in snapshots]
            kept = np.array([q_values(each) <= RATE for each in tests])
            true = is_planted & (factor != 1)
            false_share = np.mean((kept & ~true).sum(axis=1) / np.maximum(kept.sum(axis=1), 1))
            found = f"{kept[:, true].mean():.1%}" if true.any() else ""
            rows.append([f"×{factor}", name, f"{kept.sum(axis=1).mean():.1f}", found, f"{false_share:.1%}"])
    print_table(["Planted", "Detector", "Significant a month", "Found", "False discovery rate"], rows)


def _several_months(snapshots):
    def share(flag, factor, months, judged_months):
        flags = pd.concat([each.planted(factor, months).flags(judged_months) for each in snapshots])
        return f"{(flags['flag'] == flag).sum() / sum(len(each.series) for each in snapshots):.1%}"

    cases = [(1, 1), (0.85, 3), (0.85, 6), (0.7, 3), (0.7, 6), (0.5, 3), (0.5, 6), (0.25, 1)]
    rows = [
        ["sustained_shortfall", *case, share("sustained_shortfall", *case, JUDGED_MONTHS)] for case in cases
    ]
    rows += [["partial_month", each, 1, share("partial_month", each, 1, [1])] for each in (1, 0.4, 0.25, 0.1)]
    print_table(["Flag", "Factor", "Months", "Series flagged"], rows)
