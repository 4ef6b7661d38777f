import numpy as np

from bi_pipeline.payroll.filter.forest import fit_forest

FEATURES = np.random.default_rng(0).random((1000, 3), np.float32)


def test_a_finding_of_a_rare_trail_weighs_more_than_one_of_a_common_trail():
    common, rare = FEATURES[:, 0] < 0.4, FEATURES[:, 0] > 0.98
    forest = fit_forest(FEATURES, common / common.sum() + rare / rare.sum())
    of_common, of_clean, of_rare = forest.lift(np.float32([[x, 0.5, 0.5] for x in (0.2, 0.7, 0.995)]))
    assert of_rare > 3 * of_common > 30 * of_clean


def test_examples_with_no_finding_teach_nothing():
    assert not fit_forest(FEATURES, np.zeros(1000)).lift(FEATURES).any()


def test_examples_that_are_all_findings_favour_no_payslip():
    assert np.allclose(fit_forest(FEATURES, np.ones(1000)).lift(FEATURES), 1)
