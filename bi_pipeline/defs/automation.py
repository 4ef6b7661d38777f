"""The monthly schedule, the inbox sensor and the failure sensor."""

import json
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import dagster as dg

from bi_pipeline.defs.runs import COMMAND_TAG, PARTITION_TAG, SIDE_BY_SIDE_TAG, failure_message, job_name
from bi_pipeline.defs.status import open_pipeline, update_dagster
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.pipeline import used_branches
from bi_pipeline.flow.polling import SensorCursor, months_to_run, poll
from bi_pipeline.flow.webhook import announce_failure
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month


def monthly_schedule(
    home: Home, job: Any, assets: Mapping[str, Sequence[dg.AssetsDefinition]]
) -> dg.ScheduleDefinition:
    """`assets` has the assets of each branch that is in use."""
    when = home.settings.schedule

    @dg.schedule(
        name="month_just_closed",
        job=job,
        cron_schedule=f"0 {when.hour} {when.day} * *",
        execution_timezone=when.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Runs the month just closed. If its files are late, the sensor runs it when they come."""
        month = Month.of(context.scheduled_execution_time or now(home.settings)) - 1
        ready = [name for name in assets if month in open_pipeline(Home.open(home.root), name).plan.months]
        if not ready:
            return dg.SkipReason(f"Waiting for the files of {month}.")
        # A failed run shows all that it left out as failed, so a branch that is waiting stays out of it.
        keys = sorted({key for name in ready for asset in assets[name] for key in asset.keys})
        return dg.RunRequest(
            partition_key=str(month), asset_selection=keys if len(ready) < len(assets) else None
        )

    return schedule


def inbox_sensor(home: Home, jobs: Sequence[Any], loaded: Collection[str]) -> dg.SensorDefinition:
    """A branch that is not in `loaded` waits for the daemon's next reload, which comes within a minute."""

    @dg.sensor(
        name="inbox",
        jobs=jobs,
        minimum_interval_seconds=min(30, home.settings.schedule.settle_seconds),
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Runs the months that new or changed files bear on, and marks those that are out of date or late."""
        current, cursors = Home.open(home.root), json.loads(context.cursor or "{}")
        requests, warnings = [], []
        for branch in BRANCHES:
            polled = poll(current, branch, SensorCursor(**cursors.get(branch, {})), time.time())
            cursor = polled.cursor
            if polled.is_settled and branch in loaded and branch in used_branches(current):
                pipeline = open_pipeline(current, branch)
                update_dagster(context.instance, pipeline)
                if not cursor.handled:
                    warnings += [str(file.error) for file in pipeline.plan.inbox.refused]
                months, cursor = months_to_run(pipeline, cursor)
                requests += [
                    dg.RunRequest(
                        run_key=f"{branch}-{month}-{cursor.since}",
                        job_name=job_name(branch),
                        partition_key=str(month),
                        tags={SIDE_BY_SIDE_TAG: "true"} if len(months) > 1 else {},
                    )
                    for month in months
                ]
            cursors[branch] = asdict(cursor)
        for warning in warnings:
            context.log.warning(warning)
        reason = None if requests else "\n".join(warnings) or "Waiting for new or changed files."
        return dg.SensorResult(requests, skip_reason=reason, cursor=json.dumps(cursors))

    return sensor


def failure_sensor(home: Home) -> dg.SensorDefinition:
    @dg.run_failure_sensor(name="failure_webhook", default_status=dg.DefaultSensorStatus.RUNNING)
    def sensor(context: dg.RunFailureSensorContext) -> None:
        """Posts failed runs to the webhook, if settings.toml names one."""
        run = context.dagster_run
        if COMMAND_TAG not in run.tags:  # The command posts its own, since no daemon may be running.
            message = failure_message(context.get_step_failure_events())
            announce_failure(Home.open(home.root), run.job_name, run.tags.get(PARTITION_TAG, ""), message)

    return sensor
