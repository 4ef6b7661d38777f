import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.mixture import GaussianMixture

from bi_pipeline.payroll.mixture import Mixture
from bi_pipeline.payroll.mixture.components import covariances
from bi_pipeline.payroll.mixture.em import em_step, run_em
from bi_pipeline.payroll.mixture.initialisation import kmeans_plus_plus_starts, published_starts
from bi_pipeline_tests.payroll.mixture.points import clusters, payslips, weighted_points


def matrices(mixture, floor):
    xx, xy, yy = covariances(mixture, floor)
    return np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)


def scikit_learn_from(start, points, floor, **options):
    return GaussianMixture(
        len(start),
        reg_covar=floor,
        init_params="random",
        weights_init=start[:, 0],
        means_init=start[:, 1:3],
        precisions_init=np.linalg.inv(matrices(start, floor)),
        **options,
    ).fit(points)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("starts", [kmeans_plus_plus_starts, published_starts])
@pytest.mark.parametrize(
    ("points", "floor"),
    [(clusters(900)[0], 1e-6), (payslips(900), 100.0), (payslips(900), 1e-3)],
    ids=["clusters", "ties", "ties-far-narrower-than-their-mean"],
)
def test_iterations_match_scikit_learn_from_the_same_start(points, floor, starts):
    data = weighted_points(points)
    mixtures = starts(data, 10, 1, np.random.default_rng(0))
    theirs = scikit_learn_from(mixtures[0], points, floor, max_iter=40, tol=0)
    for _ in range(40):
        log_likelihoods, mixtures = em_step(data, mixtures, floor)
    assert log_likelihoods[0] == pytest.approx(theirs.lower_bound_, abs=1e-6)
    np.testing.assert_allclose(mixtures[0, :, 0], theirs.weights_, rtol=1e-5)
    np.testing.assert_allclose(mixtures[0, :, 1:3], theirs.means_, rtol=1e-5)
    np.testing.assert_allclose(matrices(mixtures[0], floor), theirs.covariances_, rtol=1e-4, atol=floor / 1e4)


@pytest.mark.parametrize("momentum", [False, True])
def test_em_ends_where_scikit_learn_does_from_the_same_start(momentum):
    points, _ = clusters(1500)
    data = weighted_points(points)
    start = kmeans_plus_plus_starts(data, 4, 1, np.random.default_rng(0))
    theirs = scikit_learn_from(start[0], points, 1e-6, max_iter=1000, tol=1e-10)
    ours = run_em(data, start, 1e-6, 1000, 1e-10, momentum=momentum)
    assert ours.log_likelihood == pytest.approx(theirs.score(points), abs=1e-7)
    np.testing.assert_allclose(ours.mixture[:, 1:3], theirs.means_, atol=1e-2)


def test_plain_iterations_never_lower_the_likelihood():
    data = weighted_points(clusters(600)[0])
    mixtures, path = published_starts(data, 6, 5, np.random.default_rng(0)), []
    for _ in range(60):
        log_likelihoods, mixtures = em_step(data, mixtures, 1e-12)
        path.append(log_likelihoods)
    assert np.diff(path, axis=0).min() > -1e-8


@given(st.integers(0, 1000), st.sampled_from([1e-6, 100.0, 1e6]))
def test_a_longer_run_is_never_less_likely_despite_momentum_and_the_floor(seed, floor):
    data = weighted_points(payslips(90, seed))
    start = published_starts(data, 4, 1, np.random.default_rng(seed))
    fits = [run_em(data, start, floor, iterations, 0) for iterations in (1, 3, 5, 6, 7, 12, 20)]
    path = [em_step(data, fit.mixtures, floor)[0][0] for fit in fits]
    assert path == sorted(path) == [fit.log_likelihood for fit in fits]


def test_momentum_gets_further_in_the_same_iterations():
    data = weighted_points(np.random.default_rng(0).lognormal(size=(1500, 2)))
    starts = kmeans_plus_plus_starts(data, 8, 6, np.random.default_rng(0))
    plain, fast = (run_em(data, starts, 1e-6, 25, 0, momentum=flag).log_likelihoods for flag in (False, True))
    assert fast.mean() > plain.mean() + 0.005


def test_mixtures_in_one_batch_do_not_affect_each_other():
    data = weighted_points(payslips(3000))
    starts = run_em(
        data, kmeans_plus_plus_starts(data, 12, 6, np.random.default_rng(0)), 1e-6, 20, 0
    ).mixtures
    log_likelihoods, updated = em_step(data, starts, 1e-6)
    for index, start in enumerate(starts):
        log_likelihood, alone = em_step(data, start[None], 1e-6)
        assert log_likelihoods[index] == pytest.approx(log_likelihood[0])
        np.testing.assert_allclose(updated[index], alone[0], rtol=1e-6, atol=1e-6)


def test_a_point_far_from_every_component_counts_in_full():
    standard = np.array([[[1.0, 0, 0, 1, 0, 1]]])
    log_likelihoods, updated = em_step(weighted_points([[0, 0], [1000, 0]]), standard, 0)
    assert log_likelihoods[0] == pytest.approx(-np.log(2 * np.pi) - 1000**2 / 4)
    assert updated[0, 0, 1] == pytest.approx(500)


def test_a_thin_line_through_the_origin_loses_no_digits_to_cancellation():
    x = np.linspace(-1e5, 1e5, 301)
    points = np.column_stack([x, 0.11 * x])
    variance = x.var()
    line = np.array([[[1, 0, 0, variance, 0.11 * variance, 0.11**2 * variance]]])
    from_differences = Mixture(np.ones(1), np.zeros((1, 2)), matrices(line[0], 1e-6)).log_density(points)
    log_likelihoods, _ = em_step(weighted_points(points), line, 1e-6)
    assert log_likelihoods[0] == pytest.approx(from_differences.mean(), abs=1e-10)
