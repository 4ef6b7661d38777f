"""Fitting a mixture: restarts race on a sample; the winner is rearranged, then polished on all points."""

import math
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bi_pipeline.payroll.mixture.cloud import Cloud, distinct, thinned
from bi_pipeline.payroll.mixture.components import covariances
from bi_pipeline.payroll.mixture.em import Fits, climb
from bi_pipeline.payroll.mixture.model import LARGEST, Floats, Mixture, as_points
from bi_pipeline.payroll.mixture.moves import rearranged
from bi_pipeline.payroll.mixture.starts import published_starts, spread_starts

# The sample of each stage, in points per component, and as if for at least FEWEST components.
RACE_POINTS = 20
MOVE_POINTS = 130
POLISH_POINTS = 530
FEWEST = 30
# Rounds of EM in each leg of the race, after a move, and in a polish.
RACE_ROUNDS = 5
MOVE_ROUNDS = 6
MOST_ROUNDS = 2000
# Rearranging ends after MOST_MOVES attempts at most, or after PATIENCE that gain less than WORTHWHILE.
MOST_MOVES = 10
PATIENCE = 2
WORTHWHILE = 0.002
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
    EM ends when a round on all points gains less than `tolerance` in mean log-likelihood. `variance_floor`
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

    # Squares lose the fewest digits about the middle of the data.
    centre = np.median(array, axis=0)
    cloud = distinct(array - centre)
    floor = max(float(variance_floor), _lowest_safe_floor(array, centre))
    size = min(int(components), len(cloud))
    search = _published if start == "published" else _staged
    best = search(cloud, size, int(restarts), floor, float(tolerance), np.random.default_rng(seed))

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
    for name, value, least in (("components", components, 1), ("restarts", restarts, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or int(value) < least:
            raise ValueError(f"{name} must be a whole number, {least} or more, but it is {value!r}.")
    for name, value in (("tolerance", tolerance), ("variance_floor", floor)):
        if not isinstance(value, Real) or not 0 <= float(value) <= LARGEST:
            raise ValueError(f"{name} must be a number from 0 to {LARGEST:g}, but it is {value!r}.")
    if start not in ("spread", "published"):
        raise ValueError(f'start must be "spread" or "published", but it is {start!r}.')


def _published(
    cloud: Cloud, size: int, restarts: int, floor: float, tolerance: float, random: np.random.Generator
) -> Floats:
    fits = [
        climb(cloud, start[None], floor, MOST_ROUNDS, tolerance, momentum=False)
        for start in published_starts(cloud, size, restarts, random)
    ]
    return max(fits, key=lambda fit: fit.likelihood).mixture


def _staged(
    cloud: Cloud, size: int, restarts: int, floor: float, tolerance: float, random: np.random.Generator
) -> Floats:
    if size in (1, len(cloud)):
        # All points together, or each alone: there is nothing to search for.
        return climb(cloud, spread_starts(cloud, size, 1, random), floor, MOST_ROUNDS, tolerance).mixture
    large = thinned(cloud, POLISH_POINTS * max(size, FEWEST), random)
    medium = thinned(large, MOVE_POINTS * max(size, FEWEST), random)
    small = thinned(medium, RACE_POINTS * max(size, FEWEST), random)

    # Few components leave few moves, so the race decides more. It is also cheaper, so it runs longer.
    rounds = RACE_ROUNDS * max(1, 16 // size)
    heat = climb(small, spread_starts(small, size, restarts, random), floor, rounds, tolerance)
    best = climb(medium, heat.mixtures[: math.ceil(restarts / 4)], floor, rounds, tolerance)
    if size > 2:
        # A month has hundreds of small categories, and the first few moves gain the most.
        moves = min(MOST_MOVES, 3 + len(cloud) // 2000)
        best = _rearrange(medium, best, moves, floor, tolerance, random)
    if large is not cloud:
        best = climb(large, best.mixture[None], floor, MOST_ROUNDS, tolerance)
    return climb(cloud, best.mixture[None], floor, MOST_ROUNDS, tolerance).mixture


def _rearrange(
    cloud: Cloud, best: Fits, moves: int, floor: float, tolerance: float, random: np.random.Generator
) -> Fits:
    idle = 0
    for _ in range(moves):
        proposal = rearranged(cloud, best.mixture, floor, random)
        moved = climb(cloud, proposal[None], floor, MOVE_ROUNDS, tolerance)
        idle += moved.likelihood < best.likelihood + WORTHWHILE
        best = max(best, moved, key=lambda fit: fit.likelihood)
        if idle == PATIENCE:
            break
    return best
