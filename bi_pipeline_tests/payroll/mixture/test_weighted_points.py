from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bi_pipeline.payroll.mixture.weighted_points import subsample
from bi_pipeline_tests.payroll.mixture.points import payslips, weighted_points


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=1))
def test_ties_become_one_point_with_their_share(rows):
    data = weighted_points(rows)
    counts = (data.weights * len(rows)).round()
    assert len(data) == len(set(rows))
    assert dict(zip(zip(data.x, data.y, strict=True), counts, strict=True)) == Counter(rows)


def test_points_stay_apart_when_their_ranks_need_more_than_sixteen_bits():
    assert (
        len(weighted_points(np.column_stack([np.arange(140_000) % 70_000, np.arange(140_000) // 2])))
        == 140_000
    )


def test_a_sample_keeps_the_moments_the_large_ties_and_a_lone_outlier():
    data = weighted_points([*payslips(30_000), [900_000, 10]])
    sample = subsample(data, 600, np.random.default_rng(0))
    assert len(sample) == pytest.approx(600, rel=0.05)
    np.testing.assert_allclose(sample.features @ sample.weights, data.features @ data.weights, rtol=0.03)
    assert {900_000, *data.x[data.weights > 0.01]} <= set(sample.x)
