"""What a user should know about a forecast before relying on it, in sentences."""

from bi_pipeline.revenue.flags import PARTIAL_MONTH_SHARE
from bi_pipeline.revenue.runner import ForecastResult

SURPRISING_MULTIPLE = 2.0


def remarks(result: ForecastResult) -> list[str]:
    """They hold no figures, so that those of many series can be counted together."""
    forecast, unit = result.forecast, result.series.frequency.unit
    if forecast is None:
        return [f"{result.reason}."]
    found = [f"{result.reason}, so {result.model} ran."] if result.reason else []
    if remark := last_period_remark(result):
        found.append(remark)
    if forecast.joint and forecast.joint.occasional:
        found.append(
            f"occasional large receipts are in expected, and in the forecast of few {unit}s or none."
        )
    return found


def last_period_remark(result: ForecastResult) -> str:
    """On an end that the model doubts; empty if the series ends as usual."""
    series, forecast, unit = result.series, result.forecast, result.series.frequency.unit
    if forecast is None or forecast.parts is None:
        return ""
    if forecast.joint and (reversal := forecast.joint.reversal):
        change = "fell" if reversal.shift > 0 else "rose"
        return f"the level {change} in the last few {unit}s. The interval allows for its return."
    last = series.values[-1]
    usual = last - forecast.parts.one_off[series.end - forecast.parts.start]
    leave_out = "so it counts for little. An earlier --origin leaves it out."
    if 0 <= last < PARTIAL_MONTH_SHARE * usual:
        return f"the last {unit} looks partial, {leave_out}"
    if abs(last - usual) > (SURPRISING_MULTIPLE - 1) * abs(usual):
        return f"the last {unit} looks like a one-off or an error, {leave_out}"
    return ""
