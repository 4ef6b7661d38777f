"""Executing months through Dagster with no daemon: for a command, and for a run that needs other assets."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import dagster as dg

from bi_pipeline.defs import runs
from bi_pipeline.defs.factory import month_job
from bi_pipeline.defs.instance import fail_dead_runs, open_instance, tags_of_live_run
from bi_pipeline.flow.webhook import announce_failure
from bi_pipeline.home import Home
from bi_pipeline.month import Month


@dataclass(frozen=True)
class Finished:
    branch: str
    month: Month
    seconds: float
    failure: str | None = None


class Executor:
    """Opens the instance once, for all the months that one process runs."""

    def __init__(self, home: Home, force: bool, side_by_side: bool) -> None:
        self.home = home
        self.instance = open_instance(home)
        fail_dead_runs(home, self.instance)
        self.config = _run_config({"force": force})
        self.side_by_side = side_by_side

    def run(self, branch: str, month: Month) -> Finished:
        started = time.perf_counter()
        with tags_of_live_run(self.home, self.side_by_side) as tags:
            result = self._execute(branch, month, tags)
        if runs.was_interrupted(result.all_events):
            raise KeyboardInterrupt
        failure = None if result.success else runs.failure_message(result.all_events)
        if failure:
            announce_failure(self.home, runs.job_name(branch), str(month), failure)
        return Finished(branch, month, time.perf_counter() - started, failure)

    def _execute(
        self, branch: str, month: Month, tags: dict[str, str]
    ) -> dg.ExecuteInProcessResult | dg.JobExecutionResult:
        if self.home.settings.cluster.enabled:
            job = dg.build_reconstructable_job(
                month_job.__module__,
                month_job.__name__,
                reconstructable_kwargs={"root": str(self.home.root), "branch": branch},
            )
            return dg.execute_job(job, self.instance, self.config, tags | {runs.PARTITION_TAG: str(month)})
        return month_job(str(self.home.root), branch).execute_in_process(
            self.config, self.instance, partition_key=str(month), raise_on_error=False, tags=tags
        )


def execute_upstream(
    home: Home,
    instance: dg.DagsterInstance,
    needed_by: dg.DagsterRun,
    branch: str,
    month: Month,
    assets: Iterable[str],
    options: Mapping[str, object],
) -> str | None:
    """Materialise assets that another run reads, in a run of their own. Returns its failure, if any."""
    with tags_of_live_run(home, runs.shares_cores(needed_by)) as tags:
        result = month_job(str(home.root), branch).execute_in_process(
            _run_config(options),
            instance,
            partition_key=str(month),
            raise_on_error=False,
            asset_selection=[*map(dg.AssetKey, assets)],
            tags=tags | {runs.NEEDED_BY_TAG: needed_by.run_id},
        )
    if runs.was_interrupted(result.all_events):
        raise dg.DagsterExecutionInterruptedError
    failed = (
        ", ".join(event.step_key or "" for event in result.get_step_failure_events()) or "An upstream asset"
    )
    return (
        None if result.success else f"{failed} failed for {month}: {runs.failure_message(result.all_events)}"
    )


def _run_config(options: Mapping[str, object]) -> dict[str, Any]:
    return {"resources": {"options": {"config": dict(options)}}, **runs.QUIET}
