"""How rare a value is within its group, as the log of one over a share. 0 is as ordinary as can be."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]
Labels = NDArray[np.intp]

BIN_WIDTH = 0.025
BANDWIDTH = 0.15
# A value counts a little as its own neighbour: enough to bound its rarity, too little to hide it.
OWN_WEIGHT = 0.1


@dataclass(frozen=True)
class Histogram:
    """The counts of each group's values by bin, and the cell of each value."""

    counts: NDArray[np.float64]
    cells: Labels

    @classmethod
    def of(cls, values: Values, groups: Labels) -> "Histogram":
        """`values` are finite, and `groups` are numbered from 0."""
        bins = np.rint(values / BIN_WIDTH).astype(np.intp)
        bins -= bins.min()
        shape = int(groups.max()) + 1, int(bins.max()) + 1
        cells = groups * shape[1] + bins
        return cls(np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(np.float64), cells)

    def isolation(self) -> Values:
        """The log ratio of the group's peak kernel density to its density at each value.

        The Cauchy kernel's heavy tail distinguishes far values from very far ones.
        """
        filled = np.flatnonzero(self.counts.any(axis=0))
        kernel = 1 / (1 + ((filled[:, None] - filled) * (BIN_WIDTH / BANDWIDTH)) ** 2)
        density = np.maximum(self.counts[:, filled] @ kernel - (1 - OWN_WEIGHT), OWN_WEIGHT)
        rarity = np.zeros(self.counts.shape, np.float32)
        rarity[:, filled] = np.log(density.max(axis=1, keepdims=True) / density)
        return rarity.ravel()[self.cells]

    def extremity(self) -> Values:
        """Minus the log of each value's two-sided empirical tail probability in its group."""
        below = self.counts.cumsum(axis=1)
        total = below[:, -1:]
        beyond = np.minimum(below, total - below + self.counts)
        rarity: Values = np.log(np.maximum(total / np.maximum(2 * beyond, 1), 1)).astype(np.float32)
        return rarity.ravel()[self.cells]


def rarest_pairs(sets: NDArray[np.int64], members: int) -> tuple[Values, Labels]:
    """For sets given as bit masks, the pair in each that co-occurs least, relative to independence.

    Returns its rarity, and the pair as `first * members + second`.
    """
    distinct, inverse, counts = np.unique(sets, return_inverse=True, return_counts=True)
    membership = (distinct[:, None] >> np.arange(members) & 1).astype(np.float64)
    together = (membership.T * counts) @ membership
    alone = np.diag(together)
    rarities = np.log((np.outer(alone, alone) / len(sets) + 1) / (together + 1))
    rarity, pair = np.zeros(len(distinct), np.float32), np.zeros(len(distinct), np.intp)
    for first, second in np.argwhere(np.triu(rarities > 0, 1)):
        rarer = (membership[:, first] * membership[:, second] > 0) & (rarities[first, second] > rarity)
        rarity[rarer], pair[rarer] = rarities[first, second], first * members + second
    return rarity[inverse], pair[inverse]


class SurpriseAccumulator:
    """Sums the rarities of N payslips, and keeps each one's two strongest of different topics."""

    def __init__(self, size: int) -> None:
        self._squares = np.zeros(size, np.float32)
        self.strengths = np.zeros((2, size), np.float32)
        self.reasons = np.full((2, size), -1, np.int16)
        self._topics = np.full(size, -1, np.int16)

    @property
    def total(self) -> Values:
        return np.sqrt(self._squares)

    def add(self, rarity: Values, reason: int, topic: int) -> None:
        self._squares += rarity * rarity
        rows = np.flatnonzero(rarity > self.strengths[1])
        leads, other_topic = rarity[rows] > self.strengths[0, rows], self._topics[rows] != topic
        displaced, second, first = rows[leads & other_topic], rows[~leads & other_topic], rows[leads]
        for array in (self.strengths, self.reasons):
            array[1, displaced] = array[0, displaced]
        self.strengths[1, second], self.reasons[1, second] = rarity[second], reason
        self.strengths[0, first], self.reasons[0, first], self._topics[first] = rarity[first], reason, topic
