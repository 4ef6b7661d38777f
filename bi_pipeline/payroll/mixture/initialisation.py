"""Initial mixtures for EM."""

import numpy as np

from bi_pipeline.payroll.mixture.components import from_moments
from bi_pipeline.payroll.mixture.model import Floats
from bi_pipeline.payroll.mixture.weighted_points import WeightedPoints


def kmeans_plus_plus_starts(
    points: WeightedPoints, size: int, count: int, rng: np.random.Generator
) -> Floats:
    """`count` mixtures of `size` components: seeds drawn as in k-means++, each with its nearest points."""
    distances = np.full((count, len(points)), np.inf)
    nearest = np.zeros(distances.shape, dtype=np.intp)
    seed_weights = np.broadcast_to(points.weights, distances.shape)
    for component, draws in enumerate(rng.random((size, count, 1))):
        cumulative = seed_weights.cumsum(axis=1)
        seeds = (cumulative > draws * cumulative[:, -1:]).argmax(axis=1)[:, None]
        to_seed = (points.x - points.x[seeds]) ** 2 + (points.y - points.y[seeds]) ** 2
        np.putmask(nearest, to_seed < distances, component)
        seed_weights = points.weights * np.minimum(distances, to_seed, out=distances)
    # A tiny weight on every point keeps a component defined even if no point is nearest to it.
    weighted = points.features * points.weights
    sums = [[np.bincount(labels, feature, size) for feature in weighted] for labels in nearest]
    return from_moments(np.array(sums).mT + 1e-100 * weighted.sum(axis=1))


def published_starts(points: WeightedPoints, size: int, count: int, rng: np.random.Generator) -> Floats:
    """Random observations as means, equal weights, and the data's variances on the diagonal."""
    _, _, _, xx, _, yy = from_moments((points.features * points.weights).sum(axis=1))
    mixtures = np.tile([1 / size, 0, 0, xx, 0, yy], (count, size, 1))
    for mixture in mixtures:
        rows = rng.choice(len(points), size, replace=False, p=points.weights)
        mixture[:, 1], mixture[:, 2] = points.x[rows], points.y[rows]
    return mixtures
