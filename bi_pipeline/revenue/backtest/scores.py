"""How a model's forecasts from past origins turned out, against seasonal naive's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bi_pipeline.revenue.backtest.cases import Case
from bi_pipeline.revenue.distribution import LEVEL, joint_of, quantile
from bi_pipeline.revenue.forecast import Context
from bi_pipeline.revenue.runner import Answer, Request, run_forecasts
from bi_pipeline.revenue.series import Floats, Frequency

BASELINE = "seasonal_naive"
# One exact or wild forecast would otherwise decide a geometric mean alone.
RATIOS = (1e-3, 1e3)


class Scores(NamedTuple):
    cases: int
    fallbacks: int
    """The cases that the model refused, and that count as its fallback answered them."""
    relative_mae: float
    """Over the baseline's, as a geometric mean across series. NaN if the baseline made no error."""
    interval_score: float
    """The 95% Winkler score over the baseline's MAE, averaged likewise."""
    coverage_95: float
    coverage_68: float
    """The share of actuals within one standard deviation."""


@dataclass(frozen=True, eq=False)
class Trial:
    model: str
    rows: pd.DataFrame
    """One for each case, in the cases' order, with sums over its periods."""

    @property
    def refusal(self) -> str | None:
        """The commonest reason, if the model itself answered no case. The baseline always stands."""
        refused = self.model != BASELINE and self.rows["fallback"].all()
        return str(self.rows["reason"].mode()[0]) if refused else None

    def by_series(self) -> dict[str, "Trial"]:
        return {str(name): Trial(self.model, rows) for name, rows in self.rows.groupby("series")}

    def log_ratios(self, column: str, by: str | None = "series") -> Floats:
        """The logarithm of `column` over the baseline's error, for each series or, with None, each case."""
        sums = self.rows.groupby(by)[[column, "baseline_error"]].sum() if by else self.rows
        top, bottom = sums[column].to_numpy(), sums["baseline_error"].to_numpy()
        return np.asarray(np.log(np.clip(top[bottom > 0] / bottom[bottom > 0], *RATIOS)))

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
    """Tries models on the same cases."""

    def __init__(self, cases: Sequence[Case], context: Context, workers: int = 1) -> None:
        self.cases, self.context, self.workers = cases, context, workers
        self._baseline = self._rows(BASELINE)

    def trial(self, model: str) -> Trial:
        rows = self._baseline if model == BASELINE else self._rows(model)
        return Trial(model, rows.assign(baseline_error=self._baseline["error"]))

    def weighting(self, trial: Trial) -> tuple[Trial, Trial] | None:
        """A trial's cases that have counts, and the same cases with every period weighted alike."""
        counted = [case.known.counts is not None for case in self.cases]
        if not any(counted):
            return None
        alike = [
            Case(replace(case.known, counts=case.known.observed.astype(float)), case.actual)
            if has_counts
            else case
            for case, has_counts in zip(self.cases, counted, strict=True)
        ]
        unweighted = Backtest(alike, self.context, self.workers).trial(trial.model)
        return Trial(trial.model, trial.rows[counted]), Trial(trial.model, unweighted.rows[counted])

    def _rows(self, model: str) -> pd.DataFrame:
        # A request for each origin, or a model that pools its series would see one's future in another.
        groups: dict[tuple[Frequency, int, int], list[Case]] = {}
        for case in self.cases:
            groups.setdefault((case.known.frequency, case.known.end, len(case.actual)), []).append(case)
        requests = [
            Request(model, [case.known for case in group], horizon, self.context)
            for (_, _, horizon), group in groups.items()
        ]
        answers = {each.series: each for batch in run_forecasts(requests, self.workers) for each in batch}
        return pd.DataFrame([_row(model, answers[case.known], case.actual) for case in self.cases])


def _row(model: str, answer: Answer, actual: Floats) -> dict[str, object]:
    forecast = answer.forecast
    assert forecast, "every model falls back to one that needs a single value"
    seen = ~np.isnan(actual)
    one_deviation = (quantile(joint_of(forecast), ndtr(side)) for side in (-1, 1))
    actual, point, lower, upper, low, high = (
        row[seen] for row in (actual, forecast.point, forecast.lower, forecast.upper, *one_deviation)
    )
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return {
        "series": answer.series.name,
        "periods": len(actual),
        "error": np.abs(point - actual).sum(),
        "width": (upper - lower).sum(),
        "winkler": (upper - lower + 2 / (1 - LEVEL) * miss).sum(),
        "inside_95": (miss == 0).sum(),
        "inside_68": ((low <= actual) & (actual <= high)).sum(),
        "fallback": answer.model != model,
        "reason": answer.reason.partition("; ")[0],
    }
