"""One Dagster run of one month: what `WarehouseResource` does for the assets in it."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import dagster as dg
from filelock import FileLock, Timeout

from bi_pipeline.defs import events, reporting, runs
from bi_pipeline.defs.events import Events
from bi_pipeline.defs.external_assets import SHARED_TABLES, source_versions
from bi_pipeline.defs.metadata import asset_tables
from bi_pipeline.errors import UserError
from bi_pipeline.flow.branches import Step
from bi_pipeline.flow.builder import CheckFailedError, Compute
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.flow.faults import explain
from bi_pipeline.flow.latest import latest_views
from bi_pipeline.flow.pipeline import Pipeline, used_branches
from bi_pipeline.flow.publishing import clear_failure
from bi_pipeline.flow.webhook import announce_serious_findings
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import Database, connect, cores, identifier
from bi_pipeline.warehouse.results import Check

progress = logging.getLogger("bi_pipeline.progress")


class UpstreamFailedError(UserError):
    """An input could not be materialised. Its own run has recorded why."""


class MonthRun:
    """An input that is not up to date is materialised by a Dagster run of its own, never on the quiet."""

    def __init__(self, home: Home, filter_share: float | None, model: str | None, force: bool) -> None:
        options: dict[str, dict[str, object]] = {
            "payroll": {"filter.share": filter_share},
            "revenue": {"revenue.model": model},
        }
        self._options = {
            branch: {name: value for name, value in chosen.items() if value is not None}
            for branch, chosen in options.items()
        }
        self._upstream_options = {"filter_share": filter_share, "model": model}
        self._force = force
        self._workers: int | None = None
        self._pipelines: dict[str, Pipeline] = {}
        self._failed: dict[tuple[str, Month], str] = {}
        self.home = home.with_options(self._options["payroll"] | self._options["revenue"])
        self.configuration = Configuration(self.home)

    @contextmanager
    def started(self, run: dg.DagsterRun, instance: dg.DagsterInstance) -> Iterator[None]:
        """Record the run's inputs before its first step, which is when Dagster notes their versions."""
        if runs.shares_cores(run):
            self._workers = max(1, cores() // self.home.settings.run.parallel_months)
        with ExitStack() as locks:
            for pipeline, month, selected in self._selections(run):
                with suppress(Timeout):
                    locks.enter_context(_running(pipeline, month).acquire(timeout=0.2))
                reporting.report_sources(
                    instance, source_versions(self.configuration, pipeline.plan), [month]
                )
                needs = {need for step in selected for need in step.needs} - {step.name for step in selected}
                with suppress(UpstreamFailedError):  # The steps that need it will say so.
                    self._run_upstream(run, instance, pipeline, month, pipeline.builder.missing(needs, month))
            yield

    def materialize(self, context: dg.AssetExecutionContext, compute: Compute) -> Events:
        def build(pipeline: Pipeline, step: Step, month: Month) -> Events:
            if events.is_selected(context, step.name):
                self._materialize_inputs(context, pipeline, step, month)
                result = pipeline.materialize(step, month, compute, self._force)
            else:  # Only its checks, or a table that it writes beside its own.
                missing = pipeline.builder.missing({step.name}, month)
                self._run_upstream(context.run, context.instance, pipeline, month, missing)
                result = pipeline.builder.require(step, month)
            for note in result.notes:
                context.log.warning(note)
            yield from events.materializations(context, self.home, step, result)
            yield from events.check_results(context, result.checks)

        return self._execute(context, build)

    def publish(self, context: dg.AssetExecutionContext) -> Events:
        def publish(pipeline: Pipeline, step: Step, month: Month) -> Events:
            if events.is_selected(context, step.name):
                self._materialize_inputs(context, pipeline, step, month)
                pipeline.publish(month)
                version = dg.DataVersion(pipeline.plan.month_fingerprint(month))
                yield dg.MaterializeResult(asset_key=step.name, data_version=version)
                for table in SHARED_TABLES:
                    yield dg.AssetMaterialization(table.name, f"With {pipeline.branch.name} {month}.")
                if pipeline.branch.name == "payroll":
                    announce_serious_findings(self.home, month)
            evaluations = [reporting.up_to_date(pipeline, month), reporting.on_time(pipeline)]
            checks = [Check(each.check_name, each.passed, each.description or "") for each in evaluations]
            yield from events.check_results(context, checks)
            for evaluation in evaluations:
                if evaluation.asset_check_key in context.selected_asset_check_keys:
                    reporting.remember_check(context.instance, evaluation)

        return self._execute(context, publish)

    @contextmanager
    def connect(self, month: Month) -> Iterator[Database]:
        views = latest_views([self._pipeline(branch) for branch in BRANCHES], month)
        with TemporaryDirectory() as spill, connect(Path(spill), self.home.settings.run.memory_gib) as db:
            for name, query in views.items():
                db.execute(f"CREATE VIEW {identifier(name)} AS {query}")
            yield db

    def _execute(
        self, context: dg.AssetExecutionContext, work: Callable[[Pipeline, Step, Month], Events]
    ) -> Events:
        month = Month.parse(context.partition_key)
        try:
            pipeline, step = self._locate(context.op_def.name)
            if month in pipeline.plan.months:
                yield from work(pipeline, step, month)
            else:
                yield from _without_input(context, pipeline, step, month)
        except Exception as error:
            if not (explained := explain(error)):
                raise
            yield from events.check_results(
                context, error.checks if isinstance(error, CheckFailedError) else []
            )
            raise dg.Failure(str(explained), allow_retries=False) from None

    def _pipeline(self, branch: str) -> Pipeline:
        from bi_pipeline.defs.assets import load_branch  # The assets import this module.

        if branch not in self._pipelines:
            self._pipelines[branch] = Pipeline(
                self.home,
                load_branch(self.configuration, branch),
                options=self._options[branch],
                progress=progress.info,
                workers=self._workers,
            )
        return self._pipelines[branch]

    def _locate(self, name: str) -> tuple[Pipeline, Step]:
        for pipeline in chain(list(self._pipelines.values()), map(self._pipeline, BRANCHES)):
            if name in pipeline.branch.steps:
                return pipeline, pipeline.branch.steps[name]
        raise UserError(f"The home's trails and settings no longer have {name}. Reload the definitions.")

    def _selections(self, run: dg.DagsterRun) -> Iterator[tuple[Pipeline, Month, list[Step]]]:
        """Each branch that the run has work in, with the steps whose own asset it selects."""
        if runs.PARTITION_TAG not in run.tags:
            return
        month = Month.parse(run.tags[runs.PARTITION_TAG])
        in_job = [branch for branch in BRANCHES if run.job_name == runs.job_name(branch)]
        for pipeline in map(self._pipeline, in_job or used_branches(self.home)):
            steps = pipeline.branch.steps.values()
            keys = run.asset_selection
            selected = [step for step in steps if keys is None or dg.AssetKey(step.name) in keys]
            if selected and month in pipeline.plan.months:
                yield pipeline, month, selected

    def _materialize_inputs(
        self, context: dg.AssetExecutionContext, pipeline: Pipeline, step: Step, month: Month
    ) -> None:
        builder = pipeline.builder
        for other, names in builder.inputs(step, month).items():
            if other == month:
                self._run_upstream(
                    context.run, context.instance, pipeline, month, builder.missing(names, month)
                )
                continue
            # Months of a backfill run side by side, so the earlier one may be about to do this anyway.
            while builder.missing(names, other) and _is_running(pipeline, other):
                time.sleep(0.1)
            with pipeline.recording_failure(step, month):
                try:
                    if not builder.is_unreadable(other):
                        missing = builder.missing(names, other)
                        self._run_upstream(context.run, context.instance, pipeline, other, missing)
                except UpstreamFailedError:
                    if not builder.is_unreadable(other):
                        raise

    def _run_upstream(
        self,
        run: dg.DagsterRun,
        instance: dg.DagsterInstance,
        pipeline: Pipeline,
        month: Month,
        names: list[str],
    ) -> None:
        from bi_pipeline.defs.execution import execute_upstream  # The jobs import this module.

        key = (pipeline.branch.name, month)
        if names and key not in self._failed:
            steps = [pipeline.branch.steps[name] for name in names]
            assets = {*names, *(table.name for step in steps for table in asset_tables(step))}
            if failure := execute_upstream(self.home, instance, run, *key, assets, self._upstream_options):
                self._failed[key] = failure
        if names and key in self._failed:
            raise UpstreamFailedError(self._failed[key])


def _without_input(context: dg.AssetExecutionContext, pipeline: Pipeline, step: Step, month: Month) -> Events:
    reason = f"There is no {pipeline.branch.name} input for {month}."
    context.log.info(reason)
    if runs.is_asset_backfill(context.run):
        # Such a backfill counts a skipped partition as failed.
        yield from events.empty_materializations(context, reason)
    if step is pipeline.branch.extraction and clear_failure(pipeline.builder, month):
        # Dagster caches that a partition failed until it is materialised, which this one will not be.
        context.instance.wipe_asset_cached_status(list(context.job_def.asset_layer.executable_asset_keys))


def _running(pipeline: Pipeline, month: Month) -> FileLock:
    return pipeline.home.lock(f"{pipeline.branch.name}-{month}")


def _is_running(pipeline: Pipeline, month: Month) -> bool:
    try:
        with _running(pipeline, month).acquire(timeout=0):
            return False
    except Timeout:
        return True
