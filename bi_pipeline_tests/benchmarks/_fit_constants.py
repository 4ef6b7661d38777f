"""Fit `auto`'s constants to its errors on the development origins, and print them.

    python -m bi_pipeline_tests.benchmarks._fit_constants

It takes one Gauss-Newton step from the constants in the code. Each constant is nudged once, which gives its
effect on every forecast and interval; the best combination of those effects is then found without another
fit. A ridge keeps the step short, and its weight is chosen by leaving out blocks of years.
"""

import argparse
from dataclasses import dataclass
from types import ModuleType

import numpy as np
from scipy.optimize import minimize

from bi_pipeline.revenue.models.auto import gp, kernels, pooling, preprocessing
from bi_pipeline.revenue.runner import ForecastRequest, run_forecast
from bi_pipeline_tests.benchmarks import _splits
from bi_pipeline_tests.benchmarks._revenue import bands

ORIGIN_EVERY, SERIES_AN_ORIGIN, FOLDS = 5, 80, 5
RIDGES = (3e-3, 1e-3, 3e-4, 1e-4)
# The loss is the log of the relative MAE, plus these times the log of the interval score and the squared
# departure from 95% coverage.
INTERVAL_WEIGHT, COVERAGE_WEIGHT = 0.3, 40.0


@dataclass(frozen=True)
class Constant:
    module: ModuleType
    name: str
    nudge: float
    position: int | None = None
    kernel: str | None = None

    def move(self, nudges):
        holder, key = (kernels.PRIORS, self.kernel) if self.kernel else (vars(self.module), self.name)
        if self.position is None:
            holder[key] += nudges * self.nudge
        else:
            holder[key] = tuple(
                value + nudges * self.nudge * (at == self.position) for at, value in enumerate(holder[key])
            )


def constants():
    def relative(module, *names):
        for name in names:
            value = getattr(module, name)
            for at, each in enumerate(value) if isinstance(value, tuple) else [(None, value)]:
                yield Constant(module, name, 0.25 * each, at)

    for kernel, (_, deviation, _) in kernels.PRIORS.items():
        for at, nudge in enumerate((0.5, 0.25 * deviation, 0.3)):
            yield Constant(kernels, "PRIORS", nudge, at, kernel)
    yield from relative(kernels, "SHORT_MONTHS", "LONG_MONTHS", "BEND_MONTHS", "SEASON_DECAY_CYCLES")
    yield from relative(kernels, "SMOOTHNESS", "FORGETTING_PERIODS", "RECENT_PERIODS")
    yield from relative(gp, "NOISE_DEGREES", "STEP_DEGREES", "PAST_VOLATILITY", "FUTURE_VOLATILITY")
    yield from relative(gp, "SIGNAL_FACTOR", "STEP_FACTOR", "NOISE_FACTOR")
    yield from relative(pooling, "USUAL_GROWTH", "GROWTH_SHARE", "PRIOR_SHARE")
    yield from relative(preprocessing, "LINEAR_BELOW")


class Cases:
    def __init__(self, origins):
        self.batches = {origin: _splits.sample(origin, SERIES_AN_ORIGIN) for origin in origins}
        values = np.array([each.values for batch in self.batches.values() for each in batch])
        self.naive = np.abs(values[:, -12:] - values[:, -24:-12]).mean(axis=1, keepdims=True)
        self.actual = values[:, -12:] / self.naive
        self.fold = np.arange(len(values)) * FOLDS // len(values)

    def forecast(self):
        """(3, cases, months): the medians, lower ends and upper ends, over seasonal naive's error."""
        requests = (
            ForecastRequest("auto", [each.until(origin) for each in batch])
            for origin, batch in self.batches.items()
        )
        forecasts = [each.forecast for request in requests for each in run_forecast(request)]
        return np.array(list(bands(forecasts))) / self.naive

    def scores(self, forecasts):
        (point, lower, upper), actual = forecasts, self.actual
        miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
        error, interval = (
            np.exp(np.log(each.mean(axis=1)).mean())
            for each in (abs(point - actual), upper - lower + 40 * miss)
        )
        return f"relative MAE {error:.4f}, interval score {interval:.3f}, coverage {np.mean(miss == 0):.1%}"


def loss(forecasts, actual):
    """The loss, with its corners rounded, and its gradient by the forecasts."""
    point, lower, upper = forecasts
    softness = 0.02 * np.abs(upper - lower) + 1e-9
    errors = np.hypot(point - actual, 0.02)
    under, over = (0.5 + 0.5 * np.tanh(each / softness) for each in (lower - actual, actual - upper))
    winkler = np.abs(upper - lower) + 40 * (np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0))
    excess = (under + over).mean() - 0.05
    pull = 2 * COVERAGE_WEIGHT * excess * 2 / softness / 12
    by_interval = INTERVAL_WEIGHT / winkler.sum(axis=1, keepdims=True)
    gradient = [
        (point - actual) / errors / errors.sum(axis=1, keepdims=True),
        by_interval * (40 * (lower > actual) - 1) + pull * under * (1 - under),
        by_interval * (1 - 40 * (actual > upper)) - pull * over * (1 - over),
    ]
    value = np.log(errors.sum(axis=1)).mean() + INTERVAL_WEIGHT * np.log(winkler.sum(axis=1)).mean()
    return value + COVERAGE_WEIGHT * excess**2, np.array(gradient) / len(actual)


def best_step(base, effects, actual, ridge):
    """In nudges, at most two of each."""
    flat = effects.reshape(len(effects), -1)

    def objective(step):
        value, gradient = loss(base + (step @ flat).reshape(base.shape), actual)
        return value + ridge * step @ step, flat @ gradient.ravel() + 2 * ridge * step

    start = np.zeros(len(effects))
    return minimize(objective, start, jac=True, bounds=[(-2, 2)] * len(start), options={"maxiter": 25}).x


def measure_effects(cases, base, fitted):
    for constant in fitted:
        constant.move(1)
        yield cases.forecast() - base
        constant.move(-1)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    cases = Cases(filter(_splits.is_development, _splits.origins(ORIGIN_EVERY)))
    fitted, base = list(constants()), cases.forecast()
    print(
        f"{len(cases.actual):,} cases from {len(cases.batches)} origins. Now: {cases.scores(base)}",
        flush=True,
    )
    effects = np.array(list(measure_effects(cases, base, fitted)))

    losses = {}
    for ridge in RIDGES:
        left_out = base.copy()
        for fold in (cases.fold == number for number in range(FOLDS)):
            step = best_step(base[:, ~fold], effects[:, :, ~fold], cases.actual[~fold], ridge)
            left_out[:, fold] += np.tensordot(step, effects[:, :, fold], 1)
        losses[ridge] = loss(left_out, cases.actual)[0]
        print(f"Ridge {ridge}, on the years left out: {cases.scores(left_out)}", flush=True)

    step = best_step(base, effects, cases.actual, min(losses, key=losses.get))
    for constant, nudges in zip(fitted, step, strict=True):
        constant.move(nudges)
    print(f"After the step: {cases.scores(cases.forecast())}")
    for module, name in dict.fromkeys((each.module, each.name) for each in fitted):
        value = getattr(module, name)
        for key, each in value.items() if isinstance(value, dict) else [(name, value)]:
            print(module.__name__.rpartition(".")[2], key, np.round(each, 3).tolist())


if __name__ == "__main__":
    main()
