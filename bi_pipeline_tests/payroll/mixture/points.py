import numpy as np

from bi_pipeline.payroll.mixture.weighted_points import collapse_ties


def clusters(size, count=4, seed=0):
    """Points from `count` tilted Gaussians, and their centres."""
    rng = np.random.default_rng(seed)
    centres, shapes = rng.uniform(-50, 50, (count, 2)), rng.normal(0, 2, (count, 2, 2))
    labels = rng.integers(count, size=size)
    return centres[labels] + np.einsum("nij,nj->ni", shapes[labels], rng.normal(size=(size, 2))), centres


def payslips(size, seed=0):
    """Pay in reais: scattered along a line, with a third of the people on five exact salaries."""
    rng = np.random.default_rng(seed)
    gross = rng.lognormal(9, 0.5, size)
    points = np.column_stack([gross, gross * rng.normal(0.27, 0.04, size)]).round(2)
    points[: size // 3] = points[rng.integers(5, size=size // 3)]
    return points


def weighted_points(points):
    return collapse_ties(np.asarray(points, dtype=float))
