"""Revenue forecasts, how they were made and how they turned out.

Estimates are DOUBLE, in the series' own unit. A table with an `origin` and no other month of its own
belongs to the partition of that origin.
"""

from bi_pipeline.warehouse.schema import MONEY, MONTH, Column, Table

SERIES = Column("series", "VARCHAR", "The series' name.")
ORIGIN = Column("origin", "VARCHAR", "The last month that the model saw, as YYYY-MM.")
MODEL = Column("model", "VARCHAR", "The model that really ran.")
IS_DEFAULT = Column("is_default", "BOOLEAN", "Whether it is the model of the settings, or its fallback.")
ACTUAL = Column("actual", "DOUBLE", "What was collected.")
BAND = (
    Column("forecast", "DOUBLE", "The point forecast: the median."),
    Column("lower", "DOUBLE", "The lower end of its 95% interval."),
    Column("upper", "DOUBLE", "The upper end."),
)
TOTAL = (
    Column("months_known", "INTEGER", "The months that have an actual."),
    Column("actual_so_far", "DOUBLE", "Their sum."),
    Column("estimate", "DOUBLE", "That sum, plus the expected values, plus the fitted value of any gap."),
    Column("lower", "DOUBLE", "The lower end of its 95% interval, from the months' joint distribution."),
    Column("upper", "DOUBLE", "The upper end."),
)

REVENUE_GRID = Table(
    "revenue_grid",
    "The ten calendar years up to each month, folded into a month × year grid. Gaps have no row.",
    (
        SERIES,
        MONTH,
        Column("year", "INTEGER", "The grid's column."),
        Column("calendar_month", "INTEGER", "The grid's row, 1 to 12."),
        Column("value", "DOUBLE", "What was collected."),
    ),
)

CROSS_CORRELATION = Table(
    "revenue_cross_correlation",
    "How the twelve months ending at `month` match each earlier twelve, up to ten years back.",
    (
        SERIES,
        MONTH,
        Column("lag", "INTEGER", "Months back. A seasonal series peaks at multiples of 12."),
        Column("correlation", "DOUBLE", "The absolute cross-correlation, scaled to 1 at lag 0."),
    ),
)

REVENUE_FORECASTS = Table(
    "revenue_forecasts",
    "Each model's forecast of the twelve months after each origin.",
    (
        SERIES,
        ORIGIN,
        Column("month", "VARCHAR", "The month forecast, as YYYY-MM."),
        MODEL,
        *BAND,
        IS_DEFAULT,
        Column("wide", "BOOLEAN", "Whether the interval is unusually wide among the twelve."),
        Column(
            "expected", "DOUBLE", "The mean: the value to budget with. A total's is the sum of its parts'."
        ),
    ),
)

FORECAST_NOTES = Table(
    "forecast_notes",
    "Why a model gave no forecast for a series.",
    (
        SERIES,
        ORIGIN,
        Column("model", "VARCHAR", "The model that was asked."),
        Column("answered_by", "VARCHAR", "The fallback that ran in its place, if any."),
        Column("reason", "VARCHAR", "The reason."),
    ),
)

FORECAST_HYPERPARAMETERS = Table(
    "forecast_hyperparameters",
    "The fitted hyperparameters behind each forecast.",
    (
        SERIES,
        ORIGIN,
        MODEL,
        Column("calendar_month", "INTEGER", "1 to 12 for a model with one process per month, else NULL."),
        Column("name", "VARCHAR", "The hyperparameter."),
        Column("value", "DOUBLE", "Its value."),
    ),
)

FORECAST_PARTS = Table(
    "forecast_parts",
    "The default model's fit taken apart, over the months that it used and the twelve that it forecasts.",
    (
        SERIES,
        ORIGIN,
        Column("month", "VARCHAR", "The month described, as YYYY-MM."),
        MODEL,
        Column("trend", "DOUBLE", "The level, without the season."),
        Column("season", "DOUBLE", "What the time of year adds to the trend."),
        Column("one_off", "DOUBLE", "What is not expected to happen again; 0 in ordinary months."),
        Column("occasional", "DOUBLE", "In a month ahead, what occasional large receipts add to `expected`."),
    ),
)

FORECAST_EFFECTS = Table(
    "forecast_effects",
    "What each premise in the settings adds to the default model's expected values.",
    (
        SERIES,
        ORIGIN,
        Column("month", "VARCHAR", "The month forecast, as YYYY-MM."),
        Column("premise", "VARCHAR", "The name of the driver, the change in the law or the one-off."),
        Column("effect", "DOUBLE", "The amount."),
    ),
)

TOTAL_PARTS = Table(
    "total_parts",
    "Each total that is forecast, as a sum of series that are not totals.",
    (
        Column("total", "VARCHAR", "The total."),
        Column("part", "VARCHAR", "A series."),
        Column("sign", "INTEGER", "1, or -1 for a part that is taken off."),
    ),
    internal=True,
)

ANNUAL_TOTALS = Table(
    "annual_totals",
    "The default model's totals for the origin's calendar year and for the twelve months after the origin.",
    (
        SERIES,
        ORIGIN,
        MODEL,
        Column("span", "VARCHAR", "`this_year` or `next_12_months`."),
        Column("first_month", "VARCHAR", "The first of the twelve months, as YYYY-MM."),
        *TOTAL,
    ),
)

ANNUAL_QUANTILES = Table(
    "annual_quantiles",
    "The distribution of each row of `annual_totals` that is a calendar year.",
    (
        SERIES,
        Column("first_month", "VARCHAR", "Its January."),
        Column("quantiles", "DOUBLE[]", "At `revenue.annual.PROBABILITIES`."),
    ),
    internal=True,
)

YEAR_END_ESTIMATES = Table(
    "year_end_estimates",
    "The year's expected total beside the official estimate. December has the closed year and the next.",
    (
        SERIES,
        MONTH,
        Column("year", "INTEGER", "The calendar year."),
        MODEL,
        *TOTAL,
        Column("official", "DOUBLE", "The official estimate of the settings, else the budget in the files."),
        Column("gap", "DOUBLE", "The estimate less the official one."),
        Column("outlook", "VARCHAR", "`below` or `above` if the whole interval is; else `in_line`."),
        Column("shortfall_chance", "DOUBLE", "The chance that the year ends under the official estimate."),
    ),
)

BUDGET_TARGETS = Table(
    "budget_targets",
    "Six bimonthly targets for each official estimate in `year_end_estimates`, against receipts.",
    (
        SERIES,
        MONTH,
        Column("year", "INTEGER", "The calendar year."),
        Column("bimester", "INTEGER", "1 for January and February, to 6."),
        Column("target", MONEY, "Its share of the official estimate."),
        Column("months_known", "INTEGER", "Its months that have an actual."),
        Column("actual", "DOUBLE", "Their sum."),
        Column("estimate", "DOUBLE", "That sum, plus what its months ahead are expected to bring."),
        Column("gap_to_date", "DOUBLE", "Once it has ended: receipts less targets, from January to its end."),
    ),
)

JUDGED_FORECASTS = Table(
    "judged_forecasts",
    "The last 1, 3 and 6 months against the default model's forecast made just before them.",
    (
        SERIES,
        MONTH,
        Column("months", "INTEGER", "How many months, ending at `month`, the amounts add up."),
        ORIGIN,
        MODEL,
        ACTUAL,
        *BAND,
        Column("months_below", "INTEGER", "How many of them fell short of their forecast."),
        Column("tail_probability", "DOUBLE", "The chance of a miss this large, in either direction."),
        Column("relative_width", "DOUBLE", "For one month: its interval's width over the usual one."),
    ),
)

SCORED_FORECASTS = Table(
    "scored_forecasts",
    "The twelve months ending at `month` against each model's forecast made just before them.",
    (
        SERIES,
        MONTH,
        ORIGIN,
        Column("forecast_month", "VARCHAR", "The month forecast, as YYYY-MM."),
        MODEL,
        IS_DEFAULT,
        ACTUAL,
        *BAND,
        Column("flagged", "BOOLEAN", "Whether the actual is outside the default model's interval here."),
    ),
)

REVENUE_FLAGS = Table(
    "revenue_flags",
    "What needs attention in each month.",
    (
        SERIES,
        MONTH,
        Column(
            "flag",
            "VARCHAR",
            "`outside_interval`, `sustained_shortfall`, `partial_month` or `wide_interval`.",
        ),
        Column("reason", "VARCHAR", "The flag in a sentence, in the language of the settings."),
        Column("rank", "INTEGER", "1 is the month's most pressing: significant flags first, by gap."),
        Column("direction", "VARCHAR", "`below` or `above` the forecast."),
        Column("months", "INTEGER", "How many months, ending at `month`, the amounts add up."),
        MODEL,
        ACTUAL,
        *BAND,
        Column("gap", "DOUBLE", "The actual less the forecast."),
        Column("tail_probability", "DOUBLE", "The chance of a miss this large, in either direction."),
        Column("q_value", "DOUBLE", "The lowest false discovery rate at which the flag is significant."),
        Column("significant", "BOOLEAN", "Whether it stands at the false discovery rate of the settings."),
    ),
)

FORECAST_METRICS = Table(
    "forecast_metrics",
    "The accuracy of `scored_forecasts`. A metric that is undefined has no row.",
    (
        SERIES,
        MONTH,
        Column("model", "VARCHAR", "The model that really ran, or `official` for the official estimate."),
        Column("metric", "VARCHAR", "mse, nmse, rmse, nrmse, mae, mare, r, d, e or annual_error."),
        Column("value", "DOUBLE", "Its value over the months that have an actual."),
        Column("value_without_flagged", "DOUBLE", "Its value without the flagged months."),
        IS_DEFAULT,
    ),
)
