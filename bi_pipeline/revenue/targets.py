"""Budgets, their six bimonthly targets, and how receipts stand against them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bi_pipeline.month import Month
from bi_pipeline.revenue.aggregation import added_totals
from bi_pipeline.revenue.annual import shortfall_chance
from bi_pipeline.revenue.hierarchy import TOTAL
from bi_pipeline.revenue.projection import Projection
from bi_pipeline.revenue.series import Floats, Series
from bi_pipeline.revenue.table_rows import RowBlock, to_frame
from bi_pipeline.warehouse.tables.forecasts import BUDGET_TARGETS

PROFILE_YEARS, MIN_PROFILE_MONTHS = 3, 8
MAX_UNFORESEEN_SHARE = 0.2


@dataclass(frozen=True)
class Budget:
    total: float
    targets: Floats | None = None
    """Shape (6,), where a file gives them."""


def enacted_budgets(projection: Projection, from_files: pd.DataFrame, year: int) -> dict[str, Budget]:
    """The settings' official estimates, else `revenue_budgets`, else the sum of a total's parts."""
    series, budgets = {each.name: each for each in projection.series}, {}
    rows = defaultdict(list)
    for name, month, value, months in from_files.loc[
        from_files["year"] == year, ["series", "month", "value", "months"]
    ].itertuples(index=False):
        rows[name].append((month, float(value), int(months)))
    for name, own in rows.items():
        if budget := _from_rows(own, series.get(name), year):
            budgets[name] = budget
    in_files = set(budgets)
    for name, years in projection.settings.official_estimates.items():
        if year in years and not (name in budgets and abs(budgets[name].total - years[year]) < 0.005):
            budgets[name] = Budget(years[year])
    return dict(_of_totals(projection, budgets, in_files)) | budgets


def _of_totals(
    projection: Projection, budgets: Mapping[str, Budget], in_files: set[str]
) -> Iterator[tuple[str, Budget]]:
    """A budget in a file may have lines with no receipts, and leaves out the receipts that nobody foresaw."""
    hierarchy, ended = projection.hierarchy, projection.ended
    sizes = {each.name: np.nansum(np.abs(each.values[-12:])) for each in projection.series}
    placed = set[str]().union(
        *(parts for parts in hierarchy.in_files.values() if not in_files.isdisjoint(parts))
    )
    for total in hierarchy.breakdowns:
        unreceived = [name for name in hierarchy.in_files.get(total, ()) if name not in sizes]
        signs = {**hierarchy.parts(total), **dict.fromkeys(unreceived, 1)}
        budgeted, others = signs.keys() & budgets.keys(), signs.keys() - budgets.keys() - ended - placed
        are_small = sum(sizes.get(name, 0) for name in others) <= MAX_UNFORESEEN_SHARE * sizes[total]
        if budgeted and (not others or (are_small and budgeted & in_files)):
            yield total, Budget(sum(signs[name] * budgets[name].total for name in sorted(budgeted)))


def _from_rows(rows: list[tuple[str, float, int]], series: Series | None, year: int) -> Budget | None:
    """Months that a projection leaves out are taken from the receipts, and without those it is no budget."""
    if rows[0][2] == 12:
        return Budget(sum(value for _, value, _ in rows))
    monthly = series.between(12 * year, 12 * year + 11).values if series else np.full(12, np.nan)
    for month, value, months in rows:
        last = Month.parse(month).month
        monthly[max(last - months, 0) : last] = value / min(months, last)
    return None if np.isnan(monthly).any() else Budget(float(monthly.sum()), _by_bimester(monthly))


def bimonthly_targets(projection: Projection, budgets: Mapping[str, Budget], year: int) -> dict[str, Floats]:
    """Six amounts in whole cents that add up to each budget. A total's are its parts', if they agree."""
    bases, targets = projection.bases(), {}
    # A series with no history takes the season of all the revenue.
    overall = _monthly_shares(bases.get(TOTAL), year)
    for name in budgets.keys() & bases.keys():
        if (split := budgets[name].targets) is None:
            candidates = (_monthly_shares(bases[name], year), overall, np.ones(12))
            shares = next(each for each in candidates if each is not None)
            split = _split(projection, name, shares, budgets[name].total, year)
        targets[name] = _in_cents(split)
    for name in targets.keys() & projection.hierarchy.breakdowns.keys():
        parts = projection.hierarchy.parts(name)
        summed = sum((parts[part] * targets[part] for part in sorted(parts.keys() & targets)), np.zeros(6))
        if budgets[name].targets is None and abs(summed.sum() - budgets[name].total) < 0.005 * len(parts):
            summed[-1] += budgets[name].total - summed.sum()
            targets[name] = _in_cents(summed)
    return targets


def _split(projection: Projection, name: str, shares: Floats, total: float, year: int) -> Floats:
    """By the season, with scheduled one-offs and changes in the law in their own bimesters."""
    premises, first = projection.premises, 12 * year
    parts = projection.hierarchy.parts(name)
    scheduled = sum(
        (
            sign * np.nan_to_num(premises.one_off_amounts(part, first, first + 11))
            for part, sign in parts.items()
        ),
        np.zeros(12),
    )
    shares = shares * premises.law_factors(name, first, first + 11)
    return _by_bimester(scheduled + (total - scheduled.sum()) * shares / shares.sum())


def _monthly_shares(series: Series | None, year: int) -> Floats | None:
    """Each bimester's median share of the last years before `year`, halved between its months.

    Nothing of the year itself is used, so that targets stand still while it is under way.
    """
    if series is None:
        return None
    years = series.between(12 * (year - 2 * PROFILE_YEARS), 12 * year - 1).values.reshape(-1, 12).clip(0)
    is_whole = years.sum(axis=1) > 0
    if not is_whole.any():
        is_whole = ((~np.isnan(years)).sum(axis=1) >= MIN_PROFILE_MONTHS) & (np.nansum(years, axis=1) > 0)
    if not is_whole.any():
        return None
    whole = years[is_whole][-PROFILE_YEARS:]
    whole = np.where(np.isnan(whole), np.nanmedian(whole, axis=1, keepdims=True), whole)
    shares = _by_bimester(whole) / whole.sum(axis=1, keepdims=True)
    # The medians of a lumpy series leave out most of its year.
    medians = np.median(shares, axis=0)
    return np.repeat((medians if medians.sum() > 0.8 else shares.mean(axis=0)) / 2, 2)


def _by_bimester(monthly: Floats) -> Floats:
    return np.asarray(monthly[..., 0::2] + monthly[..., 1::2])


def _in_cents(amounts: Floats) -> Floats:
    """Rounding the running total keeps the sum."""
    return np.diff(np.cumsum(amounts).round(2), prepend=0).round(2)


def target_rows(
    projection: Projection, expected: Mapping[str, Floats], targets: Mapping[str, Floats], year: int
) -> pd.DataFrame:
    """`budget_targets`. `expected` has each series' expected values for the months after its end."""
    reported = [
        *projection.own,
        *added_totals(projection.own, projection.hierarchy, max_missing_share=np.inf),
    ]

    def blocks() -> Iterator[RowBlock]:
        for each in (each for each in reported if each.name in targets):
            actual = each.between(12 * year, 12 * year + 11)
            ahead = Series(each.name, each.end + 1, expected.get(each.name, np.zeros(0)))
            coming = np.nan_to_num(ahead.between(actual.start, actual.end).values)
            known, collected = (
                _by_bimester(actual.observed.astype(float)),
                _by_bimester(np.nan_to_num(actual.values)),
            )
            yield {
                "series": each.name,
                "year": year,
                "bimester": np.arange(1, 7),
                "target": targets[each.name],
                "months_known": known,
                "actual": np.where(known > 0, collected, np.nan),
                "estimate": collected + _by_bimester(coming),
                "gap_to_date": np.where(
                    actual.periods[1::2] <= each.end, np.cumsum(collected - targets[each.name]), np.nan
                ),
            }

    return to_frame(BUDGET_TARGETS, blocks())


def against_budgets(totals: pd.DataFrame, budgets: Mapping[int, Mapping[str, Budget]]) -> pd.DataFrame:
    """`year_end_estimates`, from the rows of `annual.annual_totals` that are calendar years."""
    years = [int(month[:4]) for month in totals["first_month"]]
    found = [budgets.get(year, {}).get(name) for name, year in zip(totals["series"], years, strict=True)]
    official = np.array([budget.total if budget else np.nan for budget in found])
    lower, upper = (totals[end].to_numpy(dtype=float, na_value=np.nan) for end in ("lower", "upper"))
    outlooks = np.select([upper < official, lower > official, lower <= official], [1, 2, 3])
    return totals.assign(
        year=years,
        official=official,
        gap=totals["estimate"] - official,
        outlook=np.array([None, "below", "above", "in_line"])[outlooks],
        shortfall_chance=[
            np.nan if np.isnan(target + end) else shortfall_chance(quantiles, target)
            for quantiles, target, end in zip(totals["quantiles"], official, lower, strict=True)
        ],
    ).drop(columns="quantiles")
