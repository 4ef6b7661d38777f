import numpy as np
import pytest

from bi_pipeline.payroll.mixture.components import from_moments, merge_components
from bi_pipeline.payroll.mixture.em import run_em
from bi_pipeline.payroll.mixture.split_merge import split_and_merge
from bi_pipeline_tests.payroll.mixture.points import payslips, weighted_points


def test_a_move_frees_components_that_em_leaves_stuck():
    rng = np.random.default_rng(0)
    data = weighted_points(np.repeat([[0, 0], [40, 0], [60, 0]], 300, axis=0) + rng.normal(size=(900, 2)))
    two_on_one = np.array([[1 / 6, -1, 0, 1, 0, 1], [1 / 6, 1, 0, 1, 0, 1], [2 / 3, 50, 0, 100, 0, 1]])
    stuck = run_em(data, two_on_one[None], 1e-6, 100, 1e-6).mixture
    assert stuck[:, 1].max() == pytest.approx(50, abs=1)

    moved = split_and_merge(data, stuck, 1e-6, rng)
    assert sorted(moved[:, 1]) == pytest.approx([0, 40, 60], abs=1)
    assert moved[:, 0].sum() == pytest.approx(1)


def test_a_merged_component_has_the_moments_of_both_sets_of_points():
    data = weighted_points(payslips(200))
    weighted = data.features * data.weights
    a, b, whole = (from_moments(part.sum(axis=1)) for part in (weighted[:, :50], weighted[:, 50:], weighted))
    np.testing.assert_allclose(merge_components(a, b), whole)
