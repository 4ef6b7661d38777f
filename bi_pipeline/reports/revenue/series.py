"""The data that the page shows for each series, compact enough for a thousand of them.

Values over time are *packed*: `{"start": period, column: [values]}`, with one value for each period and None
in the gaps. `unpack` in `scripts/history.js` reads them.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.reports.queries import Row, fetch_rows
from bi_pipeline.revenue.batch import PRICE_SERIES
from bi_pipeline.revenue.series import Floats
from bi_pipeline.warehouse.database import Database, read_sql

_MACROS = """
    CREATE TEMP MACRO period(label) AS label[:4]::INTEGER * 12 + label[6:]::INTEGER - 1;
    CREATE TEMP MACRO finite(x) AS CASE WHEN isfinite(x) THEN x END;
    CREATE TEMP MACRO four_digits(x) AS printf('%.4g', finite(x))::DOUBLE;
"""

_PACKED_QUERIES = {
    "forecast": """
        SELECT series, period(month) AS period, forecast AS point, lower, upper, wide::INTEGER AS wide,
            expected
        FROM revenue_forecasts WHERE is_default""",
    "occasional": """
        SELECT series, period(month) AS period, occasional + one_off AS value
        FROM forecast_parts WHERE month > origin AND occasional + one_off <> 0""",
    "earlier": """
        SELECT series, period(forecast_month) AS period, forecast AS point, lower, upper,
            flagged::INTEGER AS flagged
        FROM scored_forecasts WHERE is_default""",
    "trend": """
        SELECT series, period(month) AS period, trend AS value
        FROM forecast_parts WHERE period(month) >= (SELECT 12 * min(year) FROM revenue_grid)""",
    "season": """
        SELECT series, period(month) AS period, season AS value FROM forecast_parts WHERE month > origin""",
    "correlation": """
        SELECT series, lag AS period, round(100 * correlation) AS percent FROM revenue_cross_correlation""",
}

_LIST_QUERIES = {
    "judged": """
        SELECT series, finite(forecast) AS point, finite(lower) AS lower, finite(upper) AS upper
        FROM judged_forecasts WHERE months = 1""",
    "flags": "SELECT series, flag, reason, significant, rank FROM revenue_flags ORDER BY rank",
    "notes": "SELECT series, model, answered_by, reason FROM forecast_notes ORDER BY ALL",
    "years": """
        SELECT series, year, months_known, finite(actual_so_far) AS so_far, finite(estimate) AS estimate,
            finite(lower) AS lower, finite(upper) AS upper, official, outlook, shortfall_chance AS chance
        FROM year_end_estimates ORDER BY year""",
    "targets": """
        SELECT series, year, bimester, target, actual, estimate, gap_to_date
        FROM budget_targets ORDER BY ALL""",
    "effects": """
        SELECT series, premise, sum(effect ORDER BY month) AS effect
        FROM forecast_effects GROUP BY ALL ORDER BY ALL""",
    "metrics": """
        SELECT series, model, list(metric ORDER BY metric) AS names,
            list(four_digits(value) ORDER BY metric) AS all,
            list(four_digits(value_without_flagged) ORDER BY metric) AS unflagged
        FROM forecast_metrics GROUP BY series, model, is_default ORDER BY is_default DESC, model""",
    "hyperparameters": """
        SELECT series, model, any_value(names) AS names, list(month ORDER BY month) AS months,
            list(fitted ORDER BY month) AS values
        FROM (
            SELECT series, model, calendar_month AS month,
                list(name ORDER BY name) AS names, list(four_digits(value) ORDER BY name) AS fitted
            FROM forecast_hyperparameters GROUP BY ALL
        )
        GROUP BY series, model, names ORDER BY model, names""",
}


def all_series(db: Database, month: Month) -> list[Row]:
    """Every series: flagged ones by rank, then the largest first."""
    db.execute(_MACROS)
    actuals = read_sql(__file__, "sql/actuals.sql", price_series=PRICE_SERIES.pattern)
    db.execute(f"CREATE TEMP TABLE actuals AS {actuals}")
    listed = fetch_rows(
        db, read_sql(__file__, "sql/series_order.sql", actuals="actuals", year_ago=month.index - 12)
    )
    queries = {"actual": "FROM actuals", **_PACKED_QUERIES}
    packed = {part: dict(_pack_by_series(db, query)) for part, query in queries.items()}
    lists = {part: _rows_by_series(db, query) for part, query in _LIST_QUERIES.items()}
    return [
        {
            **each,
            "frequency": "monthly",
            **{part: by_name.get(each["name"]) for part, by_name in packed.items()},
            **{part: by_name[each["name"]] for part, by_name in lists.items()},
        }
        for each in listed
    ]


def pack(start: int, **columns: Floats) -> Row:
    return {"start": start, **{name: _rounded(values) for name, values in columns.items()}}


def _rounded(values: Floats) -> list[float | None]:
    """To the cent, but with six places for a series kept in small numbers."""
    known = np.isfinite(values)
    rounded = np.where(known, values, 0)
    rounded = rounded.round(2 if np.abs(rounded).max(initial=0) >= 1000 else 6)
    if (np.abs(rounded) < 2**53).all() and (rounded % 1 == 0).all():
        rounded = rounded.astype(np.int64)
    return list(np.where(known, rounded.astype(object), np.array(None)))


def _pack_by_series(db: Database, query: str) -> Iterator[tuple[str, Row]]:
    """The packed values of each series, from a query that gives `series`, `period` and columns of numbers."""
    counts = db.execute(f"SELECT series, count(*) FROM ({query}) GROUP BY 1 ORDER BY 1").fetchall()
    columns = db.execute(f"""
        SELECT period, coalesce(COLUMNS(* EXCLUDE (series, period))::DOUBLE, 'nan')
        FROM ({query}) ORDER BY series, period
    """).fetchnumpy()
    periods = np.asarray(columns.pop("period"))
    table = np.array(list(columns.values()))
    end = 0
    for name, count in counts:
        own, end = slice(end, end + count), end + count
        offsets = periods[own] - periods[own][0]
        dense = np.full((len(columns), offsets[-1] + 1), np.nan)
        dense[:, offsets] = table[:, own]
        yield name, pack(int(periods[own][0]), **dict(zip(columns, dense, strict=True)))


def _rows_by_series(db: Database, query: str) -> dict[str, list[Row]]:
    by_name = defaultdict(list)
    for each in fetch_rows(db, query):
        by_name[each.pop("series")].append(each)
    return by_name
