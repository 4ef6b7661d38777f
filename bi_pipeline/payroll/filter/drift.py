"""The `mixture_drift` step: whether each category is still paid as it was."""

import numpy as np

from bi_pipeline.language import percent
from bi_pipeline.month import Month
from bi_pipeline.payroll.filter.categories import even_sample, points_by_category
from bi_pipeline.payroll.filter.density import Density, Floats, scaled
from bi_pipeline.payroll.filter.mixtures import reused_months, stored_densities
from bi_pipeline.settings.mixture import MixtureSettings
from bi_pipeline.step import Check, StepContext, StepOutput
from bi_pipeline.warehouse.tables.filter import MIXTURE_DRIFT

CHECK = "pay_has_not_drifted"
# With fewer payslips, a handful of promotions would look like drift. A larger sample only costs time.
MIN_PAYSLIPS, MAX_PAYSLIPS = 100, 2_000
MAX_MOVED_SHARE = 0.5
# A payslip further than this many deviations from its component belongs to none.
MAX_MAHALANOBIS = 4.0


def compared_months(settings: MixtureSettings, month: Month) -> list[Month]:
    """A reused mixture is compared with the month that it was fitted on, so that slow drift adds up."""
    return reused_months(settings, month) or [month - 1]


def measure_drift(context: StepContext, settings: MixtureSettings) -> StepOutput:
    import pandas as pd

    [earlier] = compared_months(settings, context.month)
    before = points_by_category(context.db, "FROM earlier_payslips")
    now = points_by_category(context.db, "FROM payslips") if before else {}
    densities = stored_densities(context.db, context.month)
    rows = []
    for category, points in now.items():
        if category in before and min(len(points), len(before[category])) >= MIN_PAYSLIPS:
            moved = moved_share(
                densities[category],
                even_sample(points, MAX_PAYSLIPS),
                even_sample(before[category], MAX_PAYSLIPS),
            )
            rows.append(
                (category, str(earlier), len(points), len(before[category]), moved, moved > MAX_MOVED_SHARE)
            )
    table = pd.DataFrame(rows, columns=MIXTURE_DRIFT.column_names[1:])
    drifted = int(table["drifted"].sum())
    if not rows:
        detail = f"No category has {MIN_PAYSLIPS} payslips both in {earlier} and now, so none was compared."
    else:
        limit = percent(MAX_MOVED_SHARE, "en", 0)
        detail = (
            f"In {drifted} of {len(rows)} categories, over {limit} of the payslips have "
            f"moved since {earlier}; the most is {percent(table['moved'].max(), 'en', 0)}."
        )
    if drifted:
        detail += " A pay rise, a 13th salary or a misread file does that: see the table mixture_drift."
    return StepOutput(
        {MIXTURE_DRIFT: table},
        metadata={"categories compared": len(rows), "categories drifted": drifted},
        checks=[Check(CHECK, not drifted, detail)],
    )


def moved_share(density: Density, now: Floats, before: Floats) -> float:
    """The total variation distance between two months' shares of each component, from 0 to 1."""
    return float(np.abs(_component_shares(density, now) - _component_shares(density, before)).sum() / 2)


def _component_shares(density: Density, reais: Floats) -> Floats:
    """The share of the points in each component and, last, in none."""
    mixture, points = density.mixture, scaled(reais, density.scale)
    nearest = mixture.component(points)
    offsets = points - mixture.means[nearest]
    distances = np.einsum("ni,nij,nj->n", offsets, np.linalg.inv(mixture.covariances)[nearest], offsets)
    cells = np.where(distances > MAX_MAHALANOBIS**2, len(mixture.weights), nearest)
    return np.bincount(cells, minlength=len(mixture.weights) + 1) / len(points)
