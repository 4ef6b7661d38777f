"""Fitting a mixture in stages.

The restarts are compared on a small sample. The best is improved by split-and-merge moves on a larger one,
and then refined on all points.
"""

import math
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bi_pipeline.payroll.mixture.components import covariances
from bi_pipeline.payroll.mixture.em import EMResult, run_em
from bi_pipeline.payroll.mixture.initialisation import kmeans_plus_plus_starts, published_starts
from bi_pipeline.payroll.mixture.model import MAX_MAGNITUDE, Floats, Mixture, as_points
from bi_pipeline.payroll.mixture.split_merge import split_and_merge
from bi_pipeline.payroll.mixture.weighted_points import WeightedPoints, collapse_ties, subsample

# Each stage's sample size, in points per component, counting at least MIN_SAMPLE_COMPONENTS components.
RESTART_SAMPLE = 20
SPLIT_MERGE_SAMPLE = 130
REFINE_SAMPLE = 530
MIN_SAMPLE_COMPONENTS = 30
# EM iterations in each of the two stages that compare restarts, after a move, and in a refinement.
RESTART_ITERATIONS = 5
SPLIT_MERGE_ITERATIONS = 6
MAX_ITERATIONS = 2000
# Split-and-merge ends after MAX_SPLIT_MERGES moves, or after PATIENCE moves that gain less than MIN_GAIN.
MAX_SPLIT_MERGES = 10
PATIENCE = 2
MIN_GAIN = 0.002
# A few times the relative spacing of floats.
FLOAT_RESOLUTION = 1e-15
# No deviation is under this share of the points' range. That holds a component's slope to about 1e40, so a
# residual from it can be squared without overflow for any point up to MAX_MAGNITUDE.
MIN_RELATIVE_WIDTH = 1e-40
MIN_VARIANCE = 1e-100


def fit_mixture(
    points: ArrayLike,
    components: int = 30,
    restarts: int = 15,
    tolerance: float = 1e-5,
    variance_floor: float = 1e-6,
    seed: int = 0,
    *,
    start: Literal["spread", "published"] = "spread",
) -> Mixture:
    """Fit a Gaussian mixture with full covariances to N×2 `points`, by EM.

    The mixture has `components` components, heaviest first, or one per distinct point if that is fewer.
    EM ends when an iteration gains less than `tolerance` in mean log-likelihood. `variance_floor`
    is added to each covariance's diagonal, in the squared units of `points`. The result depends on the
    arguments alone, and not on the order of the points.

    `start="published"` is Pilon's (2015) procedure: each restart takes random observations as means and
    runs plain EM on all points. It is far slower than the default, and usually ends lower.

    Raises ValueError, with the remedy, for an argument that cannot be used.
    """
    array = as_points(points)
    if not len(array):
        raise ValueError("points is empty. A mixture needs at least one point.")
    _check_options(components, restarts, tolerance, variance_floor, seed, start)

    # Centring reduces the cancellation in second moments.
    centre = np.median(array, axis=0)
    data = collapse_ties(array - centre)
    floor = max(float(variance_floor), _lowest_safe_floor(array, centre))
    size = min(int(components), len(data))
    search = _fit_published if start == "published" else _fit_in_stages
    best = search(data, size, int(restarts), floor, float(tolerance), np.random.default_rng(seed))

    best = best[np.argsort(-best[:, 0], kind="stable")]
    return _to_mixture(best, centre, floor)


def _lowest_safe_floor(points: Floats, centre: Floats) -> float:
    """The least variance that floating point can work with, for points of this position and range."""
    spacing = FLOAT_RESOLUTION * np.abs(centre).max()
    narrowest = MIN_RELATIVE_WIDTH * np.abs(points - centre).max()
    return float(max(spacing**2, narrowest**2, MIN_VARIANCE))


def _to_mixture(components: Floats, centre: Floats, floor: float) -> Mixture:
    """Components (K, 6) that were fitted about `centre`, in the points' own coordinates."""
    means = components[:, 1:3] + centre
    xx, xy, yy = covariances(components, floor)
    # Adding the centre back rounds each mean. A component narrower than that error would miss its own points.
    extra_x, extra_y = np.maximum((FLOAT_RESOLUTION * means) ** 2 - floor, 0).T
    matrices = np.stack([xx + extra_x, xy, xy, yy + extra_y], axis=1).reshape(-1, 2, 2)
    return Mixture(components[:, 0], means, matrices)


def _check_options(
    components: object, restarts: object, tolerance: object, floor: object, seed: object, start: object
) -> None:
    for name, value, minimum in (("components", components, 1), ("restarts", restarts, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or int(value) < minimum:
            raise ValueError(f"{name} must be a whole number, {minimum} or more, but it is {value!r}.")
    for name, value in (("tolerance", tolerance), ("variance_floor", floor)):
        if not isinstance(value, Real) or not 0 <= float(value) <= MAX_MAGNITUDE:
            raise ValueError(f"{name} must be a number from 0 to {MAX_MAGNITUDE:g}, but it is {value!r}.")
    if start not in ("spread", "published"):
        raise ValueError(f'start must be "spread" or "published", but it is {start!r}.')


def _fit_published(
    data: WeightedPoints, size: int, restarts: int, floor: float, tolerance: float, rng: np.random.Generator
) -> Floats:
    fits = [
        run_em(data, start[None], floor, MAX_ITERATIONS, tolerance, momentum=False)
        for start in published_starts(data, size, restarts, rng)
    ]
    return max(fits, key=lambda fit: fit.log_likelihood).mixture


def _fit_in_stages(
    data: WeightedPoints, size: int, restarts: int, floor: float, tolerance: float, rng: np.random.Generator
) -> Floats:
    if size in (1, len(data)):
        # All points together, or each alone: there is nothing to search for.
        return run_em(
            data, kmeans_plus_plus_starts(data, size, 1, rng), floor, MAX_ITERATIONS, tolerance
        ).mixture
    large = subsample(data, REFINE_SAMPLE * max(size, MIN_SAMPLE_COMPONENTS), rng)
    medium = subsample(large, SPLIT_MERGE_SAMPLE * max(size, MIN_SAMPLE_COMPONENTS), rng)
    small = subsample(medium, RESTART_SAMPLE * max(size, MIN_SAMPLE_COMPONENTS), rng)

    # With few components there are few moves, so the restarts matter more. They are also cheaper to run.
    iterations = RESTART_ITERATIONS * max(1, 16 // size)
    first_stage = run_em(
        small, kmeans_plus_plus_starts(small, size, restarts, rng), floor, iterations, tolerance
    )
    best = run_em(medium, first_stage.mixtures[: math.ceil(restarts / 4)], floor, iterations, tolerance)
    if size > 2:
        # A month has hundreds of small categories, and the first few moves gain the most.
        moves = min(MAX_SPLIT_MERGES, 3 + len(data) // 2000)
        best = _improve_by_split_merge(medium, best, moves, floor, tolerance, rng)
    if large is not data:
        best = run_em(large, best.mixture[None], floor, MAX_ITERATIONS, tolerance)
    return run_em(data, best.mixture[None], floor, MAX_ITERATIONS, tolerance).mixture


def _improve_by_split_merge(
    data: WeightedPoints, best: EMResult, moves: int, floor: float, tolerance: float, rng: np.random.Generator
) -> EMResult:
    stalled = 0
    for _ in range(moves):
        proposal = split_and_merge(data, best.mixture, floor, rng)
        moved = run_em(data, proposal[None], floor, SPLIT_MERGE_ITERATIONS, tolerance)
        stalled += moved.log_likelihood < best.log_likelihood + MIN_GAIN
        best = max(best, moved, key=lambda fit: fit.log_likelihood)
        if stalled == PATIENCE:
            break
    return best
