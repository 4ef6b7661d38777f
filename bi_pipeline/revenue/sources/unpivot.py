"""Unpivots a table of any shape into one row per amount cell."""

from collections.abc import Sequence

from bi_pipeline.intake.cells import Cells, distinct_values, first_reason_sql, map_values, sql_in, unique_name
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.numbers import is_missing_sql
from bi_pipeline.intake.rows import is_total
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.periods import PeriodSql
from bi_pipeline.revenue.sources.row_labels import row_name
from bi_pipeline.revenue.sources.spans import parse_span
from bi_pipeline.revenue.sources.table_discovery import RevenueTable
from bi_pipeline.revenue.sources.titles import unit_override
from bi_pipeline.warehouse.database import literal, read_sql

NO_NAME = "the row has no name for its series"


def unpivot(
    cells: Cells,
    table: RevenueTable,
    roles: ColumnRoles,
    period_sql: PeriodSql,
    labels: Sequence[str],
    measure: str,
) -> str:
    """The name of a new table with each amount cell's text, and its row's name, period and count."""
    keys, period = list(roles.values), f"({period_sql.prefix} || {period_sql.suffix})"
    numbers_repeats = bool(roles.across) and table.layout.repeats is None
    stated, possible = _total_conditions(cells, roles, period)
    reject_rules = dict(period_sql.reject_rules)
    if labels:
        reject_rules[NO_NAME] = f"coalesce({', '.join(labels)}) IS NULL"
        possible += f" OR coalesce({', '.join(labels)}) IS NULL"
    below = f"line > {table.header.line + 1}"
    if repeats_header := [
        f"{below} AND {key} = {literal(cells.names[key])}" for key in roles.labels if roles.across
    ]:
        reject_rules["the row is the header of another table; put each table in a file of its own"] = (
            " OR ".join(repeats_header)
        )
    count = (
        f"regexp_replace({roles.count}, '[.,]0$|[.,]([0-9]{{3}})', '\\1', 'g')"
        if roles.count
        else "NULL::VARCHAR"
    )
    whole = f"CASE WHEN regexp_full_match({count}, '[0-9]{{1,15}}') THEN ({count})::BIGINT END"
    if roles.count:
        reject_rules[f'column "{cells.names[roles.count]}" is not a whole number'] = (
            f"{whole} IS NULL AND NOT {is_missing_sql(roles.count)}"
        )
    factor = "NULL"
    if roles.unit and not unit_override(cells, table.layout):
        units = {text: vocabulary.unit_in(text)[0] for text in distinct_values(cells, roles.unit)}
        factor = map_values(
            cells, roles.unit, {text: unit and str(vocabulary.UNITS[unit]) for text, unit in units.items()}
        )
    query = read_sql(
        __file__,
        "sql/unpivot.sql",
        cells=cells.view,
        amount_columns=", ".join(keys),
        column_count=len(keys),
        name=row_name(labels, f"{period}, {measure}", keys, numbers_repeats),
        period_prefix=period_sql.prefix,
        period_suffix=period_sql.suffix,
        part=period_sql.part,
        measure=measure,
        count=whole,
        factor=factor,
        is_total=stated,
        may_be_total=possible,
        reject_reason=first_reason_sql(reject_rules),
    )
    unpivoted = unique_name("unpivoted")
    cells.db.execute(f"CREATE TEMP TABLE {unpivoted} AS {query}")
    return unpivoted


def _total_conditions(cells: Cells, roles: ColumnRoles, period: str) -> tuple[str, str]:
    """SQL for the rows that say they are totals, and for those that are totals only if they add up."""
    stated, possible = ["false"], [f"{key} IS NULL" for key in roles.periods.values()]
    for key in [*roles.periods.values(), *roles.labels]:
        texts = distinct_values(cells, key)
        is_span = key == roles.periods.get("span")
        if summaries := [
            text for text in texts if vocabulary.is_summary(text) and not (is_span and parse_span(text))
        ]:
            is_period = key not in roles.labels
            stated.append(sql_in(key, summaries) + ("" if is_period else f" AND {period} IS NULL"))
        totals = [text for text in summaries if fold(text).startswith("total_") or is_total(text)]
        if key in roles.labels and len(totals) < len(texts):
            # `Total de multas` may be a series of its own, and so may any name in the plain format.
            is_plain = fold(cells.names[key]) == "series"
            certain = set() if is_plain else set(filter(is_total, totals))
            stated += [sql_in(key, certain)] if certain else []
            possible += [sql_in(key, totals)] if totals else []
    return " OR ".join(stated), " OR ".join(possible or ["false"])
