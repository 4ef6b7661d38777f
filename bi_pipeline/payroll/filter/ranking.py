"""From risks to the order in which payslips are set aside.

Payslips come in a random order, which breaks ties.
"""

import math

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.filter.density import Floats
from bi_pipeline.payroll.filter.rarity import Labels

Flags = NDArray[np.bool_]

# The share of the month that is kept for its risk, regardless of category.
ALWAYS_KEPT_SHARE = 0.2
# The weight of surprise against the forest: the most surprising 1% is as risky as a lift of 100 times this.
SURPRISE_WEIGHT = 0.15
# A sure departure from a pay rule is as risky as this lift.
DEPARTURE_WEIGHT = 100


def rank_within(categories: Labels, order: Labels) -> Floats:
    """Each payslip's place in `order` among its category, from 1, over the category's size."""
    grouped = order[np.argsort(categories[order], kind="stable")]
    sizes, codes = np.bincount(categories), categories[grouped]
    rank = np.empty(len(order))
    rank[grouped] = (np.arange(1, len(order) + 1) - (sizes.cumsum() - sizes)[codes]) / sizes[codes]
    return rank


def stable_argsort(values: NDArray[np.floating]) -> Labels:
    return np.argsort(values, kind="stable")


def risk(lift: Floats, surprise: NDArray[np.floating], departure: NDArray[np.floating]) -> Floats:
    """The forest's lift, for known kinds of finding, plus terms for surprise and for a broken pay rule."""
    as_surprising = len(surprise) - np.searchsorted(np.sort(surprise), surprise)
    return lift + SURPRISE_WEIGHT * len(surprise) / as_surprising + DEPARTURE_WEIGHT * departure


def learned_ranks(risks: Floats, categories: Labels, pilot: Flags, share: float) -> tuple[Floats, Floats]:
    """Each payslip's rank in its category, and the least share at which it is set aside.

    The same share of each category is set aside, least risky first. But findings concentrate in some
    categories, so the month's riskiest fifth goes last, whatever its category. The pilot and each category's
    riskiest payslip count within that fifth, and are never set aside.
    """
    size = len(risks)
    by_risk = stable_argsort(risks)
    kept = pilot | (rank_within(categories, by_risk) == 1)
    first = by_risk[~kept[by_risk]][: math.floor(round(max(share, 1 - ALWAYS_KEPT_SHARE) * size, 6))]
    protected = np.ones(size, np.bool_)
    protected[first] = False
    last = by_risk[protected[by_risk]]
    in_category = rank_within(categories, np.concatenate([first, last]))
    in_month = np.empty(size)
    in_month[np.concatenate([first[stable_argsort(in_category[first])], last])] = (
        np.arange(1, size + 1) / size
    )
    # If too many must be kept for the share to be met, they are ranked just above it.
    in_month[protected] = np.maximum(in_month[protected], np.nextafter(share, 1))
    return in_category, in_month
