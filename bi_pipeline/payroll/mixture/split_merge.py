"""Split-and-merge moves, which take components from where they add little to where they add most.

EM cannot do that: it only moves a component through places where the likelihood rises.
"""

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.mixture.components import covariances, from_moments, half_log_det, merge_components
from bi_pipeline.payroll.mixture.em import em_step, responsibilities
from bi_pipeline.payroll.mixture.model import Floats
from bi_pipeline.payroll.mixture.weighted_points import WeightedPoints

# A split is fitted to this many of the component's points, for this many EM iterations.
SPLIT_POINTS = 96
SPLIT_ITERATIONS = 3
# The fewest of those points that can seed a dense patch.
PATCH_POINTS = 5
# EM recovers part of a merge's cost, so a move is made if its split gains this share of that cost.
MERGE_COST_SHARE = 0.5


def split_and_merge(
    points: WeightedPoints, mixture: Floats, floor: float, rng: np.random.Generator
) -> Floats:
    """The mixture (K, 6), K ≥ 3, with its cheapest pairs merged and as many other components split."""
    masses = responsibilities(points, mixture, floor) * points.weights
    components = from_moments(np.einsum("kn,fn->kf", masses, points.features))
    gains, halves = _best_splits(points, masses, components, floor, rng)
    costs, pairs = _merge_candidates(masses, components, floor)
    merged = merge_components(components[pairs[:, 0]], components[pairs[:, 1]])

    net_gains = gains[:, None] - MERGE_COST_SHARE * costs
    net_gains[pairs.T, np.arange(len(pairs))] = -np.inf
    # The best move is always made: the caller keeps the result only if it turns out better.
    moves = np.argsort(-net_gains, axis=None, kind="stable")[: max(1, np.count_nonzero(net_gains > 0))]
    touched: set[int] = set()
    for move in moves.tolist():
        split, merge = divmod(move, len(pairs))
        slots = [split, *pairs[merge]]
        if touched.isdisjoint(slots):
            components[slots] = *halves[split], merged[merge]
            touched.update(slots)
    return components


def _best_splits(
    points: WeightedPoints, masses: Floats, components: Floats, floor: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each component's best split: the gain in mean log-likelihood (K,) and the two halves (K, 2, 6)."""
    size = len(components)
    steps = (np.arange(2 * SPLIT_POINTS) + rng.random()) / (2 * SPLIT_POINTS)
    rows = np.array([cumulative.searchsorted(steps * cumulative[-1]) for cumulative in masses.cumsum(axis=1)])
    x, y = points.x[rows] - components[:, 1:2], points.y[rows] - components[:, 2:3]
    # Splits are scored on held-out points. Otherwise a half that overfits two points would always win.
    weights = np.full(SPLIT_POINTS, 1 / SPLIT_POINTS)
    fitted, held_out = (WeightedPoints(x[:, first::2], y[:, first::2], weights) for first in (0, 1))
    before, _ = em_step(held_out, from_moments(fitted.features.mean(axis=2))[:, None], floor)

    xx, xy, yy = covariances(components[:, None], floor)
    residuals = fitted.y - xy / xx * fitted.x
    sides = _candidate_partitions(fitted.x / np.sqrt(xx), residuals / np.sqrt(yy - xy / xx * xy), rng)
    # A tiny weight on every point keeps an empty side defined.
    members = np.stack([sides, ~sides], axis=2) + 1e-12
    candidates = from_moments(members @ fitted.features.mT / SPLIT_POINTS).reshape(-1, 2, 6)
    repeats = (len(sides), 1)
    scores, _ = em_step(
        WeightedPoints(np.tile(held_out.x, repeats), np.tile(held_out.y, repeats), weights), candidates, floor
    )
    halves = candidates[scores.reshape(-1, size).argmax(axis=0) * size + np.arange(size)]
    for _ in range(SPLIT_ITERATIONS):
        _, halves = em_step(fitted, halves, floor)
    after, _ = em_step(held_out, halves, floor)

    halves[..., 0] *= components[:, :1]
    halves[..., 1:3] += components[:, None, 1:3]
    return components[:, 0] * (after - before), halves


def _candidate_partitions(u: Floats, v: Floats, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Four ways to split each component's standardised points (K, N), as masks (4, K, N).

    Two are crossing cuts through the mean, one takes the densest patch, and one the farthest points.
    """
    angle = rng.uniform(0, np.pi, (len(u), 1))
    cos, sin = np.cos(angle), np.sin(angle)
    # The points are in Z-order, so a short run of them with close ends is a dense patch.
    spans = sum((axis[:, PATCH_POINTS - 1 :] - axis[:, : 1 - PATCH_POINTS]) ** 2 for axis in (u, v))
    middle = np.arange(len(u))[:, None], np.argmin(spans, axis=1, keepdims=True) + PATCH_POINTS // 2
    patch = (u - u[middle]) ** 2 + (v - v[middle]) ** 2 <= np.min(spans, axis=1, keepdims=True)
    radius2 = u * u + v * v
    far = radius2 > 0.6 * radius2.max(axis=1, keepdims=True)
    return np.stack([cos * u + sin * v > 0, cos * v - sin * u > 0, patch, far])


def _merge_candidates(masses: Floats, components: Floats, floor: float) -> tuple[Floats, NDArray[np.intp]]:
    """The M most promising merges: the mean log-likelihood that each loses (M,), and the pairs (M, 2)."""
    weights = components[:, 0]
    merged = merge_components(components[:, None], components[None])
    weighted_log_dets = weights * half_log_det(components, floor)
    # This is the cost if the two components did not overlap. The exact overlap term is slow to compute, so
    # an estimate of it first picks two candidate partners for each component.
    disjoint_cost = (
        merged[..., 0] * half_log_det(merged, floor) - weighted_log_dets - weighted_log_dets[:, None]
    )
    disjoint_cost -= _entropy(weights, weights[:, None])
    roots = np.sqrt(masses)
    estimates = disjoint_cost + np.einsum("kn,jn->kj", roots, roots)
    np.fill_diagonal(estimates, np.inf)
    chosen = np.zeros(estimates.shape, dtype=bool)
    np.put_along_axis(chosen, np.argsort(estimates, axis=1, kind="stable")[:, :2], True, axis=1)
    first, second = np.nonzero(np.triu(chosen | chosen.T))

    alone, together = np.einsum("kn,kn->k", masses, np.log(masses)), masses[first] + masses[second]
    shared = np.einsum("mn,mn->m", together, np.log(together)) - alone[first] - alone[second]
    return disjoint_cost[first, second] + shared, np.column_stack([first, second])


def _entropy(a: Floats, b: Floats) -> Floats:
    """The binary entropy of the proportions a : b, in nats, times a + b."""
    entropy: Floats = a * np.log((a + b) / a) + b * np.log((a + b) / b)
    return entropy
