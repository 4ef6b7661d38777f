import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from bi_pipeline.payroll.mixture import Mixture

MIXTURE = Mixture(
    weights=np.array([0.7, 0.3]),
    means=np.array([[0.0, 0.0], [5.0, -2.0]]),
    covariances=np.array([[[2.0, 1.2], [1.2, 1.0]], [[0.1, 0.0], [0.0, 3.0]]]),
)


def test_densities_and_components_match_scipy_near_and_far():
    points = np.random.default_rng(0).standard_cauchy((40_000, 2))
    parts = zip(MIXTURE.weights, MIXTURE.means, MIXTURE.covariances, strict=True)
    joint = [np.log(weight) + multivariate_normal(*shape).logpdf(points) for weight, *shape in parts]
    np.testing.assert_allclose(MIXTURE.log_density(points), logsumexp(joint, axis=0), rtol=1e-10)
    np.testing.assert_array_equal(MIXTURE.component(points), np.argmax(joint, axis=0))


def test_no_points_have_no_densities():
    assert MIXTURE.log_density(np.empty((0, 2))).shape == (0,)


def test_a_missing_value_is_an_error_and_not_a_density():
    with pytest.raises(ValueError, match="the first at index 1"):
        MIXTURE.log_density([[0, 0], [np.nan, 0]])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_log_density_below_the_range_of_floats_is_the_lowest_float():
    narrow = Mixture(np.ones(1), np.zeros((1, 2)), 1e-120 * np.eye(2)[None])
    assert narrow.log_density([[1e100, 0], [0, 0]]).tolist() == [
        np.finfo(float).min,
        pytest.approx(-np.log(2 * np.pi * 1e-120)),
    ]
