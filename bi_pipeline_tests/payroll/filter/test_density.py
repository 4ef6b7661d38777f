import numpy as np
import pytest

from bi_pipeline.payroll.filter.density import fit_density
from bi_pipeline_tests.payroll.filter.payrolls import clerks

POINTS = np.array([row[1:] for row in clerks(300)])


@pytest.mark.parametrize("scale", ["reais", "asinh"])
def test_the_grid_is_a_density_per_square_real_on_either_scale(scale):
    gross, deductions = np.arange(2000, 10_000, 10.0), np.arange(0, 2500, 5.0)
    grid = fit_density(POINTS, scale, 3, 2).grid(gross, deductions)
    assert np.exp(grid).sum() * 10 * 5 == pytest.approx(1, abs=1e-3)
    row, column = np.unravel_index(grid.argmax(), grid.shape)
    assert (gross[column], deductions[row]) == pytest.approx((5000, 1000), rel=0.15)


@pytest.mark.parametrize("scale", ["reais", "asinh"])
def test_tied_salaries_do_not_make_one_cent_look_extreme(scale):
    density = fit_density(np.tile([3000.0, 600.0], (200, 1)), scale, 5, 2)
    tied, cent_more = density.log_density(np.array([[3000.0, 600.0], [3000.01, 600.0]]))
    assert cent_more == pytest.approx(tied, abs=1e-4)


def test_a_few_equal_payslips_have_a_high_density_but_a_small_share_nearby():
    density = fit_density(np.vstack([POINTS, np.tile([50_000.0, 9000.0], (5, 1))]), "asinh", 4, 3)
    few, many = np.exp(density.log_share_nearby(np.array([[50_000.0, 9000.0], [5000.0, 1000.0]]), 0.1))
    assert few == pytest.approx(5 / 305, rel=0.05)
    assert many > 0.4
