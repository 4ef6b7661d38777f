"""A category's density over gross pay and deductions: a mixture, and the scale that it was fitted on."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.mixture import Mixture, fit_mixture

Floats = NDArray[np.float64]
Scale = Literal["reais", "asinh"]

# asinh(reais / KNEE) is linear below the knee and logarithmic above it, and takes zero and negative pay.
KNEE = 1000.0
# Thousands of people earn exactly the same; without a floor, one cent of difference looks extreme.
# As deviations, these are R$ 10, and 0.5% of pay.
VARIANCE_FLOOR: dict[Scale, float] = {"reais": 10.0**2, "asinh": 0.005**2}
# A component has six parameters. With fewer payslips than this it would describe individuals.
PAYSLIPS_PER_COMPONENT = 20


def scaled(reais: Floats, scale: Scale) -> Floats:
    return reais if scale == "reais" else np.arcsinh(reais / KNEE)


@dataclass(frozen=True)
class Density:
    mixture: Mixture
    scale: Scale

    def log_density(self, reais: Floats) -> Floats:
        """The log density per R$² at N×2 points of gross pay and deductions, whatever the scale."""
        values = self.mixture.log_density(scaled(reais, self.scale))
        if self.scale == "asinh":
            values -= np.log(np.hypot(reais, KNEE)).sum(axis=1)
        return values

    def grid(self, gross: Floats, deductions: Floats) -> Floats:
        """The log density over two axes in reais, with a row for each value of `deductions`."""
        mesh = np.stack(np.meshgrid(gross, deductions), axis=-1).astype(np.float64)
        return self.log_density(mesh.reshape(-1, 2)).reshape(mesh.shape[:2])

    def log_share_nearby(self, reais: Floats, width: float) -> Floats:
        """The log of the approximate share of the category within `width` of each point, on the scale.

        A few equal payslips get a tall, narrow component of their own. Smoothing discounts that.
        """
        mixture = self.mixture
        smoothed = Mixture(mixture.weights, mixture.means, mixture.covariances + width**2 * np.eye(2))
        return smoothed.log_density(scaled(reais, self.scale)) + float(np.log(2 * np.pi * width**2))


def supported_components(payslips: int, wanted: int) -> int:
    return max(1, min(wanted, payslips // PAYSLIPS_PER_COMPONENT))


def fit_density(reais: Floats, scale: Scale, components: int, restarts: int) -> Density:
    components = supported_components(len(reais), components)
    mixture = fit_mixture(
        scaled(reais, scale),
        components=components,
        restarts=restarts if components > 1 else 1,
        variance_floor=VARIANCE_FLOOR[scale],
    )
    return Density(mixture, scale)
