"""The revenue workbook's sheets."""

from bi_pipeline.reports.rejected import rejected_sheet
from bi_pipeline.reports.revenue.labels import flag_labels, metric_labels, outlook_labels
from bi_pipeline.reports.workbook import Field, Sheet, label_case
from bi_pipeline.translation import Translator


def sheets(_: Translator) -> list[Sheet]:
    series, model = Field(_("Series"), "series", width=48), Field(_("Model"), "model")
    interval = (Field(_("Lower end (95%)"), "lower", "money"), Field(_("Upper end (95%)"), "upper", "money"))
    forecast = (Field(_("Forecast"), "forecast", "money"), *interval)
    yes_or_no = {"true": _("yes"), "false": _("no")}
    flags = (
        series,
        Field(_("Rank"), "rank", "count"),
        Field(_("Flag"), label_case("flag", flag_labels(_)), width=26),
        Field(_("Significant"), label_case("significant", yes_or_no), width=14),
        Field(_("Months"), "months", "count"),
        Field(_("Actual"), "actual", "money"),
        *forecast,
        Field(_("Gap"), "gap", "money"),
        Field(_("Reason"), "reason", width=120),
    )
    forecasts = (
        series,
        Field(_("Month"), "month", width=11),
        *forecast,
        Field(_("Hard to forecast"), label_case("wide", yes_or_no), width=14),
        model,
        Field(_("Expected"), "expected", "money"),
    )
    year_end = (
        series,
        Field(_("Year"), "year", "count"),
        Field(_("Months known"), "months_known", "count", 13),
        Field(_("Actual so far"), "actual_so_far", "money"),
        Field(_("Estimate"), "estimate", "money"),
        *interval,
        Field(_("Official estimate"), "official", "money"),
        Field(_("Gap"), "gap", "money"),
        Field(_("Outlook"), label_case("outlook", outlook_labels(_))),
        Field(_("Chance of a shortfall"), "shortfall_chance", "share"),
    )
    targets = (
        series,
        Field(_("Year"), "year", "count"),
        Field(_("Bimester"), "bimester", "count"),
        Field(_("Target"), "target", "money"),
        Field(_("Actual"), "actual", "money"),
        Field(_("Estimate"), "estimate", "money"),
        Field(_("Gap to date"), "gap_to_date", "money"),
    )
    return [
        Sheet(_("Flags"), flags, "revenue_flags ORDER BY rank"),
        Sheet(_("Forecasts"), forecasts, "revenue_forecasts WHERE is_default ORDER BY series, month"),
        Sheet(_("Year end"), year_end, "year_end_estimates ORDER BY series, year"),
        _accuracy(series, model, _),
        rejected_sheet(_),
        Sheet(_("Bimonthly targets"), targets, "budget_targets ORDER BY series, year, bimester"),
    ]


def _accuracy(series: Field, model: Field, _: Translator) -> Sheet:
    metrics = metric_labels(_)
    fields = [
        Field(label, name, "money" if name in ("mae", "rmse", "mse") else "ratio")
        for name, label in metrics.items()
    ]
    source = f"""
        (SELECT series, model, is_default, metric, value FROM forecast_metrics)
        PIVOT (any_value(value) FOR metric IN {tuple(metrics)}) ORDER BY series, is_default DESC, model"""
    return Sheet(_("Accuracy"), (series, model, *fields), source)
