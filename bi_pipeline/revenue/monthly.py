"""Every forecast that a month needs: the year ahead, and those from earlier origins that it evaluates."""

from collections.abc import Callable, Sequence
from itertools import chain

from bi_pipeline.month import Month
from bi_pipeline.revenue import evaluation, table_rows
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.runner import ForecastRequest, ForecastResult, run_forecasts
from bi_pipeline.revenue.series import Series
from bi_pipeline.step import Check, StepOutput
from bi_pipeline.warehouse.tables import forecasts as tables

STORED_MODELS = ("per_month", "periodic", "inflation", "seasonal_naive")
SCORED_MODELS = ("per_month", "inflation", "seasonal_naive")
JUDGED_MONTHS = (1, 3, 6)
DORMANT_MONTHS = 24


def forecast_month(
    batch: SeriesBatch, month: Month, default: str, workers: int, progress: Callable[[str], None]
) -> StepOutput:
    known = batch.known_at(month.index)
    active = [series for series in known if _is_active(series)]
    skipped = {default} if batch.context.prices else {default, "inflation"}
    stored, scored = (
        [name for name in names if name not in skipped] for names in (STORED_MODELS, SCORED_MODELS)
    )

    def request(model: str, months_back: int) -> ForecastRequest:
        known_then = [series for series in batch.known_at(month.index - months_back) if _is_active(series)]
        return ForecastRequest(model, known_then, context=batch.context, fallback=model == default)

    keys = [(default, months_back) for months_back in (0, *JUDGED_MONTHS, 12)]
    keys += [(model, 0) for model in stored] + [(model, 12) for model in scored]
    batches = run_forecasts([request(*each) for each in keys], workers, progress)
    results = dict(zip(keys, batches, strict=True))

    ahead = results[default, 0]
    others = list(chain.from_iterable(results[model, 0] for model in stored))
    dormant = [
        ForecastResult(series, default, None, f"the series has no value in the last {DORMANT_MONTHS} months")
        for series in known
        if not _is_active(series)
    ]
    by_model = {model: results[model, 0] for model in stored} | {default: ahead + dormant}
    rows = {
        tables.REVENUE_FORECASTS: table_rows.forecasts(ahead, others),
        tables.FORECAST_NOTES: table_rows.notes(by_model),
        tables.FORECAST_HYPERPARAMETERS: table_rows.hyperparameters(ahead, others),
        tables.FORECAST_PARTS: table_rows.parts(ahead),
        tables.ANNUAL_TOTALS: table_rows.annual_totals(ahead, month),
        tables.JUDGED_FORECASTS: evaluation.compare_with_actuals(
            chain.from_iterable(results[default, months_back] for months_back in JUDGED_MONTHS), known
        ),
        tables.SCORED_FORECASTS: evaluation.last_year_rows(
            results[default, 12], chain.from_iterable(results[model, 12] for model in scored), known
        ),
    }
    fallbacks = sum(result.model != default for result in ahead)
    missing = sum(result.forecast is None for result in ahead)
    return StepOutput(
        rows,
        metadata={"series": len(active), "fallbacks": fallbacks, "dormant series": len(dormant)},
        notes=_notes(batch, default, fallbacks, dormant),
        checks=[Check("every_series_forecast", not missing, f"{missing} of {len(active)} have none")],
    )


def _is_active(series: Series) -> bool:
    return bool(series.observed[-DORMANT_MONTHS:].any())


def _notes(batch: SeriesBatch, default: str, fallbacks: int, dormant: Sequence[ForecastResult]) -> list[str]:
    notes = []
    if batch.context.prices is None:
        notes.append("The inflation baseline was skipped: add IPCA as a series named ipca or ipca_index.")
    if fallbacks:
        notes.append(f"{fallbacks:,} series fell back from {default} to a simpler model; see forecast_notes.")
    if dormant:
        notes.append(f"{len(dormant):,} series with no value for {DORMANT_MONTHS} months were not forecast.")
    return notes
