import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

from bi_pipeline.payroll.mixture import fit_mixture
from bi_pipeline_tests.benchmarks.mixture import payslips as sources
from bi_pipeline_tests.payroll.mixture.points import clusters, payslips

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LINE = np.linspace(0, 1e5, 300)
NOISE = np.random.default_rng(0).normal(size=(300, 2))
DEGENERATE = {
    "one point": [[3000, 500]],
    "two points": [[3000, 500], [9000, 0]],
    "all equal": np.full((500, 2), 1234.56),
    "all zero": np.zeros((40, 2)),
    "no deductions": np.column_stack([LINE, 0 * LINE]),
    "one line": np.column_stack([LINE, 0.11 * LINE]),
    "a cent apart": [[3000, 500]] * 400 + [[3000.01, 500], [9000, 500]],
    "one wild value": [*payslips(300), [1e15, 0]],
    "far from zero": 1e12 + NOISE,
    "huge": 1e99 * NOISE,
    "huge ties": 1e99 * NOISE.round(),
    "minute": 1e-200 * NOISE,
    "unlike scales": NOISE * [1e9, 1e-9],
}


def parameters(mixture):
    return mixture.weights.tobytes(), mixture.means.tobytes(), mixture.covariances.tobytes()


def assert_sound(mixture, points):
    assert mixture.weights.min() > 0
    assert mixture.weights.sum() == pytest.approx(1)
    assert np.isfinite(np.linalg.cholesky(mixture.covariances)).all()
    assert np.isfinite(mixture.log_density(points)).all()


def assert_as_likely_as_scikit_learn(points, components, floor):
    theirs = GaussianMixture(components, tol=1e-5, reg_covar=floor, n_init=3, max_iter=500, random_state=0)
    ours = fit_mixture(points, components, variance_floor=floor)
    assert ours.log_density(points).mean() > theirs.fit(points).score(points) - 0.01


@pytest.mark.parametrize(
    ("points", "components", "floor"),
    [(sources.synthetic(700), 20, 100.0), (payslips(800), 10, 1e-6), (clusters(21_000, 6)[0], 6, 1e-6)],
    ids=["synthetic payroll", "ties", "enough points for every stage"],
)
def test_a_fit_is_as_likely_as_scikit_learns(points, components, floor):
    assert_as_likely_as_scikit_learn(points, components, floor)


@pytest.mark.parametrize("source", [sources.senate, sources.paraiba])
def test_a_fit_of_real_payslips_is_as_likely_as_scikit_learns(shared, source):
    assert_as_likely_as_scikit_learn(sources.draw(source(shared), 700), 20, 100.0)


@pytest.mark.parametrize("start", ["spread", "published"])
def test_a_fit_finds_the_gaussians_that_made_the_points(start):
    points, centres = clusters(4000)
    means = fit_mixture(points, 4, start=start).means
    np.testing.assert_allclose(means[means[:, 0].argsort()], centres[centres[:, 0].argsort()], atol=0.4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_fit_has_converged_on_all_points_and_not_only_on_its_samples():
    points = payslips(40_000)
    ours = fit_mixture(points, 12, variance_floor=100)
    one_more_round = GaussianMixture(
        12,
        reg_covar=100,
        max_iter=1,
        init_params="random",
        weights_init=ours.weights,
        means_init=ours.means,
        precisions_init=np.linalg.inv(ours.covariances),
    ).fit(points)
    assert one_more_round.score(points) - ours.log_density(points).mean() < 2e-5


def test_one_component_is_the_mean_and_covariance_plus_the_floor():
    points = payslips(30_000)
    mixture = fit_mixture(points, 1, variance_floor=1e6)
    np.testing.assert_allclose(mixture.means[0], points.mean(axis=0))
    np.testing.assert_allclose(mixture.covariances[0], np.cov(points.T, bias=True) + 1e6 * np.eye(2))


@pytest.mark.parametrize("floor", [1e-6, 100.0])
def test_each_of_a_few_distinct_points_gets_a_component_as_wide_as_the_floor(floor):
    salaries = np.array([[90_000.01, 27_000.3], [1500.1, 120.7], [3000.7, 500.1]])
    mixture = fit_mixture(np.repeat(salaries, [600, 300, 100], axis=0), variance_floor=floor)
    np.testing.assert_allclose(mixture.weights, [0.6, 0.3, 0.1])
    np.testing.assert_allclose(mixture.means, salaries, rtol=1e-12)
    np.testing.assert_allclose(mixture.covariances / floor, [np.eye(2)] * 3, atol=1e-6)


def test_the_floor_is_in_the_units_of_the_points():
    points = payslips(500)
    reais, larger = fit_mixture(points, 8, variance_floor=4), fit_mixture(8 * points, 8, variance_floor=256)
    np.testing.assert_allclose(larger.log_density(8 * points) + np.log(64), reais.log_density(points))


@pytest.mark.parametrize(("size", "components"), [(40_000, 1), (40_000, 2), (8000, 30)])
def test_neither_the_order_of_points_nor_the_threads_change_a_fit(size, components):
    points = payslips(size)
    with threadpool_limits(1):
        first = fit_mixture(points, components)
    with threadpool_limits(2):
        again = fit_mixture(points[::-1], components)
    assert parameters(first) == parameters(again)


def test_another_seed_gives_another_fit():
    points = payslips(200)
    assert parameters(fit_mixture(points, 10, seed=0)) != parameters(fit_mixture(points, 10, seed=1))


@pytest.mark.parametrize(
    ("start", "floor"), [("spread", 0), ("spread", 1e-6), ("spread", 100), ("published", 0)]
)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_points_get_a_sound_mixture(name, start, floor):
    points = DEGENERATE[name]
    assert_sound(fit_mixture(points, 8, restarts=2, variance_floor=floor, start=start), points)


def test_a_steep_line_of_huge_points_does_not_overflow_at_a_point_far_to_its_side():
    # The line's slope is 1e63, so the other point's residual from it is 1e163, whose square overflows.
    line = np.linspace(-1, 1, 21)[:, None] * [1e36, 1e99]
    points = np.vstack([line, [[1e100, 0]]])
    mixture = fit_mixture(points, 2)
    assert_sound(mixture, points)
    assert mixture.weights == pytest.approx([21 / 22, 1 / 22])


def test_a_tie_far_from_the_median_keeps_its_density_though_centring_iterations_it():
    # Taking the median, 1, from the tie and adding it back gives the next float down.
    tie = [2.0**53 + 2, 0]
    mixture = fit_mixture([[1, 0]] * 3 + [tie] * 2, 2)
    assert mixture.log_density([tie])[0] > 0


AMOUNTS = st.sampled_from([0, 0.01, 3000, 3000.01]) | st.floats(-1e12, 1e12)


@given(st.lists(st.tuples(AMOUNTS, AMOUNTS), min_size=1), st.integers(1, 12), st.sampled_from([0, 1e-6, 100]))
def test_any_amounts_get_a_sound_mixture(points, components, floor):
    mixture = fit_mixture(points, components, restarts=2, variance_floor=floor)
    assert len(mixture.weights) <= min(components, len(set(points)))
    assert_sound(mixture, points)


def test_lists_integers_decimals_and_frames_are_all_points_and_are_left_unchanged():
    whole = payslips(60).astype(int)
    floats = whole.astype(float)
    decimals = [[Decimal(value) for value in row] for row in whole.tolist()]
    forms = [floats, whole, whole.tolist(), decimals, pd.DataFrame(whole), np.asfortranarray(floats)]
    assert len({parameters(fit_mixture(form, 3)) for form in forms}) == 1
    np.testing.assert_array_equal(floats, whole)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": np.empty((0, 2))}, "at least one point"),
        ({"points": [1.0, 2.0]}, r"shape is \(2,\)"),
        ({"points": np.ones((2, 9))}, "one row per payslip"),
        ({"points": [[1, 2], [3]]}, "real numbers"),
        ({"points": [["1,5", "2"]]}, "real numbers"),
        ({"points": [[1j, 2]]}, "real numbers"),
        ({"points": [[1, 2], [np.nan, 2], [1, np.inf]]}, "in 2 of its rows, the first at index 1"),
        ({"points": [[1e200, 2]]}, "beyond"),
        ({"components": 0}, "components must be a whole number, 1 or more"),
        ({"components": 2.5}, "components must be a whole number"),
        ({"restarts": 0}, "restarts must be"),
        ({"seed": None}, "seed must be"),
        ({"tolerance": -1}, "tolerance must be"),
        ({"variance_floor": np.nan}, "variance_floor must be"),
        ({"variance_floor": 1e300}, "variance_floor must be"),
        ({"start": "kmeans"}, '"spread" or "published"'),
    ],
)
def test_a_bad_argument_is_named_with_its_remedy(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_mixture(**{"points": NOISE} | arguments)


def test_importing_the_mixture_loads_no_heavy_library():
    script = "import sys, bi_pipeline.payroll.mixture; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"scipy", "sklearn", "pandas", "duckdb", "dagster"} & set(loaded.split())
