"""Runs a model over many series, so that each gets a forecast or a reason and none stops the others."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from bi_pipeline.errors import UserError
from bi_pipeline.revenue import models
from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.series import Floats, Frequency, Series

# Fixed, so that what is computed together does not depend on the number of workers.
CHUNK_SIZE = 64


@dataclass(frozen=True)
class ForecastResult:
    """One series' forecast, or the reason that it has none."""

    series: Series
    model: str
    """The model that really ran."""
    forecast: Forecast | None
    reason: str = ""
    """Why the requested model gave no forecast."""
    effects: Mapping[str, Floats] = field(default_factory=dict)
    """What each premise added to the expected values."""
    presence: float = 1.0
    """The share of periods in which it counts towards a total. Under 1, a gap is a period with nothing."""


@dataclass(frozen=True)
class ForecastRequest:
    """Series to forecast with one model."""

    model: str
    batch: Sequence[Series]
    """Each is forecast from its own end: cut them with `Series.until`."""
    horizon: int = 12
    context: ForecastContext = ForecastContext()  # noqa: RUF009 (frozen)
    fallback: bool = True


def run_forecast(request: ForecastRequest, workers: int = 1) -> list[ForecastResult]:
    """One result for each series, in the batch's order."""
    return run_forecasts([request], workers)[0]


def run_forecasts(
    requests: Sequence[ForecastRequest],
    workers: int = 1,
    progress: Callable[[str], None] = lambda message: None,
) -> list[list[ForecastResult]]:
    """The results of several requests, which share the workers."""
    chunks = [(number, chunk) for number, request in enumerate(requests) for chunk in _chunks(request)]
    # Starting a process costs about as much as forecasting a chunk.
    use_workers = workers > 1 and any(len(request.batch) > CHUNK_SIZE for request in requests)
    outcomes = _map([chunk for _, chunk in chunks], workers if use_workers else 1)
    results: list[list[ForecastResult]] = [[] for _ in requests]
    total = sum(len(request.batch) for request in requests)
    for (number, _), outcome in zip(chunks, outcomes, strict=True):
        results[number] += outcome
        if total > CHUNK_SIZE:
            progress(f"forecasting, {sum(map(len, results)):,} of {total:,} fits done")
    return results


def _chunks(request: ForecastRequest) -> list[ForecastRequest]:
    if models.load(request.model).pooled:
        return [request] if request.batch else []
    starts = range(0, len(request.batch), CHUNK_SIZE)
    return [replace(request, batch=request.batch[start : start + CHUNK_SIZE]) for start in starts]


def _map(chunks: Sequence[ForecastRequest], workers: int) -> Iterable[list[ForecastResult]]:
    if workers == 1:
        return map(_forecast_chunk, chunks)
    from joblib import Parallel, delayed

    parallel = Parallel(n_jobs=workers, return_as="generator", batch_size=1, max_nbytes=None)
    outcomes: Iterable[list[ForecastResult]] = parallel(delayed(_forecast_chunk)(chunk) for chunk in chunks)
    return outcomes


def _forecast_chunk(request: ForecastRequest) -> list[ForecastResult]:
    model = models.load(request.model)
    usable = [series for series in request.batch if series.observed.any()]
    # The matrices are small, and a sum split over threads rounds differently.
    with threadpool_limits(1):
        outcomes = dict(zip(usable, _run_isolating_errors(model, usable, request), strict=True))

    results = []
    for series in request.batch:
        outcome = outcomes.get(series, UnsuitableSeriesError("has no value to start from"))
        if isinstance(outcome, Forecast):
            results.append(ForecastResult(series, request.model, outcome))
        else:
            results.append(ForecastResult(series, request.model, None, f"{request.model} {outcome}"))

    refused = [each.series for each in results if each.forecast is None and each.series in outcomes]
    if not (refused and request.fallback and model.fallback):
        return results
    from_fallback = {
        each.series: each for each in _forecast_chunk(replace(request, model=model.fallback, batch=refused))
    }
    return [
        _with_both_reasons(each, from_fallback[each.series]) if each.series in from_fallback else each
        for each in results
    ]


def _with_both_reasons(refusal: ForecastResult, fallback: ForecastResult) -> ForecastResult:
    return replace(fallback, reason="; ".join(filter(None, [refusal.reason, fallback.reason])))


def _run_isolating_errors(
    model: models.Model, batch: Sequence[Series], request: ForecastRequest
) -> list[models.ForecastOrError]:
    """Run the model. If it raises, bisect the batch, so that only the series at fault fails."""
    if not batch:
        return []
    months = [series.end for series in batch if series.frequency is Frequency.MONTHLY]
    context = request.context.until(max(months)) if months else ForecastContext()
    try:
        with np.errstate(all="ignore"):
            outcomes = model.forecast_many(batch, request.horizon, context)
    except UserError:
        raise
    except Exception as error:
        if len(batch) == 1:
            known = isinstance(error, UnsuitableSeriesError)
            return [
                UnsuitableSeriesError(str(error) if known else f"failed ({type(error).__name__}: {error})")
            ]
        middle = len(batch) // 2
        halves = batch[:middle], batch[middle:]
        return [outcome for half in halves for outcome in _run_isolating_errors(model, half, request)]
    return [_validated(outcome, request.horizon) for outcome in outcomes]


def _validated(outcome: models.ForecastOrError, horizon: int) -> models.ForecastOrError:
    if isinstance(outcome, UnsuitableSeriesError):
        return outcome
    band = (outcome.lower, outcome.point, outcome.upper)
    if any(row.shape != (horizon,) or not np.isfinite(row).all() for row in (*band, outcome.expected)):
        return UnsuitableSeriesError("gave no finite forecast")
    if not (
        (outcome.lower <= outcome.point) & (outcome.point <= outcome.upper) & (outcome.lower < outcome.upper)
    ).all():
        return UnsuitableSeriesError("gave no interval around its forecast")
    return outcome
