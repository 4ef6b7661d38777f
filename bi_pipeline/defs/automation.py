"""The monthly schedule and the failure sensor."""

from collections.abc import Mapping, Sequence
from typing import Any

import dagster as dg

from bi_pipeline.defs.runs import COMMAND_TAG, PARTITION_TAG, failure_message
from bi_pipeline.defs.status import open_pipeline
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.webhook import announce_failure
from bi_pipeline.home import Home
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


def failure_sensor(home: Home) -> dg.SensorDefinition:
    @dg.run_failure_sensor(name="failure_webhook", default_status=dg.DefaultSensorStatus.RUNNING)
    def sensor(context: dg.RunFailureSensorContext) -> None:
        """Posts failed runs to the webhook, if settings.toml names one."""
        run = context.dagster_run
        if COMMAND_TAG not in run.tags:  # The command posts its own, since no daemon may be running.
            message = failure_message(context.get_step_failure_events())
            announce_failure(Home.open(home.root), run.job_name, run.tags.get(PARTITION_TAG, ""), message)

    return sensor
