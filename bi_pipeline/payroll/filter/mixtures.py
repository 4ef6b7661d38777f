"""The `payroll_mixtures` step, and the densities that its table holds."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bi_pipeline.errors import UserError
from bi_pipeline.month import Month
from bi_pipeline.payroll.filter.categories import parallel_map, points_by_category
from bi_pipeline.payroll.filter.density import Density, Floats, Scale, fit_density, supported_components
from bi_pipeline.payroll.mixture import Mixture
from bi_pipeline.settings.mixture import MixtureSettings
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables.filter import PAYROLL_MIXTURES

if TYPE_CHECKING:
    import pyarrow as pa

REUSABLE_MIXTURES = replace(
    PAYROLL_MIXTURES,
    name="reusable_mixtures",
    description="The mixtures that later months reuse. Empty in every month but `mixture.reuse_month`.",
    internal=True,
)


def reused_months(settings: MixtureSettings, month: Month) -> list[Month]:
    """The month whose mixtures `month` uses in place of its own, if any. No month reads a later one."""
    named = Month.parse(settings.reuse_month) if settings.reuse_month else month
    return [named] if named < month else []


def fit_mixtures(context: StepContext, settings: MixtureSettings, scale: Scale) -> StepOutput:
    """Fit a mixture to each category, unless the reused month has one for it."""
    reused, notes = PAYROLL_MIXTURES.empty_query(), []
    for month in reused_months(settings, context.month):
        _require_mixtures(context.db, month)
        reused = f"FROM earlier_{REUSABLE_MIXTURES.name} WHERE category IN (SELECT category FROM payslips)"
    fitted = _fit(context, f"FROM payslips ANTI JOIN ({reused}) USING (category)", settings, scale)
    context.db.register("fitted", fitted)
    context.db.execute(f"""
        CREATE TEMP TABLE mixtures AS SELECT * EXCLUDE (month) FROM (({reused}) UNION ALL BY NAME FROM fitted)
    """)
    [(categories, fitted_now, fallbacks)] = context.db.execute(
        """
        SELECT count(*), count(*) FILTER (fitted_month = ?), count(fallback) FROM mixtures WHERE component = 1
        """,
        [str(context.month)],
    ).fetchall()
    if fitted_now and reused_months(settings, context.month):
        notes.append(
            f"Categories that {settings.reuse_month} lacks got a mixture of their own: {fitted_now}."
        )
    return StepOutput(
        {PAYROLL_MIXTURES: "FROM mixtures ORDER BY category, component"},
        metadata={
            "categories": categories,
            "categories fitted": fitted_now,
            "categories with a fallback": fallbacks,
        },
        notes=notes,
    )


def fit_reusable(context: StepContext, settings: MixtureSettings, scale: Scale) -> StepOutput:
    """The named month's mixtures, in a step of their own, since no step may read its own earlier results."""
    named = str(context.month) == settings.reuse_month
    return StepOutput({REUSABLE_MIXTURES: _fit(context, f"FROM payslips WHERE {named}", settings, scale)})


def stored_densities(db: Database, month: Month) -> dict[str, Density]:
    """Each category's density, rebuilt from the `payroll_mixtures` that `db` shows."""
    rows = db.execute(
        """
        SELECT category, scale,
            list([weight, mean_gross, mean_deductions,
                  variance_gross, covariance, covariance, variance_deductions] ORDER BY component)
        FROM payroll_mixtures WHERE month = ? GROUP BY ALL ORDER BY category
        """,
        [str(month)],
    ).fetchall()
    densities = {}
    for category, scale, components in rows:
        values = np.array(components)
        mixture = Mixture(values[:, 0], values[:, 1:3], values[:, 3:].reshape(-1, 2, 2))
        densities[category] = Density(mixture, scale)
    return densities


def _require_mixtures(db: Database, month: Month) -> None:
    if not db.sql(f"FROM earlier_{REUSABLE_MIXTURES.name} LIMIT 1").fetchall():
        raise UserError(
            f'The setting "mixture.reuse_month" names {month}, which has no usable payroll. '
            "Add that month's payroll, name another month, or remove the setting."
        )


def _fit(context: StepContext, payslips: str, settings: MixtureSettings, scale: Scale) -> "pa.Table":
    """Fit each category of the query `payslips`. The result has a row for each component."""
    import pyarrow as pa

    points = points_by_category(context.db, payslips)
    if not points:
        return context.db.sql(PAYROLL_MIXTURES.empty_query()).to_arrow_table()

    def fit(category: str) -> list[dict[str, object]]:
        density = fit_density(points[category], scale, settings.components, settings.restarts)
        facts = {
            "category": category,
            "payslips": len(points[category]),
            "fitted_month": str(context.month),
            "fallback": _fallback(points[category], density, settings.components),
        }
        return [facts | component for component in _components(density)]

    context.progress(f"Fitting the mixtures of {len(points):,} categories")
    rows = [row for rows in parallel_map(fit, points, context.workers) for row in rows]
    components = context.db.from_arrow(pa.Table.from_pylist(rows))
    return components.project("* REPLACE (fallback::VARCHAR AS fallback)").to_arrow_table()


def _fallback(points: Floats, density: Density, wanted: int) -> str | None:
    fitted = len(density.mixture.weights)
    if fitted == wanted:
        return None
    lacking = "payslips" if fitted == supported_components(len(points), wanted) else "distinct amounts"
    return f"{'one Gaussian' if fitted == 1 else f'{fitted} components'}: too few {lacking} for {wanted}"


def _components(density: Density) -> Iterator[dict[str, object]]:
    mixture = density.mixture
    for index, (mean, covariance) in enumerate(zip(mixture.means, mixture.covariances, strict=True)):
        yield {
            "component": index + 1,
            "weight": mixture.weights[index],
            "scale": density.scale,
            "mean_gross": mean[0],
            "mean_deductions": mean[1],
            "variance_gross": covariance[0, 0],
            "covariance": covariance[0, 1],
            "variance_deductions": covariance[1, 1],
        }
