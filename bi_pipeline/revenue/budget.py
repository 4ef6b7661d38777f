"""The tables that the fiscal responsibility law (LRF, articles 4, 9, 12 and 13) asks of a revenue office."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bi_pipeline.errors import UserError
from bi_pipeline.month import Month
from bi_pipeline.revenue import annual, targets
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.drivers import Driver, elasticities
from bi_pipeline.revenue.hierarchy import Hierarchy
from bi_pipeline.revenue.projection import Projection, is_active
from bi_pipeline.revenue.runner import ForecastResult, run_forecasts
from bi_pipeline.revenue.series import Floats, Series
from bi_pipeline.revenue.table_rows import with_forecasts
from bi_pipeline.settings.revenue import RevenueSettings

YEARS_BEFORE, YEARS_AFTER = 3, 2
MAX_HORIZON = 60
BASELINE = "incremental"


@dataclass(frozen=True)
class BudgetTables:
    """A frame that is not described has a row for each series and a column for each year."""

    year: int
    years: range
    origin: Month
    projection: Projection
    results: Sequence[ForecastResult]
    current: pd.DataFrame
    """Receipts up to the origin, and expected values after it."""
    constant: pd.DataFrame
    """The same at the prices of the year before the budget's."""
    months_known: pd.DataFrame
    inflation: Mapping[int, float]
    """In percent, for the years in which it is known or assumed."""
    outlook: pd.DataFrame
    """The columns of `year_end_estimates`."""
    baseline: pd.DataFrame | None
    """By the incremental model, if it had the prices that it needs."""
    scenarios: Mapping[str, pd.DataFrame]
    effects: Mapping[str, pd.DataFrame]
    """By premise."""
    elasticities: pd.DataFrame
    """A column for each driver."""
    targets: pd.DataFrame
    """The columns of `budget_targets`. Those of a series with no budget share out its estimate."""


def budget_tables(
    batch: SeriesBatch,
    from_files: pd.DataFrame,
    year: int,
    origin: Month,
    settings: RevenueSettings,
    workers: int = 1,
) -> BudgetTables:
    """`from_files` has the rows of `revenue_budgets`."""
    years = range(year - YEARS_BEFORE, year + YEARS_AFTER + 1)
    horizon = Month(years[-1], 12).index - origin.index
    if horizon > MAX_HORIZON:
        raise UserError(
            f"The tables for {year} reach {horizon} months past {origin}, and {MAX_HORIZON} is the most. "
            "Add later revenue, or choose an earlier year."
        )
    known = batch.known_at(origin.index)
    drivers = {name.lower() for name in settings.drivers}
    has_several = sum(each.name.lower() not in drivers for each in known) > 1
    projection = Projection(batch, known, settings.model_copy(update={"add_totals": has_several}))
    fits = run_forecasts(projection.requests(settings.model, horizon), workers)
    results = projection.results(fits)
    if not (expected := _expected(results)):
        raise UserError(
            f"No series has a value in the two years to {origin}. Choose another year or --origin."
        )

    hierarchy, names = projection.hierarchy, [each.name for each in projection.series]

    def by_year(monthly: Mapping[str, Floats]) -> pd.DataFrame:
        """Amounts of the months ahead. A total is the sum of its parts."""
        ahead = [Series(name, origin.index + 1, monthly.get(name, np.zeros(0))) for name in names]
        return _with_totals(_yearly_sums(ahead, years), hierarchy, hierarchy.breakdowns)

    open_years = [each for each in years if each >= min((origin + 1).year, year)]
    totals = annual.annual_totals(results, {str(each): Month(each, 1) for each in open_years})
    past = _past(projection, totals, by_year(expected), origin, years)
    current = past + by_year(expected)
    budgets = targets.enacted_budgets(projection, from_files, year)
    estimates = {name: targets.Budget(round(current[year][name], 2)) for name in expected}
    split = targets.bimonthly_targets(projection, estimates, year)
    split |= targets.bimonthly_targets(projection, budgets, year)
    inflation = _inflation(projection.premises.prices, origin, years)
    baseline = _baseline(projection, horizon, workers)
    return BudgetTables(
        year=year,
        years=years,
        origin=origin,
        projection=projection,
        results=results,
        current=current,
        constant=current / _deflators(inflation, year - 1, years),
        months_known=_yearly_sums(
            [Series(s.name, s.start, s.observed.astype(float)) for s in projection.series], years
        ),
        inflation=inflation,
        outlook=targets.against_budgets(_moved_to(totals, current), {year: budgets}),
        baseline=past + by_year(baseline) if baseline else None,
        scenarios={
            name: past + by_year(_expected(projection.results(fits, name)))
            for name in settings.scenario_names
        },
        effects={
            premise: by_year(
                {each.series.name: each.effects[premise] for each in results if premise in each.effects}
            )
            for premise in dict.fromkeys(premise for each in results for premise in each.effects)
        },
        elasticities=_elasticities(projection),
        targets=targets.target_rows(projection, expected, split, year),
    )


def _expected(results: Iterable[ForecastResult]) -> dict[str, Floats]:
    return {result.series.name: forecast.expected for result, forecast in with_forecasts(results)}


def _yearly_sums(batch: Sequence[Series], years: range) -> pd.DataFrame:
    months = np.array([each.between(12 * years[0], 12 * years[-1] + 11).values for each in batch])
    sums = np.nansum(months.reshape(len(batch), -1, 12), axis=2)
    return pd.DataFrame(sums, index=[each.name for each in batch], columns=years)


def _with_totals(table: pd.DataFrame, hierarchy: Hierarchy, totals: Iterable[str]) -> pd.DataFrame:
    values = table.to_numpy(copy=True)
    for total in totals:
        parts = hierarchy.parts(total)
        values[table.index.get_loc(total)] = (
            list(parts.values()) @ values[table.index.get_indexer(pd.Index(parts))]
        )
    return pd.DataFrame(values, table.index, table.columns)


def _past(
    projection: Projection, totals: pd.DataFrame, ahead: pd.DataFrame, origin: Month, years: range
) -> pd.DataFrame:
    """Each year's receipts. In the year under way, a month that a series has yet to report is estimated."""
    hierarchy = projection.hierarchy
    past = _yearly_sums(projection.series, years)
    past = _with_totals(past, hierarchy, [each.name for each in projection.added])
    if origin.month < 12:
        estimates = totals[totals["span"] == str(origin.year)].set_index("series")["estimate"]
        filled = (estimates - ahead[origin.year]).fillna(past[origin.year])
        past[[origin.year]] = _with_totals(filled[past.index].to_frame(), hierarchy, hierarchy.breakdowns)
    return past


def _moved_to(totals: pd.DataFrame, current: pd.DataFrame) -> pd.DataFrame:
    """A total's own fit fills its gaps a little differently from those of its parts."""
    estimates = np.array([current[int(year)][name] for name, year in totals[["series", "span"]].to_numpy()])
    shifts = estimates - totals["estimate"]
    return totals.assign(
        estimate=estimates,
        lower=totals["lower"] + shifts,
        upper=totals["upper"] + shifts,
        quantiles=[np.add(*pair) for pair in zip(totals["quantiles"], shifts, strict=True)],
    )


def _baseline(projection: Projection, horizon: int, workers: int) -> dict[str, Floats]:
    """As the Treasury's model is used: on each part, with totals left to be their sums."""
    totals = projection.hierarchy.breakdowns
    results = projection.run(
        BASELINE, horizon, workers, lambda each: is_active(each) and each.name not in totals
    )
    return _expected(results) if any(each.model == BASELINE for each in results) else {}


def _inflation(prices: Driver, origin: Month, years: range) -> dict[int, float]:
    """With any IPCA at all, a year that has not ended and has no premise is taken as a usual one."""
    rates = {year: prices.growth(year) for year in years}
    if prices.stated or prices.index:
        usual = prices.usual(origin.index)
        rates |= {year: usual for year in years if rates[year] is None and year >= (origin + 1).year}
    return {year: rate for year, rate in rates.items() if rate is not None}


def _deflators(inflation: Mapping[int, float], base: int, years: range) -> list[float]:
    """Each year's prices over those of `base`. NaN if the inflation of a year between them is unknown."""

    def rise(after: int, last: int) -> float:
        return float(np.prod([1 + inflation.get(year, np.nan) / 100 for year in range(after + 1, last + 1)]))

    return [rise(base, year) / rise(year, base) if inflation else np.nan for year in years]


def _elasticities(projection: Projection) -> pd.DataFrame:
    premises = projection.premises
    parts = [
        each
        for each in projection.own
        if each.name not in projection.hierarchy.breakdowns and is_active(each)
    ]
    rows = {
        each.name: elasticities(premises.base(each), premises.drivers) for each in parts if premises.drivers
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=[driver.name for driver in premises.drivers])
