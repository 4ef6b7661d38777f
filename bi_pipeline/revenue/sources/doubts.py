"""Warnings on a result that does not look like monthly receipts, for a cause that the file does not state."""

from datetime import date

from bi_pipeline.revenue.sources.entries import IS_VALID
from bi_pipeline.revenue.sources.frequency import regular_step
from bi_pipeline.warehouse.database import Database

WARNING = "Check "
"""How a note starts that doubts the result."""
_MIN_SERIES = 10


def doubts(db: Database, entries: str, label: str, is_year_end: bool) -> list[str]:
    [(months, series, pairs, has_days)] = db.execute(f"""
        SELECT coalesce(list(DISTINCT period[:7] ORDER BY period[:7]), []), count(DISTINCT series),
            count(DISTINCT (series, period[:7])), bool_or(length(period) = 10)
        FROM {entries} WHERE {IS_VALID} AND length(period) >= 7
    """).fetchall()
    found = []
    step = 12 if months[1:] and {month[5:] for month in months} == {"12"} else regular_step(months)
    if step and not has_days:
        found.append(
            f"it has only one month in every {step}. If each value covers {step} months, it is not a month's "
            "revenue; export the data by month."
        )
    if is_year_end and len(months) == 1:
        found.append(
            "every row is dated 31 December. "
            'If it holds the whole year, say holds = "year_to_date" in a layout.'
        )
    if len(months) > 1 and series >= _MIN_SERIES and pairs < 1.1 * series:
        found.append(
            "nearly every series has only one month, as when a row's number is part of its name. "
            "Name the right columns with series = [...] in a layout."
        )
    if future := [month for month in months if month > f"{date.today():%Y-%m}"]:
        found.append(
            f"it has values from {future[0]} to {future[-1]}, which has not come yet. "
            'If they are projections, write "Previsão" above or beside those months.'
        )
    return [f"{WARNING}{label}: {doubt}" for doubt in found]
