"""The budget's tables with their titles and headings. The page and the workbook show the same ones."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bi_pipeline.reports.revenue.labels import bimester_labels
from bi_pipeline.reports.workbook import Kind
from bi_pipeline.revenue.budget import BudgetTables
from bi_pipeline.revenue.premises import label
from bi_pipeline.translation import Translator


@dataclass(frozen=True)
class Exhibit:
    title: str
    """Short enough to name a sheet."""
    note: str
    rows: pd.DataFrame
    """Its columns are the headings. The index is the series of each row, where rows are about series."""
    kinds: Mapping[str, Kind]
    """Of the columns that are not money."""
    by_series: bool = True


def projections(tables: BudgetTables, _: Translator) -> list[Exhibit]:
    begun = (tables.months_known > 0) | (tables.current != 0)
    headings = {year: _year_heading(year, tables, _) for year in tables.years}
    ahead = tables.outlook[tables.outlook["year"].isin(_years_ahead(tables))]
    intervals = {
        heading: rows.set_index("series")[end]
        for year, rows in ahead.groupby("year")
        for end, heading in (("lower", _("{year}, from", year=year)), ("upper", _("{year}, to", year=year)))
    }
    current = _("Receipts up to the last month known, and expected values after it.")
    constant = _("At the prices of {year}, by IPCA from December to December.", year=tables.year - 1)
    likely = _("The 95% interval of each year's total, if the premises hold.")
    return [
        Exhibit(_("Current prices"), current, tables.current.where(begun).rename(columns=headings), {}),
        Exhibit(_("Constant prices"), constant, tables.constant.where(begun).rename(columns=headings), {}),
        Exhibit(_("Intervals"), likely, pd.DataFrame(intervals), {}),
    ]


def targets(tables: BudgetTables, _: Translator) -> list[Exhibit]:
    rows, outlook = tables.targets, tables.outlook[tables.outlook["year"] == tables.year].set_index("series")
    headings = dict(enumerate(bimester_labels(_), start=1))
    split, actual = (
        rows.pivot(index="series", columns="bimester", values=name).rename(columns=headings).astype(float)
        for name in ("target", "actual")
    )
    is_enacted = outlook["official"].reindex(split.index).notna()
    split[_("Total")] = split.sum(axis=1).round(2)
    split[_("Basis")] = np.where(is_enacted, _("Budget"), _("Forecast"))
    shared = _(
        "Each budget is shared out by the season of the three years before, unless its file has targets."
    )

    ended = rows[rows["gap_to_date"].notna()].groupby("series")
    to_date = {
        _("Budget"): outlook["official"],
        _("Target to date"): ended["target"].sum(),
        _("Receipts to date"): ended["actual"].sum(),
        _("Gap to date"): ended["gap_to_date"].last(),
        _("Estimate for the year"): outlook["estimate"],
        _("Gap"): outlook["gap"],
        _("Chance of a shortfall"): outlook["shortfall_chance"],
    }
    tracking = pd.DataFrame(to_date).reindex(split.index[is_enacted]).dropna(axis=1, how="all")
    against = _(
        "To the end of the last whole bimester. The chance is that of ending the year under the budget."
    )
    return [
        Exhibit(_("Bimonthly targets"), shared, split, {_("Basis"): "text"}),
        Exhibit(_("Receipts by bimester"), _("A bimester under way has only its first month."), actual, {}),
        Exhibit(_("Against the budget"), against, tracking, {_("Chance of a shortfall"): "share"}),
    ]


def premises(tables: BudgetTables, _: Translator) -> list[Exhibit]:
    projection, ahead = tables.projection, _years_ahead(tables)
    others = {_("Incremental model"): tables.baseline} if tables.baseline is not None else {}
    compared = {_("This forecast"): tables.current, **tables.scenarios, **others}
    effects = _stacked(tables.effects, _("Premise"), ahead)
    changes = [(each, each.percent / 100, None) for each in projection.settings.law_changes]
    one_offs = [(each, None, each.amount) for each in projection.settings.one_offs]
    dated = [
        (each.series, each.month, label(each), each.scenario or "", change, amount)
        for each, change, amount in (*changes, *one_offs)
    ]
    texts = [_("Series"), _("Month"), _("Premise"), _("Scenario")]
    return [
        _drivers(tables, _),
        Exhibit(
            _("Law and one-offs"),
            _("Changes in the law and one-off receipts, as the office declared them."),
            pd.DataFrame(dated, columns=[*texts, _("Change"), _("Amount")]),
            {_("Change"): "share", **dict.fromkeys(texts, "text")},
            by_series=False,
        ),
        Exhibit(
            _("Effects"),
            _("What each premise adds to the expected value, on top of those above it."),
            effects[effects.iloc[:, 1:].ne(0).any(axis=1)],
            {_("Premise"): "text"},
        ),
        Exhibit(
            _("Scenarios"),
            _("The Treasury's incremental model raises last year's month by prices, quantity and the law."),
            _stacked(compared if len(compared) > 1 else {}, _("Scenario"), ahead),
            {_("Scenario"): "text"},
        ),
        Exhibit(
            _("Elasticities"),
            _("The percent change in revenue for each percent of the driver. Estimated unless stated."),
            tables.elasticities,
            dict.fromkeys(tables.elasticities.columns, "ratio"),
        ),
    ]


def _drivers(tables: BudgetTables, _: Translator) -> Exhibit:
    projection, years, origin = tables.projection, tables.years, tables.origin.index
    base, rows = projection.premises, []
    if tables.inflation:
        rows.append(["IPCA", base.prices.usual(origin), *map(tables.inflation.get, years)])
    rows += [
        [each.name, each.usual(origin), *map(each.growth, years)]
        for each in base.drivers
        if not each.is_prices
    ]
    rows += [
        [f"{each.name} ({scenario})", each.usual(origin), *map(each.growth, years)]
        for scenario, changed in projection.settings.scenarios.items()
        for each in projection.scenario(scenario).drivers
        if each.name in changed
    ]
    rates = [_("Usual"), *map(str, years)]
    frame = pd.DataFrame(rows, columns=[_("Driver"), *rates])
    frame[rates] = frame[rates].astype(float) / 100
    note = _(
        "Yearly growth. A premise acts by how far it departs from the usual growth of the last five years."
    )
    return Exhibit(_("Drivers"), note, frame, {_("Driver"): "text", **dict.fromkeys(rates, "share")}, False)


def _stacked(frames: Mapping[str, pd.DataFrame], heading: str, years: list[int]) -> pd.DataFrame:
    named = [frame[years].rename(columns=str).assign(**{heading: name}) for name, frame in frames.items()]
    return pd.concat(named)[[heading, *map(str, years)]] if named else pd.DataFrame()


def _years_ahead(tables: BudgetTables) -> list[int]:
    return [year for year in tables.years if year >= (tables.origin + 1).year]


def _year_heading(year: int, tables: BudgetTables, _: Translator) -> str:
    if year not in _years_ahead(tables):
        return _("{year}, actual", year=year)
    return (
        _("{year}, estimate", year=year) if year == tables.origin.year else _("{year}, forecast", year=year)
    )
