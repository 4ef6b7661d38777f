"""Finding the base and the rates of a rubric that is a percentage of other items. Amounts are in cents."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Cents = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Rates are multiples of 1/6000, which holds tenths of a percent, thirds and twelfths.
GRID = 6000
PERCENT = GRID // 100
MAX_RATE = 1.5
TOLERANCE = 2
# A rate must be seen on this many different amounts. One that is not a round percentage needs a share too,
# or a few people with the same error would teach it.
MIN_AMOUNTS, MIN_ODD_RATE_SHARE = 3, 0.15
# With this many whole percentages, as in a seniority allowance, every one up to the highest is allowed.
LADDER_RUNGS = 5
MIN_FIT = 0.6


@dataclass(frozen=True)
class RateRule:
    base: Mask
    """Which of the other items are added up."""
    rates: tuple[float, ...]
    fit: float
    """The share of the sample that it explains."""


def fit_rate(amounts: Cents, others: Cents, usual_base: Mask, summable: Mask) -> RateRule | None:
    """The best rule for N different `amounts`, given the N×K `others` on their payslips, if any fits.

    It tries each other item alone, and `usual_base`, then adds or drops one `summable` item while that helps.
    """
    singles = [_fit_base(amounts, others, base) for base in np.eye(len(summable), dtype=np.bool_)]
    best = max(singles, key=lambda rule: rule.fit)
    for start in (best, _fit_base(amounts, others, usual_base)):
        if best.fit < 0.98 and (start.base <= summable).all():
            best = max(best, _climb(amounts, others, start, summable), key=_merit)
    return best if best.fit >= MIN_FIT else None


def _merit(rule: RateRule) -> float:
    """Of two bases that fit alike, the shorter is better."""
    return rule.fit - 0.001 * int(rule.base.sum())


def _climb(amounts: Cents, others: Cents, rule: RateRule, summable: Mask) -> RateRule:
    while True:
        neighbours = (_fit_base(amounts, others, base) for base in _toggled(rule.base, summable))
        better = max(neighbours, key=_merit, default=rule)
        if _merit(better) <= _merit(rule):
            return rule
        rule = better


def _toggled(base: Mask, summable: Mask) -> Iterator[Mask]:
    for index in np.flatnonzero(summable):
        other = base.copy()
        other[index] ^= True
        if other.any():
            yield other


def _fit_base(amounts: Cents, others: Cents, base: Mask) -> RateRule:
    totals = others @ base
    steps = np.rint(GRID * amounts / np.maximum(totals, 1))
    exact = (np.abs(steps * totals / GRID - amounts) <= TOLERANCE) & (steps > 0) & (steps <= MAX_RATE * GRID)
    rates = _common_rates(steps[exact].astype(np.int64), len(amounts))
    if not len(rates):
        return RateRule(base, (), 0)
    explained = exact & np.isin(steps, rates)
    return RateRule(base, tuple(rates / GRID), float(explained.mean()))


def _common_rates(steps: NDArray[np.int64], sample: int) -> NDArray[np.int64]:
    rates, counts = np.unique(steps, return_counts=True)
    share = np.where(rates % (PERCENT // 2) == 0, 0, MIN_ODD_RATE_SHARE)
    common: NDArray[np.int64] = rates[counts >= np.maximum(MIN_AMOUNTS, share * sample)]
    rungs = rates[rates % PERCENT == 0]
    # Only rungs that lie close together make a ladder, so a stray high rate does not lengthen it.
    rungs = rungs[2 * PERCENT * np.arange(1, len(rungs) + 1) >= rungs]
    if len(rungs) < LADDER_RUNGS:
        return common
    return np.union1d(common, np.arange(PERCENT, rungs[-1] + 1, PERCENT))
