"""Which real series and origins may be used to fit `auto`'s constants, and which only to judge them."""

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline_tests.benchmarks._revenue import HELD_OUT, RECEITA, read_batch, read_treasury

FIRST_ORIGIN, LAST_MONTH = Month(2004, 12), Month(2024, 12)


def origins(every, horizon=12):
    return range(FIRST_ORIGIN.index, LAST_MONTH.index - horizon + 1, every)


def is_development(origin, horizon=12):
    """Whether none of the months forecast from it is in a held-out year."""
    return not {Month.from_index(origin + ahead).year for ahead in range(1, horizon + 1)} & set(HELD_OUT)


def windows(origin, horizon=12, past=60):
    """Every Receita and Treasury series that has all those months."""
    everything = (*read_batch(RECEITA).series, *read_treasury().values())
    cut = (each.between(origin - past + 1, origin + horizon) for each in everything)
    return [each for each in cut if each.observed.all()]


def sample(origin, size, horizon=12, past=60):
    """A seeded sample of the windows that are positive throughout, as the 600 cases are."""
    positive = [each for each in windows(origin, horizon, past) if (each.values > 0).all()]
    return [positive[at] for at in sorted(np.random.default_rng(origin).permutation(len(positive))[:size])]
