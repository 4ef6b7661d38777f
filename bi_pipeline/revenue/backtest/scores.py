"""Scoring a model's forecasts from past origins, relative to seasonal naive's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bi_pipeline.revenue.backtest.rolling_origins import Case
from bi_pipeline.revenue.distribution import INTERVAL_LEVEL, joint_distribution, quantiles
from bi_pipeline.revenue.forecast import ForecastContext
from bi_pipeline.revenue.runner import ForecastRequest, ForecastResult, run_forecasts
from bi_pipeline.revenue.series import Floats, Frequency

BASELINE = "seasonal_naive"
# One exact or wild forecast would otherwise decide a geometric mean alone.
RATIO_BOUNDS = (1e-3, 1e3)


class Scores(NamedTuple):
    cases: int
    fallbacks: int
    """The cases that the model refused, for which its fallback is scored."""
    relative_mae: float
    """Over the baseline's, as a geometric mean across series. NaN if the baseline made no error."""
    interval_score: float
    """The 95% Winkler score over the baseline's MAE, averaged likewise."""
    coverage_95: float
    coverage_68: float
    """The share of actuals within one standard deviation."""


@dataclass(frozen=True, eq=False)
class ModelResults:
    model: str
    rows: pd.DataFrame
    """One for each case, in the cases' order, with sums over its periods."""

    @property
    def refusal(self) -> str | None:
        """The commonest reason, if the model refused every case. Always None for the baseline."""
        refused = self.model != BASELINE and self.rows["fallback"].all()
        return str(self.rows["reason"].mode()[0]) if refused else None

    def by_series(self) -> dict[str, "ModelResults"]:
        return {str(name): ModelResults(self.model, rows) for name, rows in self.rows.groupby("series")}

    def log_ratios(self, column: str, by: str | None = "series") -> Floats:
        """The logarithm of `column` over the baseline's error, for each series or, with None, each case."""
        sums = self.rows.groupby(by)[[column, "baseline_error"]].sum() if by else self.rows
        numerator, denominator = sums[column].to_numpy(), sums["baseline_error"].to_numpy()
        return np.asarray(
            np.log(np.clip(numerator[denominator > 0] / denominator[denominator > 0], *RATIO_BOUNDS))
        )

    def relative(self, column: str) -> float:
        logs = self.log_ratios(column)
        return float(np.exp(logs.mean())) if len(logs) else np.nan

    def scores(self) -> Scores:
        periods = self.rows["periods"].sum()
        return Scores(
            cases=len(self.rows),
            fallbacks=int(self.rows["fallback"].sum()),
            relative_mae=self.relative("error"),
            interval_score=self.relative("winkler"),
            coverage_95=float(self.rows["inside_95"].sum() / periods),
            coverage_68=float(self.rows["inside_68"].sum() / periods),
        )


class Backtest:
    """Evaluates models on the same cases."""

    def __init__(self, cases: Sequence[Case], context: ForecastContext, workers: int = 1) -> None:
        self.cases, self.context, self.workers = cases, context, workers
        self._baseline = self._rows(BASELINE)

    def evaluate(self, model: str) -> ModelResults:
        rows = self._baseline if model == BASELINE else self._rows(model)
        return ModelResults(model, rows.assign(baseline_error=self._baseline["error"]))

    def compare_weighting(self, results: ModelResults) -> tuple[ModelResults, ModelResults] | None:
        """The results on the cases that have counts: weighted by count, and unweighted."""
        counted = [case.known.counts is not None for case in self.cases]
        if not any(counted):
            return None
        equal_counts = [
            Case(replace(case.known, counts=case.known.observed.astype(float)), case.actual)
            if has_counts
            else case
            for case, has_counts in zip(self.cases, counted, strict=True)
        ]
        unweighted = Backtest(equal_counts, self.context, self.workers).evaluate(results.model)
        return replace(results, rows=results.rows[counted]), replace(results, rows=unweighted.rows[counted])

    def _rows(self, model: str) -> pd.DataFrame:
        # A request for each origin, or a model that pools its series would see one's future in another.
        groups: dict[tuple[Frequency, int, int], list[Case]] = {}
        for case in self.cases:
            groups.setdefault((case.known.frequency, case.known.end, len(case.actual)), []).append(case)
        requests = [
            ForecastRequest(model, [case.known for case in group], horizon, self.context)
            for (_, _, horizon), group in groups.items()
        ]
        results = {each.series: each for batch in run_forecasts(requests, self.workers) for each in batch}
        return pd.DataFrame([_row(model, results[case.known], case.actual) for case in self.cases])


def _row(model: str, result: ForecastResult, actual: Floats) -> dict[str, object]:
    forecast = result.forecast
    assert forecast, "every model falls back to one that needs a single value"
    seen = ~np.isnan(actual)
    one_deviation = quantiles(joint_distribution(forecast), ndtr(-1), ndtr(1))
    actual, point, lower, upper, low, high = (
        row[seen] for row in (actual, forecast.point, forecast.lower, forecast.upper, *one_deviation)
    )
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return {
        "series": result.series.name,
        "periods": len(actual),
        "error": np.abs(point - actual).sum(),
        "width": (upper - lower).sum(),
        "winkler": (upper - lower + 2 / (1 - INTERVAL_LEVEL) * miss).sum(),
        "inside_95": (miss == 0).sum(),
        "inside_68": ((low <= actual) & (actual <= high)).sum(),
        "fallback": result.model != model,
        "reason": result.reason.partition("; ")[0],
    }
