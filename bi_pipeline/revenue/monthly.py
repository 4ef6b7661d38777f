"""Every forecast of one month: the year ahead, and the earlier ones that this month puts to the test."""

from collections.abc import Callable, Sequence
from itertools import chain

from bi_pipeline.month import Month
from bi_pipeline.revenue import frames, judging
from bi_pipeline.revenue.batch import Batch
from bi_pipeline.revenue.runner import Answer, Request, run_forecasts
from bi_pipeline.revenue.series import Series
from bi_pipeline.revenue.totals import annual_totals
from bi_pipeline.step import Check, StepOutput
from bi_pipeline.warehouse.tables import forecasts as tables

STORED = ("per_month", "periodic", "inflation", "seasonal_naive")
SCORED = ("per_month", "inflation", "seasonal_naive")
JUDGED_MONTHS = (1, 3, 6)
DORMANT_AFTER = 24


def forecast_month(
    batch: Batch, month: Month, default: str, workers: int, progress: Callable[[str], None]
) -> StepOutput:
    known = batch.at(month.index)
    active = [series for series in known if _is_active(series)]
    skipped = {default} if batch.context.prices else {default, "inflation"}
    stored, scored = ([name for name in names if name not in skipped] for names in (STORED, SCORED))

    def request(model: str, back: int) -> Request:
        then = [series for series in batch.at(month.index - back) if _is_active(series)]
        return Request(model, then, context=batch.context, fallback=model == default)

    wanted = [(default, back) for back in (0, *JUDGED_MONTHS, 12)]
    wanted += [(model, 0) for model in stored] + [(model, 12) for model in scored]
    results = run_forecasts([request(*each) for each in wanted], workers, progress)
    answers = dict(zip(wanted, results, strict=True))

    ahead = answers[default, 0]
    others = list(chain.from_iterable(answers[model, 0] for model in stored))
    dormant = [
        Answer(series, default, None, f"the series has no value in the last {DORMANT_AFTER} months")
        for series in known
        if not _is_active(series)
    ]
    asked = {model: answers[model, 0] for model in stored} | {default: ahead + dormant}
    rows = {
        tables.REVENUE_FORECASTS: frames.forecasts(ahead, others),
        tables.FORECAST_NOTES: frames.notes(asked),
        tables.FORECAST_HYPERPARAMETERS: frames.hyperparameters(ahead, others),
        tables.FORECAST_PARTS: frames.parts(ahead),
        tables.ANNUAL_TOTALS: annual_totals(ahead, month),
        tables.JUDGED_FORECASTS: judging.judged(
            chain.from_iterable(answers[default, back] for back in JUDGED_MONTHS), known
        ),
        tables.SCORED_FORECASTS: judging.scored(
            answers[default, 12], chain.from_iterable(answers[model, 12] for model in scored), known
        ),
    }
    fallbacks = sum(answer.model != default for answer in ahead)
    unanswered = sum(answer.forecast is None for answer in ahead)
    return StepOutput(
        rows,
        metadata={"series": len(active), "fallbacks": fallbacks, "dormant series": len(dormant)},
        notes=_notes(batch, default, fallbacks, dormant),
        checks=[Check("every_series_forecast", not unanswered, f"{unanswered} of {len(active)} have none")],
    )


def _is_active(series: Series) -> bool:
    return bool(series.observed[-DORMANT_AFTER:].any())


def _notes(batch: Batch, default: str, fallbacks: int, dormant: Sequence[Answer]) -> list[str]:
    notes = []
    if batch.context.prices is None:
        notes.append("The inflation baseline was skipped: add IPCA as a series named ipca or ipca_index.")
    if fallbacks:
        notes.append(f"{fallbacks:,} series fell back from {default} to a simpler model; see forecast_notes.")
    if dormant:
        notes.append(f"{len(dormant):,} series with no value for {DORMANT_AFTER} months were not forecast.")
    return notes
