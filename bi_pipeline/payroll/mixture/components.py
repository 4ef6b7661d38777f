"""Components as arrays whose last axis is the weight, the mean (x, y) and the scatter (xx, xy, yy).

A mixture has shape (K, 6), and R mixtures (R, K, 6). A covariance is the scatter plus the floor.
"""

import numpy as np

from bi_pipeline.payroll.mixture.model import Floats


def from_moments(sums: Floats) -> Floats:
    """Components, from their raw moments (..., 6): the sums of their points' weighted features."""
    components = sums / sums[..., :1]
    components[..., 0] = sums[..., 0]
    x, y = components[..., 1], components[..., 2]
    components[..., 3] -= x * x
    components[..., 4] -= x * y
    components[..., 5] -= y * y
    return clip_to_psd(components)


def clip_to_psd(components: Floats) -> Floats:
    """Make each scatter positive semi-definite, in place: rounding can leave it just short of that."""
    variances = components[..., 3::2]
    deviations = np.sqrt(np.maximum(variances, 0, out=variances))
    limit = deviations[..., 0] * deviations[..., 1]
    components[..., 4] = np.minimum(np.maximum(components[..., 4], -limit), limit)
    return components


def covariances(components: Floats, floor: float) -> tuple[Floats, Floats, Floats]:
    """xx, xy and yy. The factor keeps points on one line from rounding to a singular matrix."""
    xx, yy = (components[..., axis] * (1 + 1e-14) + floor for axis in (3, 5))
    return xx, components[..., 4], yy


def half_log_det(components: Floats, floor: float) -> Floats:
    """Half the log of each covariance's determinant."""
    xx, xy, yy = covariances(components, floor)
    result: Floats = (np.log(xx) + np.log(yy - xy / xx * xy)) / 2
    return result


def merge_components(a: Floats, b: Floats) -> Floats:
    """The components with the weight, mean and scatter of `a` and `b` together."""
    weight = a[..., 0] + b[..., 0]
    of_a, of_b = a[..., :1] / weight[..., None], b[..., :1] / weight[..., None]
    gap = (b - a)[..., 1:3]
    both = of_a * a + of_b * b
    both[..., 0] = weight
    both[..., 3:] += of_a * of_b * gap[..., [0, 0, 1]] * gap[..., [0, 1, 1]]
    return clip_to_psd(both)
