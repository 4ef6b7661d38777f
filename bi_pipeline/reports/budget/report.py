"""The budget's page and workbook, in each language."""

import base64
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pandas as pd

from bi_pipeline.files import replacing, write_text
from bi_pipeline.language import Language
from bi_pipeline.reports.budget import tables as exhibits
from bi_pipeline.reports.budget.method import method, warnings
from bi_pipeline.reports.budget.tables import Exhibit
from bi_pipeline.reports.forecast_plot import chart_data
from bi_pipeline.reports.page import render
from bi_pipeline.reports.revenue.history_chart import history_png
from bi_pipeline.reports.workbook import Field, Sheet, write_workbook
from bi_pipeline.revenue.budget import BudgetTables
from bi_pipeline.revenue.hierarchy import TOTAL
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database, connect

MAX_SERIES_ON_PAGE = 50


def write_budget(folder: Path, tables: BudgetTables, language: Language) -> tuple[list[Path], list[str]]:
    """The files written, and warnings. A file in another language has it in its name."""
    folder.mkdir(parents=True, exist_ok=True)
    order, paths = _series_order(tables), []
    for each in sorted(get_args(Language), key=lambda each: each != language):
        _, stem = Translator(each), "budget" if each == language else f"budget.{each}"
        sections = {
            name: [shown for exhibit in build(tables, _) if len((shown := _in_order(exhibit, order)).rows)]
            for name, build in {
                "years": exhibits.projections,
                "targets": exhibits.targets,
                "premises": exhibits.premises,
            }.items()
        }
        page, workbook = folder / f"{stem}.html", folder / f"{stem}.xlsx"
        write_text(page, _page(tables, sections, order, workbook.name, _))
        _write_workbook(
            workbook, tables, [exhibit for section in sections.values() for exhibit in section], _
        )
        paths += [page, workbook]
    return paths, warnings(tables, Translator("en"))


def _series_order(tables: BudgetTables) -> list[str]:
    """`Total`, the other added totals, then by name.

    A series with nothing in those years is left out, and so is an added total that repeats another row.
    """
    projection, forecast = tables.projection, {each.series.name for each in tables.results}
    added, budgeted = (
        {each.name for each in projection.added},
        set(tables.outlook.dropna(subset="official")["series"]),
    )
    names = [
        str(name) for name, months in tables.months_known.sum(axis=1).items() if months or name in forecast
    ]
    first_with: dict[frozenset[tuple[str, int]], str] = {}
    for name in sorted(names, key=lambda name: (name != TOTAL, name in added, name)):
        first_with.setdefault(frozenset(projection.hierarchy.parts(name).items()), name)
    distinct = {
        *first_with.values(),
        *(set(names) - added),
        *(budgeted & projection.settings.official_estimates.keys()),
    }
    return sorted(distinct, key=lambda name: (name != TOTAL, name not in added, name))


def _in_order(exhibit: Exhibit, order: Sequence[str]) -> Exhibit:
    rows = exhibit.rows.dropna(how="all")
    return (
        replace(exhibit, rows=rows.loc[[name for name in order if name in rows.index]])
        if exhibit.by_series
        else exhibit
    )


def _page(
    tables: BudgetTables, sections: dict[str, list[Exhibit]], order: list[str], workbook: str, _: Translator
) -> str:
    sizes = tables.current.loc[order].abs().max(axis=1)
    # An account with a single sub-account would take two of the places.
    largest = set(
        order
        if len(order) <= MAX_SERIES_ON_PAGE
        else sizes.round().drop_duplicates().nlargest(MAX_SERIES_ON_PAGE).index
    )
    shown = [name for name in order if name in largest]
    results = {each.series.name: each for each in tables.results if each.forecast}
    # The budget's own total, where the files have one that is not the sum of everything.
    outlook = tables.outlook[tables.outlook["year"] == tables.year].set_index("series")
    budgeted = outlook["official"].reindex(shown).dropna()
    headline = str(budgeted.idxmax()) if len(budgeted) else next(name for name in order if name in results)
    unit, unit_name = _unit(float(sizes[shown].median()), _)
    return render(
        "budget.html",
        _.language,
        year=tables.year,
        origin=tables.origin,
        workbook=workbook,
        headline=headline,
        figures={name: None if pd.isna(value) else value for name, value in outlook.loc[headline].items()},
        year_before=tables.current.at[headline, tables.year - 1]
        if tables.months_known.at[headline, tables.year - 1]
        else None,
        chart=base64.b64encode(history_png(chart_data(results[headline]), _)).decode(),
        sections={name: [_in_order(each, shown) for each in section] for name, section in sections.items()},
        totals=set(tables.projection.hierarchy.breakdowns),
        shown=len(shown),
        series=len(order),
        unit=unit,
        unit_name=unit_name,
        warnings=warnings(tables, _),
        method=method(tables, _),
    )


def _unit(typical: float, _: Translator) -> tuple[float, str]:
    if typical >= 1e9:
        return 1e6, _("R$ million")
    return (1e3, _("R$ thousand")) if typical >= 1e6 else (1.0, "R$")


def _write_workbook(path: Path, tables: BudgetTables, shown: Sequence[Exhibit], _: Translator) -> None:
    notes = [*warnings(tables, _), *method(tables, _), *(f"{each.title}: {each.note}" for each in shown)]
    text = Exhibit(
        _("Method"), "", pd.DataFrame({_("Method"): notes}), {_("Method"): "text"}, by_series=False
    )
    with tempfile.TemporaryDirectory() as scratch, connect(Path(scratch)) as db, replacing(path) as draft:
        title = _("Revenue budget for {year}", year=tables.year)
        write_workbook(draft, db, list(_sheets(db, [*shown, text], _)), title, tables.origin)


def _sheets(db: Database, shown: Sequence[Exhibit], _: Translator) -> Iterator[Sheet]:
    for number, exhibit in enumerate(shown):
        fields = [Field(_("Series"), "series", width=48)] * exhibit.by_series
        columns = {"series": exhibit.rows.index.astype(str).to_numpy(), "line": range(len(exhibit.rows))}
        for at, heading in enumerate(exhibit.rows):
            kind, name = exhibit.kinds.get(str(heading), "money"), f"column_{at}"
            columns[name] = exhibit.rows.iloc[:, at].to_numpy(dtype=object if kind == "text" else float)
            width = (160 if exhibit.rows.shape[1] == 1 else 26) if kind == "text" else None
            fields.append(Field(str(heading), f"round({name}, 2)" if kind == "money" else name, kind, width))
        db.register(f"exhibit_{number}", pd.DataFrame(columns))
        yield Sheet(exhibit.title, fields, f"exhibit_{number} ORDER BY line")
