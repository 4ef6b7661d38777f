"""The study's nine accuracy metrics and the error of the annual total."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

METRICS = {
    "mse": "Mean squared error",
    "nmse": "MSE over the variance of the actuals (with n - 1)",
    "rmse": "Root of the MSE",
    "nrmse": "Root of the NMSE",
    "mae": "Mean absolute error",
    "mare": "Mean of |error / actual|",
    "r": "Pearson's correlation of the forecasts with the actuals",
    "d": "The square of r",
    "e": "Nash-Sutcliffe efficiency: 1 is perfect, 0 is as good as the actuals' own mean",
    "annual_error": "|forecast total - actual total| over the actual total",
}


def score(actual: ArrayLike, forecast: ArrayLike) -> dict[str, NDArray[np.float64]]:
    """Every metric in `METRICS`, along the last axis: (..., months) in, (...) out.

    A month where either side is NaN is left out. A metric with no value is NaN, never infinite:
    those that divide by the actuals' variance when the actuals are constant, r and d when either side
    is, MARE when an actual is zero, and the annual error when their total is.
    """
    actual, forecast = np.broadcast_arrays(np.asarray(actual, float), np.asarray(forecast, float))
    paired = np.isfinite(actual) & np.isfinite(forecast)
    actual, forecast = np.where(paired, actual, 0.0), np.where(paired, forecast, 0.0)
    months = paired.sum(axis=-1)
    error = forecast - actual
    actual_spread, forecast_spread = _deviations(actual, paired), _deviations(forecast, paired)
    variation = (actual_spread**2).sum(axis=-1)

    squared_error = (error**2).sum(axis=-1)
    mse = _ratio(squared_error, months)
    nmse = _ratio(mse, _ratio(variation, months - 1))
    norms = np.sqrt(variation) * np.sqrt((forecast_spread**2).sum(axis=-1))
    r = np.clip(_ratio((actual_spread * forecast_spread).sum(axis=-1), norms), -1.0, 1.0)
    return {
        "mse": mse,
        "nmse": nmse,
        "rmse": np.sqrt(mse),
        "nrmse": np.sqrt(nmse),
        "mae": _ratio(np.abs(error).sum(axis=-1), months),
        "mare": _ratio(np.abs(_ratio(error, actual)).sum(axis=-1, where=paired), months),
        "r": r,
        "d": r**2,
        "e": 1.0 - _ratio(squared_error, variation),
        "annual_error": np.abs(_ratio(error.sum(axis=-1), actual.sum(axis=-1))),
    }


def _deviations(values: NDArray[np.float64], paired: NDArray[np.bool_]) -> NDArray[np.float64]:
    mean = _ratio(values.sum(axis=-1), paired.sum(axis=-1))[..., None]
    deviations = values - mean
    # The mean of equal values can be off in its last bit, which must not count as variation.
    return np.where(paired & (np.abs(deviations) > 1e-13 * np.abs(mean)), deviations, 0.0)


def _ratio(numerator: ArrayLike, denominator: ArrayLike) -> NDArray[np.float64]:
    denominator = np.asarray(denominator, float)
    return np.asarray(numerator / np.where(denominator == 0, np.nan, denominator))
