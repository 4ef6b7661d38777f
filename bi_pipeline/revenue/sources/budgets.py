"""Takes the budgets out of a file's entries, as rows of `revenue_budgets`."""

from bi_pipeline.intake.cells import sql_in, unique_name
from bi_pipeline.revenue.sources.entries import IS_VALID
from bi_pipeline.revenue.sources.measures import BUDGETS, COLLECTED, Measure
from bi_pipeline.revenue.sources.spans import SPAN_MONTHS
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.tables.revenue import REVENUE_BUDGETS


def take_budgets(db: Database, entries: str, series_keys: str) -> str:
    """The name of a new table of `series`, `key`, `year`, `month`, `value` and `months`."""
    budgets, is_budget = unique_name("budgets"), f"{IS_VALID} AND {sql_in('measure', BUDGETS)}"
    if not db.execute(f"FROM {entries} WHERE {is_budget} LIMIT 1").fetchall():
        db.execute(
            f"CREATE TEMP TABLE {budgets} AS SELECT *, series AS key FROM ({REVENUE_BUDGETS.empty_query()})"
        )
        return budgets
    query = read_sql(
        __file__,
        "sql/budgets.sql",
        entries=entries,
        series_keys=series_keys,
        is_budget=is_budget,
        is_receipts=f"{IS_VALID} AND {sql_in('measure', COLLECTED)}",
        span_months=" ".join(f"WHEN '{letter}' THEN {months}" for letter, months in SPAN_MONTHS.items()),
        preference=list(map(str, BUDGETS)),
        unspecified=literal(Measure.BUDGET),
    )
    db.execute(f"CREATE TEMP TABLE {budgets} AS {query}")
    db.execute(f"UPDATE {entries} SET skip_reason = '{Measure.BUDGET}' WHERE {is_budget}")
    return budgets
