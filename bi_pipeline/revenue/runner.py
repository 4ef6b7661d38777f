"""Runs a model over many series, so that each gets a forecast or a reason and none stops the others."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from bi_pipeline.errors import UserError
from bi_pipeline.revenue import models
from bi_pipeline.revenue.forecast import Context, Forecast, UnsuitableError
from bi_pipeline.revenue.series import Frequency, Series

# Fixed, so that what is computed together does not depend on the number of workers.
PIECE = 64


@dataclass(frozen=True)
class Answer:
    series: Series
    model: str
    """The model that really ran."""
    forecast: Forecast | None
    reason: str = ""
    """Why the model that was asked for did not answer."""


@dataclass(frozen=True)
class Request:
    model: str
    batch: Sequence[Series]
    """Each is forecast from its own end: cut them with `Series.until`."""
    horizon: int = 12
    context: Context = Context()  # noqa: RUF009 (frozen)
    fallback: bool = True


def answer(request: Request, workers: int = 1) -> list[Answer]:
    """One answer for each series, in the batch's order."""
    return run_forecasts([request], workers)[0]


def run_forecasts(
    requests: Sequence[Request], workers: int = 1, progress: Callable[[str], None] = lambda message: None
) -> list[list[Answer]]:
    """The answers to several requests, which share the workers."""
    pieces = [(number, piece) for number, request in enumerate(requests) for piece in _pieces(request)]
    # Starting a process costs about as much as forecasting a piece.
    worthwhile = workers > 1 and any(len(request.batch) > PIECE for request in requests)
    results = _map([piece for _, piece in pieces], workers if worthwhile else 1)
    answers: list[list[Answer]] = [[] for _ in requests]
    total = sum(len(request.batch) for request in requests)
    for (number, _), result in zip(pieces, results, strict=True):
        answers[number] += result
        if total > PIECE:
            progress(f"forecasting, {sum(map(len, answers)):,} of {total:,} fits done")
    return answers


def _pieces(request: Request) -> list[Request]:
    if models.load(request.model).pooled:
        return [request]
    starts = range(0, len(request.batch), PIECE)
    return [replace(request, batch=request.batch[start : start + PIECE]) for start in starts]


def _map(pieces: Sequence[Request], workers: int) -> Iterable[list[Answer]]:
    if workers == 1:
        return map(_answer_piece, pieces)
    from joblib import Parallel, delayed

    parallel = Parallel(n_jobs=workers, return_as="generator", batch_size=1, max_nbytes=None)
    results: Iterable[list[Answer]] = parallel(delayed(_answer_piece)(piece) for piece in pieces)
    return results


def _answer_piece(request: Request) -> list[Answer]:
    model = models.load(request.model)
    usable = [series for series in request.batch if series.observed.any()]
    # The matrices are small, and a sum split over threads rounds differently.
    with threadpool_limits(1):
        results = dict(zip(usable, _attempt(model, usable, request), strict=True))

    answers = []
    for series in request.batch:
        result = results.get(series, UnsuitableError("has no value to start from"))
        if isinstance(result, Forecast):
            answers.append(Answer(series, request.model, result))
        else:
            answers.append(Answer(series, request.model, None, f"{request.model} {result}"))

    refused = [each.series for each in answers if each.forecast is None and each.series in results]
    if not (refused and request.fallback and model.fallback):
        return answers
    second = {
        each.series: each for each in _answer_piece(replace(request, model=model.fallback, batch=refused))
    }
    return [_after(each, second[each.series]) if each.series in second else each for each in answers]


def _after(refusal: Answer, fallback: Answer) -> Answer:
    return replace(fallback, reason="; ".join(filter(None, [refusal.reason, fallback.reason])))


def _attempt(model: models.Model, batch: Sequence[Series], request: Request) -> list[models.Result]:
    """The model's results. Where it breaks, the batch is halved until the series at fault stands alone."""
    if not batch:
        return []
    months = [series.end for series in batch if series.frequency is Frequency.MONTHLY]
    context = request.context.until(max(months)) if months else Context()
    try:
        with np.errstate(all="ignore"):
            results = model.forecast_many(batch, request.horizon, context)
    except UserError:
        raise
    except Exception as error:
        if len(batch) == 1:
            known = isinstance(error, UnsuitableError)
            return [UnsuitableError(str(error) if known else f"failed ({type(error).__name__}: {error})")]
        middle = len(batch) // 2
        return _attempt(model, batch[:middle], request) + _attempt(model, batch[middle:], request)
    return [_checked(result, request.horizon) for result in results]


def _checked(result: models.Result, horizon: int) -> models.Result:
    if isinstance(result, UnsuitableError):
        return result
    band = (result.lower, result.point, result.upper)
    if any(row.shape != (horizon,) or not np.isfinite(row).all() for row in band):
        return UnsuitableError("gave no finite forecast")
    if not (
        (result.lower <= result.point) & (result.point <= result.upper) & (result.lower < result.upper)
    ).all():
        return UnsuitableError("gave no interval around its forecast")
    return result
