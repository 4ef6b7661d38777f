"""The `component_sweep` step: log-likelihood and BIC by the number of components."""

import math

from bi_pipeline.payroll.filter.categories import even_sample, parallel_map, points_by_category
from bi_pipeline.payroll.filter.density import Floats, Scale, fit_density, supported_components
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.tables.filter import COMPONENT_SWEEP

COMPONENT_COUNTS = (1, 2, 4, 8, 16, 24, 32)
# The sweep informs a choice of settings and decides nothing, so its cost is bounded.
MAX_CATEGORIES = 6
MAX_PAYSLIPS = 2_000
RESTARTS = 2


def sweep_components(context: StepContext, scale: Scale) -> StepOutput:
    import pandas as pd

    largest = f"SELECT category FROM payslips GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT {MAX_CATEGORIES}"
    points = points_by_category(context.db, f"FROM payslips WHERE category IN ({largest})")
    sweeps = parallel_map(
        lambda each: sweep(even_sample(each, MAX_PAYSLIPS), scale), points.values(), context.workers
    )
    rows = [(category, *row) for category, each in zip(points, sweeps, strict=True) for row in each]
    return StepOutput({COMPONENT_SWEEP: pd.DataFrame(rows, columns=COMPONENT_SWEEP.column_names[1:])})


def sweep(points: Floats, scale: Scale) -> list[tuple[int, int, float, float]]:
    """The components, payslips, log-likelihood and BIC of each size that the points can support."""
    rows = {}
    for size in sorted({supported_components(len(points), size) for size in COMPONENT_COUNTS}):
        density = fit_density(points, scale, size, RESTARTS)
        fitted = len(density.mixture.weights)
        likelihood = float(density.log_density(points).sum())
        bic = (6 * fitted - 1) * math.log(len(points)) - 2 * likelihood
        rows[fitted] = (fitted, len(points), likelihood, bic)
    return list(rows.values())
