"""Brings a file's values to the months that the pipeline works on."""

from bi_pipeline.intake.cells import unique_name
from bi_pipeline.revenue.sources.spans import period_name
from bi_pipeline.warehouse.database import Database


def sum_by_month(db: Database, values: str) -> tuple[str, list[str]]:
    """A new table like `values` with `month` for `period`, and notes. Longer periods are left out."""
    monthly = unique_name("monthly")
    db.execute(f"""
        CREATE TEMP TABLE {monthly} AS
        SELECT series, key, period[:7] AS month, sum(value) AS value, sum(count)::BIGINT AS count,
            bool_or(partial) AS partial
        FROM {values} WHERE length(period) >= 7 GROUP BY ALL
    """)
    [(longer, example, last_day, partial)] = db.execute(f"""
        SELECT count(DISTINCT series) FILTER (length(period) < 7), min(period) FILTER (length(period) < 7),
            max(period) FILTER (length(period) = 10), list(DISTINCT period[:7]) FILTER (partial)
        FROM {values}
    """).fetchall()
    notes = [f"Days were added up by month. They end on {last_day}."] if last_day else []
    if partial:
        notes.append(
            f"The file covers only a part of {' and of '.join(sorted(partial))}, which is marked as partial."
        )
    if longer:
        notes.append(f"{longer:,} series with a value for each {period_name(example)} were left out.")
    return monthly, notes


def lack_of_months(db: Database, values: str, name: str) -> str | None:
    """Why the pipeline can take none of a file's values, if so."""
    [(longest, example, periods)] = db.execute(
        f"SELECT max(length(period)), max(period), count(DISTINCT period) FROM {values}"
    ).fetchall()
    if longest is None or longest >= 7:
        return None
    unit = period_name(example)
    held = f"a value for each {unit}" if periods > 1 else f"the whole {unit} {example} in one value"
    alternative = (
        ", or forecast it as it is with bi-pipeline forecast" if unit == "year" and periods > 1 else ""
    )
    return f"{name} has {held}, and the pipeline works on months. Give it monthly values{alternative}."
