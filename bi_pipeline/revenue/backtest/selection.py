"""Model selection: the model with the least error, if it is significantly better than the one in use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bi_pipeline.revenue.backtest.scores import BASELINE, ModelResults

CONFIDENCE = 0.95
# A series' cases resemble each other, so they count as one piece of evidence where there are enough series.
MIN_SERIES = 10
MIN_IMPROVEMENT = 0.01
POOR_COVERAGE = 0.85


@dataclass(frozen=True)
class Choice:
    model: str
    reason: str


def ranked(all_results: Sequence[ModelResults]) -> list[ModelResults]:
    """Least error first; between equal errors, the better interval. Where the baseline is exact, it leads."""

    def key(results: ModelResults) -> tuple[float, float]:
        error = results.relative("error")
        return (
            (results.model != BASELINE, 0)
            if np.isnan(error)
            else (round(error, 9), results.relative("winkler"))
        )

    return sorted(all_results, key=key)


def choose(all_results: Sequence[ModelResults], in_use: str) -> Choice:
    best, *others = ranked(all_results)
    if np.isnan(best.relative("error")):
        return Choice(BASELINE, "It made no error.")
    if not others:
        return Choice(best.model, "No other model could be compared with it.")

    rival = next((results for results in others if results.model == in_use), others[0])
    improvement = 1 - best.relative("error") / rival.relative("error")
    if _is_clearly_better(best, rival) and improvement >= MIN_IMPROVEMENT:
        chosen, verdict = best, "which is more than chance"
    else:
        chosen = rival if rival.model == in_use else best
        verdict = "too little to matter" if improvement < MIN_IMPROVEMENT else "but that may be chance"
    reason = f"The error of {best.model} is {improvement:.1%} lower than that of {rival.model}, {verdict}."

    coverage = chosen.scores().coverage_95
    if coverage < POOR_COVERAGE:
        reason += f" Its 95% interval held only {coverage:.0%} of the actuals, so expect too many flags."
    return Choice(chosen.model, reason)


def _is_clearly_better(results: ModelResults, rival: ModelResults) -> bool:
    """A one-sided paired t test on the logarithms of their errors."""
    by = "series" if len(results.log_ratios("error")) >= MIN_SERIES else None
    gains = rival.log_ratios("error", by) - results.log_ratios("error", by)
    if len(gains) < 3:
        return False
    return bool(gains.mean() > stdtrit(len(gains) - 1, CONFIDENCE) * gains.std(ddof=1) / np.sqrt(len(gains)))
