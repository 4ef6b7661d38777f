"""The revenue report: its page, its workbook and its previews for Dagster."""

from bi_pipeline.language import Language, month_name
from bi_pipeline.month import Month
from bi_pipeline.reports import markdown
from bi_pipeline.reports.formatting import Formatter
from bi_pipeline.reports.page import render
from bi_pipeline.reports.queries import Row, fetch_row, fetch_rows
from bi_pipeline.reports.rejected import rejected_rows
from bi_pipeline.reports.revenue.history_chart import SHOWN_PERIODS, history_png
from bi_pipeline.reports.revenue.labels import bimester_labels, flag_labels, metric_labels, outlook_labels
from bi_pipeline.reports.revenue.series import all_series
from bi_pipeline.reports.revenue.sheets import sheets
from bi_pipeline.reports.workbook import write_workbook
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database

FIRST_SCREEN_SERIES = 6

_TOTALS = """
    SELECT (SELECT count(DISTINCT series) FROM revenue_forecasts) AS forecast,
        (SELECT count(*) FROM judged_forecasts WHERE months = 1) AS judged,
        (SELECT count(DISTINCT series) FROM revenue_flags WHERE significant) AS significant,
        (SELECT count(DISTINCT series) FROM revenue_flags) AS flagged
"""


def write_report(context: StepContext, language: Language) -> StepOutput:
    db, month, _ = context.db, context.month, Translator(language)
    series = all_series(db, month)
    totals = fetch_row(db, _TOTALS)
    attention = _top_flags(db)
    year_end = _year_end(db, month)
    page = context.scratch / "revenue.html"
    labels = {
        "flags": flag_labels(_),
        "outlooks": outlook_labels(_),
        "metrics": metric_labels(_),
        "bimesters": bimester_labels(_),
    }
    text = render(
        "revenue.html",
        language,
        scripts=("history.js", "decomposition.js", "series.js", "revenue.js"),
        data={"month": month.index, "series": series, "labels": labels, "shownPeriods": SHOWN_PERIODS},
        summary=totals,
        month=month,
        totals=totals,
        attention=attention,
        unflagged=_largest_unflagged(db, FIRST_SCREEN_SERIES - len(attention)) if len(series) > 1 else [],
        year_end=year_end,
        only_series=series[0] if len(series) == 1 else None,
        labels=labels,
        rejected=rejected_rows(db),
    )
    page.write_text(text, encoding="utf-8")
    title = _("Revenue report") + ", " + month_name(month, language)
    workbook = write_workbook(context.scratch / "revenue.xlsx", db, sheets(_), title, month)
    return StepOutput({}, previews=_previews(db, series, _), files=[page, workbook])


def _top_flags(db: Database) -> list[Row]:
    """The most pressing series, each by its first flag."""
    return fetch_rows(
        db,
        f"""
        SELECT * FROM revenue_flags QUALIFY rank = min(rank) OVER (PARTITION BY series)
        ORDER BY rank LIMIT {FIRST_SCREEN_SERIES}
        """,
    )


def _largest_unflagged(db: Database, limit: int) -> list[Row]:
    """The largest series without a flag, to fill the rest of the first screen."""
    return fetch_rows(
        db,
        f"""
        SELECT *, actual - forecast AS gap FROM judged_forecasts ANTI JOIN revenue_flags USING (series)
        WHERE months = 1 ORDER BY abs(actual) DESC, series LIMIT {limit}
        """,
    )


def _year_end(db: Database, month: Month) -> Row:
    """How the month's year stands against the official estimates."""
    return fetch_row(
        db,
        f"""
        SELECT count(official) AS official, count(*) FILTER (outlook = 'below') AS below,
            count(*) FILTER (outlook = 'above') AS above
        FROM year_end_estimates WHERE year = {month.year}
        """,
    )


def _previews(db: Database, series: list[Row], _: Translator) -> dict[str, str]:
    counts = db.execute("""
        SELECT flag, count(*), count(*) FILTER (significant) FROM revenue_flags GROUP BY 1 ORDER BY 2 DESC, 1
    """).fetchall()
    fmt, previews = Formatter(_.language), {}
    if series:
        previews["key chart"] = markdown.image(_("Forecast"), history_png(series[0], _))
    if counts:
        lines = [(flag_labels(_).get(flag, flag), *map(fmt.number, figures)) for flag, *figures in counts]
        previews["flags by kind"] = markdown.table((_("Flag"), _("Flags"), _("Significant")), lines)
    return previews
