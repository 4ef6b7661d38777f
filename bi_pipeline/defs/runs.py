"""The names and tags of jobs and runs, and the message of a failed run."""

from collections.abc import Iterable

import dagster as dg

from bi_pipeline.home import BRANCHES

LOCATION = "bi_pipeline"
MONTHLY_JOB = "monthly"
CHECKS_JOB = "update_checks"
PARTITION_TAG = "dagster/partition"
BACKFILL_TAG = "dagster/backfill"
COMMAND_TAG = "bi-pipeline/command"
NEEDED_BY_TAG = "bi-pipeline/needed-by"
SIDE_BY_SIDE_TAG = "bi-pipeline/side-by-side"
INTERRUPTED_TAG = "bi-pipeline/interrupted"
"""On a run of the sensor or the schedule that was cut short when the UI stopped. The sensor retries it."""
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
"""The run config that keeps events off the terminal."""


def job_name(branch: str) -> str:
    return f"{branch}_month"


def shares_cores(run: dg.DagsterRun) -> bool:
    return SIDE_BY_SIDE_TAG in run.tags or BACKFILL_TAG in run.tags


def is_asset_backfill(run: dg.DagsterRun) -> bool:
    """Whether the run is part of a backfill launched from the lineage, not from one of the jobs."""
    return BACKFILL_TAG in run.tags and run.job_name not in (MONTHLY_JOB, *map(job_name, BRANCHES))


def failure_message(events: Iterable[dg.DagsterEvent]) -> str:
    """Only messages written for users are passed on: another error's text might quote a payslip."""
    messages = []
    for event in events:
        if event.is_step_failure:
            told = event.step_failure_data.user_failure_data
            unexpected = f"{event.step_key} failed unexpectedly. The run's log in the UI has the details."
            messages.append((told and told.description) or unexpected)
    return "\n".join(dict.fromkeys(messages)) or "The run was cut short."


def was_interrupted(events: Iterable[dg.DagsterEvent]) -> bool:
    """Dagster turns Ctrl-C into a failed run."""
    errors = (getattr(event.event_specific_data, "error", None) for event in events)
    return any(error and "Interrupt" in (error.cls_name or "") for error in errors)
