"""The sensor that runs what arrives in the inbox, and does the home's housekeeping."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field
from time import time
from typing import Any

import dagster as dg

from bi_pipeline.defs.retention import delete_old_runs
from bi_pipeline.defs.runs import INTERRUPTED_TAG, MONTHLY_JOB, PARTITION_TAG, SIDE_BY_SIDE_TAG, job_name
from bi_pipeline.defs.status import open_pipeline, update_dagster
from bi_pipeline.errors import UserError
from bi_pipeline.files import digest
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.flow.decision_inbox import import_new_workbooks
from bi_pipeline.flow.faults import explain
from bi_pipeline.flow.pipeline import used_branches
from bi_pipeline.flow.polling import SensorCursor, months_to_run, poll
from bi_pipeline.flow.webhook import announce_stoppage, forget_stoppage
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.warehouse.manifests import published_months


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
        tick, faults = _Tick(context.instance, json.loads(context.cursor or "{}")), []
        current = home
        try:
            current = Home.open(home.root)
        except UserError as error:
            faults.append(str(error))
        for branch in () if faults else BRANCHES:
            try:
                tick.look_at(current, branch, is_loaded=branch in loaded)
            except Exception as error:
                faults.append(str(explain(error) or f"The sensor failed with {type(error).__name__}."))
                context.log.exception(faults[-1])
        if faults:
            announce_stoppage(current, "\n".join(faults))
            if not tick.requests:
                raise dg.Failure("\n".join(faults))
        else:
            forget_stoppage(current)
            tick.clean_daily(current)
        for warning in tick.warnings:
            context.log.warning(warning)
        reason = None if tick.requests else "\n".join(tick.warnings) or "Waiting for new or changed files."
        return dg.SensorResult(tick.requests, skip_reason=reason, cursor=json.dumps(tick.cursor))

    return sensor


@dataclass
class _Tick:
    instance: dg.DagsterInstance
    cursor: dict[str, Any]
    requests: list[dg.RunRequest] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def look_at(self, home: Home, branch: str, is_loaded: bool) -> None:
        polled = poll(home, branch, SensorCursor(**self.cursor.get(branch, {})), time())
        cursor = polled.cursor
        if polled.is_settled and is_loaded and branch in used_branches(home):
            revised = self._revised_months(home) if branch == "payroll" else {}
            pipeline = open_pipeline(home, branch)
            update_dagster(self.instance, pipeline)
            if not cursor.handled:
                self.warnings += [str(file.error) for file in pipeline.plan.inbox.refused]
                self.warnings += pipeline.plan.inbox.ignored_note
            months, cursor = months_to_run(pipeline, cursor)
            reasons = (
                revised | self._interrupted(branch) | {str(month): str(cursor.since) for month in months}
            )
            self.requests += [
                dg.RunRequest(
                    run_key=f"{branch}-{month}-{reason}",
                    job_name=job_name(branch),
                    partition_key=month,
                    tags={SIDE_BY_SIDE_TAG: "true"} if len(reasons) > 1 else {},
                )
                for month, reason in sorted(reasons.items())
            ]
        self.cursor[branch] = asdict(cursor)

    def clean_daily(self, home: Home) -> None:
        today = now(home.settings).date().isoformat()
        if self.cursor.get("cleaned") != today:
            delete_old_runs(home, self.instance)
            self.cursor["cleaned"] = today

    def _revised_months(self, home: Home) -> dict[str, str]:
        """Import dropped workbooks, and return the published months whose decisions or lists changed."""
        before = _revisions(home) | self.cursor.get("revisions", {})
        self.warnings += [outcome.summary for outcome in import_new_workbooks(home)]
        self.cursor["revisions"] = after = _revisions(home)
        return {
            month: str(time()) for month, version in after.items() if version != before.get(month, version)
        }

    def _interrupted(self, branch: str) -> dict[str, str]:
        """By month, the id of each run that the UI's stopping cut short and that is not yet retried."""
        runs = self.instance.get_runs(dg.RunsFilter(tags={INTERRUPTED_TAG: "true"}))
        runs = [run for run in runs if run.job_name in (job_name(branch), MONTHLY_JOB)]
        retried = self.cursor.get(f"retried {branch}", [])
        self.cursor[f"retried {branch}"] = [run.run_id for run in runs]
        return {run.tags[PARTITION_TAG]: run.run_id for run in runs if run.run_id not in retried}


def _revisions(home: Home) -> dict[str, str]:
    configuration = Configuration(home)
    return {
        str(month): digest(
            configuration.decisions.digest_until(month), configuration.registries.versions(month)
        )
        for month in published_months(home, "payroll")
    }
