"""The study's baseline of a small neural network, here an autoregression on the latest season."""

import warnings
from collections.abc import Callable

import numpy as np

from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.models import _gp
from bi_pipeline.revenue.series import Floats, Series

HIDDEN_UNITS = 6
WEIGHT_DECAY = 1.0
FOLDS = 5
PATHS = 1000
MIN_EXAMPLES = 2 * FOLDS


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    """Each forecast is fed back as an input. The interval comes from paths that are fed noise too."""
    lags = max(series.frequency.season, 3)
    scale = _gp.Standardiser.of(series, min_values=lags + MIN_EXAMPLES)
    y = scale.standardised(series.values)
    # A gap among the inputs takes the value before it; the value after it may be the one to predict.
    filled = y[np.maximum.accumulate(np.where(series.observed, np.arange(len(y)), 0))]
    inputs = np.lib.stride_tricks.sliding_window_view(filled, lags)
    usable = series.observed[lags:] & np.isfinite(inputs[:-1]).all(axis=1)
    if usable.sum() < MIN_EXAMPLES:
        raise UnsuitableSeriesError(f"needs {MIN_EXAMPLES} values after its first {lags} periods")
    network, error = _train(inputs[:-1][usable], y[lags:][usable])

    shocks = np.random.default_rng(0).normal(0.0, error, (PATHS, horizon))
    shocks[0] = 0.0
    paths = np.tile(inputs[-1], (PATHS, 1))
    for shock in shocks.T:
        paths = np.column_stack([paths, network(paths[:, -lags:]) + shock])
    point, deviations = paths[0, lags:], paths[1:, lags:] - paths[0, lags:]
    reported = {"lags": lags, "hidden_units": HIDDEN_UNITS, "one_step_error": error * scale.deviation}
    return scale.forecast(point, deviations.T @ deviations / len(deviations), reported)


def _train(inputs: Floats, targets: Floats) -> tuple[Callable[[Floats], Floats], float]:
    """The mean of one network per fold, and the root mean square of their errors on the folds left out."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.model_selection import KFold
    from sklearn.neural_network import MLPRegressor

    networks = []
    errors = np.empty(len(targets))
    for seed, (training, held_out) in enumerate(KFold(FOLDS, shuffle=True, random_state=0).split(inputs)):
        network = MLPRegressor(
            hidden_layer_sizes=(HIDDEN_UNITS,),
            activation="tanh",
            solver="lbfgs",
            alpha=WEIGHT_DECAY,
            random_state=seed,
        )
        # Stopping at the iteration limit is early stopping, which does a network no harm.
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            networks.append(network.fit(inputs[training], targets[training]))
        errors[held_out] = network.predict(inputs[held_out]) - targets[held_out]

    def mean(rows: Floats) -> Floats:
        return np.asarray(np.mean([network.predict(rows) for network in networks], axis=0))

    return mean, float(np.sqrt(np.mean(errors**2)))
