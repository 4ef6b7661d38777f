"""Revenue series as they were read, their budgets, and which are parts of which."""

from bi_pipeline.warehouse.schema import MONTH, Column, Table

VALUE = "DECIMAL(24,6)"

_SERIES = Column("series", "VARCHAR", "The series' name.")

_COLUMNS = (
    _SERIES,
    MONTH,
    Column("value", VALUE, "The amount, in units. Six places, since a series may be a rate or an index."),
    Column("count", "BIGINT", "The number of events behind the value, where the input has a `count` column."),
    Column("partial", "BOOLEAN", "The input's days or ten-day parts cover only a part of the month."),
)

REVENUE = Table("revenue", "One value per series and month. A month with no value has no row.", _COLUMNS)

REVENUE_HISTORY = Table(
    "revenue_history", "The values of all earlier months.", _COLUMNS, internal=True, history_of="revenue"
)

REVENUE_BUDGETS = Table(
    "revenue_budgets",
    "What the revenue files give as budgeted or projected, as of the last month that was run.",
    (
        _SERIES,
        Column("year", "INTEGER", "The year that the amount is for."),
        Column("month", "VARCHAR", "The last month that it covers, as YYYY-MM. Empty for a whole year."),
        Column("value", VALUE, "The amount, in units."),
        Column("months", "INTEGER", "How many months it covers: 1, 2 for a bimonthly target, 12 for a year."),
    ),
    snapshot=True,
)

REVENUE_PARTS = Table(
    "revenue_parts",
    "Which series add up to which, as of the last month that was run. The rows of one `total` and "
    "`dimension` are all of its parts.",
    (
        Column("total", "VARCHAR", "A series, or a name with `Total` in it for a sum that no file gives."),
        Column("dimension", "VARCHAR", "What the total is broken down by, such as the state or the tax."),
        Column("part", "VARCHAR", "A series, or another `total`."),
        Column("sign", "INTEGER", "1, or -1 for a part that is taken off."),
        Column("basis", "VARCHAR", "What shows it: `codes`, `sums` or `labels`."),
    ),
    snapshot=True,
)
