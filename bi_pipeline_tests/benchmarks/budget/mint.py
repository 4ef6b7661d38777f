"""hierarchicalforecast's reconciliations of statsforecast's AutoETS."""

import time

import numpy as np

from bi_pipeline_tests.benchmarks._revenue import peers


def auto_ets(history):
    """The forecasts and fitted values of each row, and the processor seconds that they took."""
    model, started = peers().AutoETS(season_length=12), time.process_time()
    fits = [model.forecast(row, 12, fitted=True) for row in history]
    means, fitted = (np.array([fit[name] for fit in fits]) for name in ("mean", "fitted"))
    return means, fitted, time.process_time() - started


def reconciliations(summing, history, base, fitted):
    from hierarchicalforecast.methods import MinTrace

    results = {"AutoETS, bottom-up": summing @ base[-summing.shape[1] :]}
    for method in ("mint_shrink", "wls_var"):
        reconciled = MinTrace(method).fit_predict(summing, base, y_insample=history, y_hat_insample=fitted)
        results[f"AutoETS, MinT ({method})"] = reconciled["mean"]
    return results
