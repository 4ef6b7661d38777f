"""The forecasting models. Each file here whose name has no leading underscore is one, under that name.

A model's file defines one of these functions:

    def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    def forecast_many(batch: list[Series], horizon: int, context: ForecastContext) -> list[ForecastOrError]:

`forecast` raises `UnsuitableSeriesError` for a series that it cannot take; `forecast_many` returns the
error in that series' place. Every series has at least one value, and nothing later than its origin. A
`UserError` stops the whole batch, as for an optional library that is missing.

`forecast_many` gets the batch in chunks, unless the file sets `POOLED = True` to say that the series inform
each other. `FALLBACK` names the model to run when this one refuses; it is `seasonal_naive` unless set.
`READS_DRIVERS = True` says that it applies the drivers' stated growth itself.
"""

import pkgutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import TypeAlias

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.series import Series

ForecastOrError: TypeAlias = Forecast | UnsuitableSeriesError


@dataclass(frozen=True)
class Model:
    forecast_many: Callable[[Sequence[Series], int, ForecastContext], Sequence[ForecastOrError]]
    pooled: bool
    fallback: str | None
    reads_drivers: bool


def names() -> list[str]:
    """Every model's name. Imports none of them."""
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))


def check_name(name: str) -> str:
    if name not in names():
        raise UserError(f'There is no forecasting model "{name}". {suggestion(name, names())}')
    return name


def load(name: str) -> Model:
    module = import_module(f"{__name__}.{check_name(name)}")

    def one_by_one(batch: Sequence[Series], horizon: int, context: ForecastContext) -> list[ForecastOrError]:
        results: list[ForecastOrError] = []
        for series in batch:
            try:
                results.append(module.forecast(series, horizon, context))
            except UnsuitableSeriesError as error:
                results.append(error)
        return results

    return Model(
        forecast_many=getattr(module, "forecast_many", one_by_one),
        pooled=getattr(module, "POOLED", False),
        fallback=getattr(module, "FALLBACK", "seasonal_naive"),
        reads_drivers=getattr(module, "READS_DRIVERS", False),
    )


@contextmanager
def requires_extra(extra: str) -> Iterator[None]:
    """Turns a failed import into the command that installs the optional `extra`."""
    try:
        yield
    except ModuleNotFoundError as error:
        library = str(error.name).partition(".")[0]
        raise UserError(
            f'This model needs the optional extra "{extra}", and {library} is not installed. '
            f"In the bi-pipeline checkout, run: pip install '.[{extra}]'. Or choose another model."
        ) from None
