"""Reconciled expected values beside bottom-up sums and MinT, from every December."""

import time

import numpy as np
import pandas as pd

from bi_pipeline.month import Month
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.distribution import total_interval
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.projection import Projection
from bi_pipeline.revenue.runner import run_forecasts
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks._revenue import HELD_OUT
from bi_pipeline_tests.benchmarks.budget import hierarchies, mint

OURS, YARDSTICK = "auto, reconciled", "AutoETS, MinT (mint_shrink)"


def measure(memory):
    for name, cases in {"Receita": hierarchies.receita(), "Treasury": hierarchies.treasury()}.items():
        errors, facts = [], []
        for case in cases:
            forecasts, fact = _ours(case)
            history = case.values(1 - hierarchies.WINDOW, 0)
            base, fitted, fact["peer seconds"] = memory.cache(mint.auto_ets)(history)
            forecasts |= mint.reconciliations(case.summing, history, base, fitted)
            errors += [row for method, each in forecasts.items() for row in _errors(case, method, each)]
            facts.append(fact)
        errors = pd.DataFrame(errors)
        _print(f"{name}, {errors.year.min()} to {errors.year.max()}", errors)
        _print(f"{name}, held-out years", errors[errors.year.isin(HELD_OUT)])
        biases = errors[errors.method == OURS].groupby("year").bias.first()
        print("Error of the annual total:", ", ".join(f"{year} {bias:+.1%}" for year, bias in biases.items()))
        print(pd.DataFrame(facts).mean().round(3).to_string(), "\n", flush=True)


def _ours(case):
    totals = {name: [case.parts[at].name for at in members] for name, members in case.totals.items()}
    known, started = [each.until(case.origin) for each in case.parts], time.process_time()
    projection = Projection(SeriesBatch((), ForecastContext()), known, RevenueSettings(totals=totals))
    fits = run_forecasts(projection.requests("auto", 12))
    fitted = time.process_time()
    results = {each.series.name: each.forecast for each in projection.results(fits)}
    facts = {"series": len(case.levels), "fit seconds": fitted - started}
    facts["reconciliation seconds"] = time.process_time() - fitted

    def rows(forecasts, field, names):
        return np.array(
            [getattr(forecasts[name], field) if name in forecasts else np.zeros(12) for name in names]
        )

    parts, actual = [each.name for each in case.parts], case.actual[: len(totals)]
    running = {
        each.series.name: each.forecast for each in fits[0] if each.series.name not in projection.ended
    }
    live = [at for at, name in enumerate(totals) if name in results and name not in projection.ended]
    lower, upper = (rows(results, end, totals)[live] for end in ("lower", "upper"))
    least, most = np.transpose([total_interval(results[list(totals)[at]], 12) for at in live])
    facts["totals' months covered"] = np.mean((lower <= actual[live]) & (actual[live] <= upper))
    annual = actual[live].sum(axis=1)
    facts["totals' years covered"] = np.mean((least <= annual) & (annual <= most))
    return {
        OURS: rows(results, "expected", [*totals, *parts]),
        "auto, bottom-up of expected values": case.summing @ rows(running, "expected", parts),
        "auto, bottom-up of medians": case.summing @ rows(running, "point", parts),
    }, facts


def _errors(case, method, forecast):
    """A level's error is the sum of its absolute monthly errors over the sum of its receipts."""
    actual, levels = case.actual, np.array(case.levels)
    for level in dict.fromkeys(case.levels):
        yield {
            "method": method,
            "year": Month.from_index(case.origin + 1).year,
            "level": level,
            "error": np.abs(forecast - actual)[levels == level].sum() / np.abs(actual[levels == level]).sum(),
            "bias": forecast[0].sum() / actual[0].sum() - 1,
        }


def _print(title, errors):
    table = errors.pivot_table("error", "method", "level", sort=False)
    relative, bias = (table / table.loc[YARDSTICK]).mean(axis=1), errors.groupby("method").bias.mean()
    print_table(
        [title, *table.columns, "Over MinT's", "Bias of the annual total"],
        [
            [method, *(f"{each:.1%}" for each in row), f"{relative[method]:.3f}", f"{bias[method]:+.1%}"]
            for method, row in table.iterrows()
        ],
    )
