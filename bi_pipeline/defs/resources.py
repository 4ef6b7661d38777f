"""The resources that assets are given: the warehouse, and the options of the run."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Concatenate, ParamSpec

import dagster as dg
from pydantic import Field, PrivateAttr

from bi_pipeline.defs.events import Events as Events
from bi_pipeline.defs.month_run import MonthRun
from bi_pipeline.errors import UserError
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.settings import Settings
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database

Arguments = ParamSpec("Arguments")


class RunOptions(dg.ConfigurableResource["RunOptions"]):
    """Choices for this run alone. What is left empty comes from settings.toml."""

    filter_share: float | None = Field(
        default=None, ge=0, lt=1, description="The share of payslips to set aside; 0 turns the filter off."
    )
    model: str | None = Field(default=None, description="The forecasting model, such as auto or per_month.")
    force: bool = Field(default=False, description="Redo assets even if they are up to date.")


class WarehouseResource(dg.ConfigurableResource["WarehouseResource"]):
    """The tables of a home. `connect` is for every asset; the rest is for the built-in ones."""

    home: str | None = Field(default=None, description="The home. Default: BI_PIPELINE_HOME, else ./data.")
    options: RunOptions = RunOptions()

    _run: MonthRun | None = PrivateAttr(default=None)

    @contextmanager
    def connect(self, month: str) -> Iterator[Database]:
        """DuckDB, with a view of each table for this month (YYYY-MM) as it was last materialised."""
        with self._month_run.connect(Month.parse(month)) as db:
            yield db

    @property
    def configuration(self) -> Configuration:
        return self._month_run.configuration

    @property
    def settings(self) -> Settings:
        """settings.toml, with the options of this run."""
        return self.configuration.settings

    def materialize(
        self,
        context: dg.AssetExecutionContext,
        compute: Callable[Concatenate[StepContext, Arguments], StepOutput],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Events:
        """Store what `compute` returns as the asset's month, unless it is already stored."""
        return self._month_run.materialize(context, lambda step: compute(step, *args, **kwargs))

    def publish(self, context: dg.AssetExecutionContext) -> Events:
        return self._month_run.publish(context)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["WarehouseResource"]:
        with ExitStack() as stack:
            try:
                if context.run and context.instance:
                    stack.enter_context(self._month_run.started(context.run, context.instance))
            except UserError as error:
                raise dg.Failure(str(error), allow_retries=False) from None
            yield self

    @property
    def _month_run(self) -> MonthRun:
        if self._run is None:
            self._run = MonthRun(Home.open(self.home), **self.options.model_dump())
        return self._run
