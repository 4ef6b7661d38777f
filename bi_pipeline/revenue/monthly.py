"""Every forecast that a month needs: the year ahead, and those from earlier origins that it evaluates."""

from collections.abc import Callable, Sequence
from itertools import chain

from bi_pipeline.month import Month
from bi_pipeline.revenue import annual, evaluation, table_rows
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.projection import DORMANT_MONTHS, Projection, is_active
from bi_pipeline.revenue.runner import ForecastRequest, ForecastResult, run_forecasts
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline.step import Check, StepOutput
from bi_pipeline.warehouse.tables import forecasts as tables

STORED_MODELS = ("per_month", "periodic", "inflation", "seasonal_naive")
SCORED_MODELS = ("per_month", "inflation", "seasonal_naive")
JUDGED_MONTHS = (1, 3, 6)


def forecast_month(
    batch: SeriesBatch, month: Month, settings: RevenueSettings, workers: int, progress: Callable[[str], None]
) -> StepOutput:
    default = settings.model
    skipped = {default} if batch.context.prices else {default, "inflation"}
    stored, scored = (
        [name for name in names if name not in skipped] for names in (STORED_MODELS, SCORED_MODELS)
    )
    projections = {
        months_back: Projection(batch, batch.known_at(month.index - months_back), settings)
        for months_back in (0, *JUDGED_MONTHS, 12)
    }

    def baseline(model: str, months_back: int) -> ForecastRequest:
        """As published: on the series as they are, with no premises."""
        active = list(filter(is_active, projections[months_back].series))
        return ForecastRequest(model, active, context=batch.context, fallback=False)

    keys = [(model, 0) for model in stored] + [(model, 12) for model in scored]
    requests = {(default, back): each.requests(default, 12) for back, each in projections.items()}
    requests |= {key: [baseline(*key)] for key in keys}
    fits = iter(run_forecasts(list(chain.from_iterable(requests.values())), workers, progress))
    results = {}
    for (model, back), own in requests.items():
        batches = [next(fits) for _ in own]
        results[model, back] = projections[back].results(batches) if model == default else batches[0]

    now, ahead = projections[0], results[default, 0]
    others = list(chain.from_iterable(results[model, 0] for model in stored))
    dormant = [
        ForecastResult(series, default, None, f"the series has no value in the last {DORMANT_MONTHS} months")
        for series in now.series
        if not is_active(series)
    ]
    by_model = {model: results[model, 0] for model in stored} | {default: ahead + dormant}
    totals = annual.annual_totals(ahead, {"this_year": Month(month.year, 1), "next_12_months": month + 1})
    rows = {
        tables.REVENUE_FORECASTS: table_rows.forecasts(ahead, others),
        tables.FORECAST_NOTES: table_rows.notes(by_model),
        tables.FORECAST_HYPERPARAMETERS: table_rows.hyperparameters(ahead, others),
        tables.FORECAST_PARTS: table_rows.parts(ahead),
        tables.FORECAST_EFFECTS: table_rows.effects(ahead),
        tables.ANNUAL_TOTALS: totals,
        tables.ANNUAL_QUANTILES: totals[totals["first_month"].str.endswith("-01")],
        tables.JUDGED_FORECASTS: evaluation.compare_with_actuals(
            chain.from_iterable(results[default, months_back] for months_back in JUDGED_MONTHS), now.series
        ),
        tables.SCORED_FORECASTS: evaluation.last_year_rows(
            results[default, 12], chain.from_iterable(results[model, 12] for model in scored), now.series
        ),
    }
    fallbacks = sum(result.model != default for result in ahead)
    missing = sum(result.forecast is None for result in ahead)
    return StepOutput(
        rows,
        metadata={"series": len(ahead), "fallbacks": fallbacks, "dormant series": len(dormant)},
        notes=[*_notes(batch, default, fallbacks, dormant), *now.notes],
        checks=[Check("every_series_forecast", not missing, f"{missing} of {len(ahead)} have none")],
    )


def _notes(batch: SeriesBatch, default: str, fallbacks: int, dormant: Sequence[ForecastResult]) -> list[str]:
    notes = []
    if batch.context.prices is None:
        notes.append("The inflation baseline was skipped: add IPCA as a series named ipca or ipca_index.")
    if fallbacks:
        notes.append(f"{fallbacks:,} series fell back from {default} to a simpler model; see forecast_notes.")
    if dormant:
        notes.append(f"{len(dormant):,} series with no value for {DORMANT_MONTHS} months were not forecast.")
    return notes
