"""A forest, fitted on audited payslips, that predicts the findings lost by setting a payslip aside."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.filter.density import Floats

Features = NDArray[np.float32]

TREES = 40


@dataclass(frozen=True)
class Forest:
    """Extremely randomised trees, and the lift of each of their leaves. It is never stored."""

    trees: tuple[tuple[Any, Floats], ...] = ()

    def lift(self, features: Features) -> Floats:
        """The expected loss from setting each of N payslips aside, as a multiple of the average example's."""
        total = np.zeros(len(features))
        for tree, lifts in self.trees:
            total += lifts[tree.apply(features, check_input=False)]
        return total / TREES


def fit_forest(features: Features, stakes: Floats) -> Forest:
    """Fit on N×F `features`. An example's stake is its share of each trail's findings, summed."""
    flagged = stakes > 0
    if not flagged.any():
        return Forest()

    from sklearn.ensemble import ExtraTreesClassifier

    # Every trail weighs the same, however few its findings, and all together as much as the clean payslips.
    weights = np.where(flagged, stakes / stakes.sum(), 1 / max(1, (~flagged).sum()))
    forest = ExtraTreesClassifier(TREES, min_samples_leaf=2, max_features=0.3, random_state=0)
    # A loss is counted both ways: as a share of its trail's findings, and of all findings.
    losses = (stakes / stakes.mean() + flagged / flagged.mean()) / 2
    trees = []
    for tree in forest.fit(features, flagged, weights).estimators_:
        leaves = tree.apply(features)
        trees.append((tree, np.bincount(leaves, losses) / np.maximum(np.bincount(leaves), 1)))
    return Forest(tuple(trees))
