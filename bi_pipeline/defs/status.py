"""Each month's state, from the stored results together with Dagster's record of the runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import dagster as dg

from bi_pipeline.defs import reporting
from bi_pipeline.defs.assets import load_branch
from bi_pipeline.defs.external_assets import source_versions
from bi_pipeline.defs.instance import fail_dead_runs, open_instance
from bi_pipeline.defs.retention import delete_old_runs
from bi_pipeline.defs.runs import job_name
from bi_pipeline.flow.calendar import partition_months
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.flow.pipeline import Pipeline, silent, used_branches
from bi_pipeline.flow.status import State, Status, branch_status
from bi_pipeline.home import Home


def open_pipeline(home: Home, branch: str, progress: Callable[[str], None] = silent) -> Pipeline:
    return Pipeline(home, load_branch(Configuration(home), branch), progress=progress)


def open_pipelines(
    home: Home, only: str | None = None, progress: Callable[[str], None] = silent
) -> list[Pipeline]:
    """The branches that the home uses, each tidied."""
    pipelines = [open_pipeline(home, name, progress) for name in used_branches(home) if only in (None, name)]
    for pipeline in pipelines:
        pipeline.tidy()
    return pipelines


def update_dagster(instance: dg.DagsterInstance, pipeline: Pipeline) -> None:
    """Record what has changed since the last look: the months' inputs, and which are out of date or late."""
    months = pipeline.plan.months.intersection(partition_months(pipeline.home.settings))
    reporting.report_sources(
        instance, source_versions(Configuration(pipeline.home), pipeline.plan), sorted(months)
    )
    reporting.report_checks(instance, pipeline)


def report_inbox(home: Home, branch: str) -> None:
    """Have the UI show at once which months a file that was just added puts out of date."""
    with open_instance(home) as instance:
        update_dagster(instance, open_pipeline(home, branch))


def refresh_statuses(home: Home, pipelines: Sequence[Pipeline]) -> dict[str, list[Status]]:
    """Each branch's months, for a command. It brings the home's Dagster history up to date on the way."""
    from bi_pipeline.defs.factory import load_definitions

    definitions = load_definitions(home.root) if pipelines else None
    if not definitions or not home.dagster.exists():
        return {pipeline.branch.name: branch_status(pipeline) for pipeline in pipelines}
    with open_instance(home) as instance:
        fail_dead_runs(home, instance)
        delete_old_runs(home, instance)
        for pipeline in pipelines:
            update_dagster(instance, pipeline)
        return {each.branch.name: _month_statuses(instance, definitions, each) for each in pipelines}


def _month_statuses(
    instance: dg.DagsterInstance, definitions: dg.Definitions, pipeline: Pipeline
) -> list[Status]:
    """A month whose tables are current still needs a run if its last one was killed, or an own asset lags."""
    job = definitions.resolve_job_def(job_name(pipeline.branch.name))
    statuses = {str(status.month): status for status in branch_status(pipeline)}
    current = [month for month, status in statuses.items() if status.state == State.CURRENT]
    steps = pipeline.branch.steps.values()
    tables = {name for step in steps for name in (step.name, *(table.name for table in step.tables))}
    own = sorted(key for key in job.asset_layer.executable_asset_keys if key.to_user_string() not in tables)
    for key in [*own, *(dg.AssetKey(step.name) for step in pipeline.branch.reports)] if current else []:
        assert job.partitions_def
        name, recorded = (
            key.to_user_string(),
            instance.get_status_by_partition(key, current, job.partitions_def),
        )
        for month in current:
            found = (recorded or {}).get(month)
            if found == dg.AssetPartitionStatus.FAILED:
                detail = f"Its last run ended before {name} was materialised. See the run in the UI."
                statuses[month] = replace(statuses[month], state=State.FAILED, detail=detail)
            elif found is None and key in own:
                statuses[month] = replace(
                    statuses[month], state=State.STALE, detail=f"{name} has not been run."
                )
    return list(statuses.values())
