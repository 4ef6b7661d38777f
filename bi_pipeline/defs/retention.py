"""Deleting old runs from Dagster's history."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta

import dagster as dg

from bi_pipeline.defs.reporting import forget_checks
from bi_pipeline.defs.runs import CHECKS_JOB, PARTITION_TAG
from bi_pipeline.files import digest
from bi_pipeline.home import Home


def delete_old_runs(home: Home, instance: dg.DagsterInstance) -> None:
    """A month's last run of each asset is kept at any age, since the UI knows the month by it."""
    deadline = datetime.now(UTC) - timedelta(days=home.settings.run.keep_history_days)
    old = [run for run in instance.get_runs(dg.RunsFilter(updated_before=deadline)) if run.is_finished]
    by_month = defaultdict(list)
    for run in old:
        by_month[run.tags.get(PARTITION_TAG)].append(run)
    waste = [run for run in by_month.pop(None, []) if run.job_name == CHECKS_JOB]
    if waste:
        forget_checks(instance)
    for month, runs in by_month.items():
        waste += _superseded(instance, str(month), runs)
    for run in waste:
        instance.delete_run(run.run_id)
        # Dagster empties a run's own SQLite file, but leaves it as large as it was.
        for path in (home.dagster / "history" / "runs").glob(f"{run.run_id}.db*"):
            path.unlink(missing_ok=True)


def _superseded(instance: dg.DagsterInstance, month: str, old: list[dg.DagsterRun]) -> list[dg.DagsterRun]:
    """Those of a month's old runs that are neither the last of their job nor the last to make an asset."""
    runs = instance.get_runs(dg.RunsFilter(tags={PARTITION_TAG: month}))
    needed = set({run.job_name: run.run_id for run in reversed(runs)}.values())
    # Asking about each asset is slow, so it is done once for each state of the month's runs.
    key, state = f"bi-pipeline/retention/{month}", digest(runs[0].run_id, [run.run_id for run in old])
    if (
        all(run.run_id in needed for run in old)
        or instance.run_storage.get_cursor_values({key}).get(key) == state
    ):
        return []
    for asset in instance.get_asset_keys():
        last = instance.fetch_materializations(dg.AssetRecordsFilter(asset, asset_partitions=[month]), 1)
        needed.update(record.run_id for record in last.records)
    kept = [run.run_id for run in old if run.run_id in needed]
    instance.run_storage.set_cursor_values({key: digest(runs[0].run_id, kept)})
    return [run for run in old if run.run_id not in needed]
