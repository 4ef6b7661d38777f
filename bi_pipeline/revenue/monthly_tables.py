"""The revenue branch's tables for one month. Only `build_forecasts` fits models; the rest read its tables.

Numerical libraries are imported inside the functions, so that loading the assets stays quick.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bi_pipeline.language import Language
from bi_pipeline.month import Month
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables import forecasts as tables

if TYPE_CHECKING:
    import pandas as pd

    from bi_pipeline.revenue.batch import SeriesBatch
    from bi_pipeline.revenue.projection import Projection

OfficialEstimates = Mapping[str, Mapping[int, float]]
"""The government's own estimate of each year's total, by series and year."""

GRID_YEARS = 10


def estimates_for_year(official: OfficialEstimates, year: int) -> dict[str, float]:
    """Each series' official estimate for `year`."""
    return {name: years[year] for name, years in sorted(official.items()) if year in years}


def estimates_for_closed_year(official: OfficialEstimates, month: Month) -> dict[str, float]:
    """The official estimates for the year that `month` closes. Empty unless it is a December."""
    return estimates_for_year(official, month.year) if month.month == 12 else {}


def build_grid(context: StepContext, settings: RevenueSettings) -> StepOutput:
    """`revenue_grid`, `cross_correlation` and `total_parts`, from the tables of `revenue`."""
    from bi_pipeline.revenue import table_rows

    now = _projection(context, settings)
    return StepOutput(
        {
            tables.REVENUE_GRID: table_rows.grids(now.series, GRID_YEARS),
            tables.CROSS_CORRELATION: table_rows.cross_correlations(now.series, GRID_YEARS),
            tables.TOTAL_PARTS: table_rows.total_parts(now.hierarchy),
        }
    )


def build_forecasts(context: StepContext, settings: RevenueSettings) -> StepOutput:
    """`revenue_forecasts` and its companion tables, from the tables of `revenue`."""
    from bi_pipeline.revenue.monthly import forecast_month

    return forecast_month(read_batch(context.db), context.month, settings, context.workers, context.progress)


def build_year_end_estimates(context: StepContext, settings: RevenueSettings) -> StepOutput:
    """`year_end_estimates` and `budget_targets`, from the forecasts and the budgets."""
    import pandas as pd

    from bi_pipeline.revenue import targets
    from bi_pipeline.revenue.hierarchy import no_match

    db, month, now = context.db, context.month, _projection(context, settings)
    from_files = read_budgets(db)
    budgets = {
        year: targets.enacted_budgets(now, from_files, year) for year in {month.year, (month + 1).year}
    }
    totals = db.sql("FROM annual_totals JOIN annual_quantiles USING (series, first_month) ORDER BY ALL").df()
    ahead = "SELECT series, list(expected ORDER BY month) FROM revenue_forecasts WHERE is_default GROUP BY 1"
    expected = dict(db.sql(ahead).fetchall())
    tracked = [
        targets.target_rows(now, expected, targets.bimonthly_targets(now, budgets[year], year), year)
        for year in sorted(budgets)
    ]
    unknown = [
        name for name in estimates_for_year(settings.official_estimates, month.year) if name not in expected
    ]
    return StepOutput(
        {
            tables.YEAR_END_ESTIMATES: targets.against_budgets(totals, budgets),
            tables.BUDGET_TARGETS: pd.concat(tracked),
        },
        notes=[no_match("The official estimate for", name, expected) for name in unknown],
    )


def build_flags(context: StepContext, false_discovery_rate: float, language: Language) -> StepOutput:
    """`revenue_flags`, from `judged_forecasts` and `total_parts`."""
    from bi_pipeline.revenue.flags import find_causes, find_flags
    from bi_pipeline.revenue.reasons import reason

    judged = context.db.sql("SELECT * FROM judged_forecasts ORDER BY series, months").df()
    flags = find_flags(judged, false_discovery_rate)
    causes = find_causes(flags, judged, context.db.sql("FROM total_parts ORDER BY ALL").df())
    flags["reason"] = [
        reason(flag, own, language) for flag, own in zip(flags.to_dict("records"), causes, strict=True)
    ]
    metadata: dict[str, int | str] = {
        "headline": f"{len(flags):,} flag{'s' * (len(flags) != 1)}",
        "flags": len(flags),
        "significant flags": int(flags["significant"].sum()),
    }
    return StepOutput({tables.REVENUE_FLAGS: flags}, metadata)


def build_metrics(context: StepContext, settings: RevenueSettings) -> StepOutput:
    """`forecast_metrics`, from `scored_forecasts` and, in December, the budgets."""
    from bi_pipeline.revenue.evaluation import accuracy_metrics
    from bi_pipeline.revenue.targets import enacted_budgets

    scored = context.db.sql("SELECT * FROM scored_forecasts ORDER BY series, model, forecast_month").df()
    closed_year = {}
    if context.month.month == 12:
        budgets = enacted_budgets(
            _projection(context, settings), read_budgets(context.db), context.month.year
        )
        closed_year = {name: budgets[name].total for name in sorted(budgets)}
    return StepOutput({tables.FORECAST_METRICS: accuracy_metrics(scored, closed_year)})


def read_batch(db: Database) -> "SeriesBatch":
    from bi_pipeline.revenue.batch import batch_from_rows

    columns = "series, month, value::DOUBLE AS value, count::DOUBLE AS count, partial"
    query = f"SELECT {columns} FROM revenue_history UNION ALL SELECT {columns} FROM revenue"
    return batch_from_rows(db.sql(query).df(), db.sql("FROM revenue_parts").df())


def read_budgets(db: Database) -> "pd.DataFrame":
    rows: pd.DataFrame = db.sql("FROM revenue_budgets ORDER BY ALL").df()
    return rows


def _projection(context: StepContext, settings: RevenueSettings) -> "Projection":
    from bi_pipeline.revenue.projection import Projection

    batch = read_batch(context.db)
    return Projection(batch, batch.known_at(context.month.index), settings)
