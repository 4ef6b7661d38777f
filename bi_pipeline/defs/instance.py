"""Dagster's own storage, kept inside the home, so that every command and the UI share one history."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from filelock import Timeout

from bi_pipeline.defs.cluster import cluster_storage
from bi_pipeline.defs.runs import COMMAND_TAG, INTERRUPTED_TAG, LOCATION, SIDE_BY_SIDE_TAG
from bi_pipeline.files import write_text
from bi_pipeline.home import HOME_VARIABLE, Home

_HEADER = "# Written by bi-pipeline from settings.toml. Edits here are overwritten.\n"


def open_instance(home: Home) -> dg.DagsterInstance:
    """The home's instance. This process's children inherit the variables that lead to it."""
    os.environ |= {"DAGSTER_HOME": str(home.dagster), HOME_VARIABLE: str(home.root)}
    module = {"module_name": "bi_pipeline.definitions", "location_name": LOCATION}
    files = {"dagster.yaml": _config(home), "workspace.yaml": {"load_from": [{"python_module": module}]}}
    # Two processes that create the SQLite files at once trip over each other's tables.
    with home.create().lock("dagster"):
        for name, content in files.items():
            path, text = home.dagster / name, _HEADER + yaml.safe_dump(content)
            if not path.exists() or path.read_text(encoding="utf-8") != text:
                write_text(path, text)
        instance = dg.DagsterInstance.from_config(str(home.dagster))
        # Storage is created on first use.
        instance.get_runs_count()
        instance.all_asset_keys()
        instance.all_instigator_state()
    return instance


@contextmanager
def run_lock(home: Home, token: str) -> Iterator[None]:
    """A lock held while the run with `token` in its command tag lives. Raises `Timeout` if it is held."""
    lock = home.lock(f"run-{token}")
    with lock.acquire(timeout=0):
        try:
            yield
        finally:
            Path(lock.lock_file).unlink(missing_ok=True)


@contextmanager
def tags_of_live_run(home: Home, side_by_side: bool = False) -> Iterator[dict[str, str]]:
    """The tags of a run that this process executes, by which others can tell whether it was killed."""
    token = secrets.token_hex(4)
    with run_lock(home, token):
        yield {
            # With this, the UI lists the run under its job as if it had launched it.
            ".dagster/repository": f"__repository__@{LOCATION}",
            COMMAND_TAG: token,
            **({SIDE_BY_SIDE_TAG: "true"} if side_by_side else {}),
        }


def fail_dead_runs(home: Home, instance: dg.DagsterInstance, include_ui_runs: bool = False) -> None:
    """A killed run would count as running for ever, and keep its place in the queue's limit."""
    status = dg.DagsterRunStatus
    unfinished = [status.NOT_STARTED, status.STARTING, status.STARTED, status.CANCELING]
    for run in instance.get_runs(dg.RunsFilter(statuses=unfinished)):
        if COMMAND_TAG in run.tags or (include_ui_runs and run.status != status.NOT_STARTED):
            with suppress(Timeout), run_lock(home, run.tags.get(COMMAND_TAG, run.run_id)):
                latest = instance.get_run_by_id(run.run_id)
                if latest and not latest.is_finished:
                    instance.report_run_failed(latest, "The process of this run was killed.")


@contextmanager
def noting_interruptions(home: Home, instance: dg.DagsterInstance) -> Iterator[None]:
    """Around the UI's stopping or starting: end the runs that it left, and mark them for the sensor."""
    began = datetime.now(UTC)
    yield
    fail_dead_runs(home, instance, include_ui_runs=True)
    cut_short = [dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]
    for run in instance.get_runs(dg.RunsFilter(statuses=cut_short, updated_after=began)):
        if {"dagster/sensor_name", "dagster/schedule_name"} & run.tags.keys():
            instance.add_run_tags(run.run_id, {INTERRUPTED_TAG: "true"})


def _config(home: Home) -> dict[str, Any]:
    config: dict[str, Any] = {
        "telemetry": {"enabled": False},
        # Every event still reaches the history. This only keeps them off the terminal.
        "python_logs": {"python_log_level": "INFO"},
        "nux": {"enabled": False},  # The sign-up dialog of a first visit.
        "concurrency": {"runs": {"max_concurrent_runs": home.settings.run.parallel_months}},
        # Assets log through Dagster. Capturing standard output too would cost two processes a run.
        "compute_logs": {
            "module": "dagster.core.storage.noop_compute_log_manager",
            "class": "NoOpComputeLogManager",
        },
        "retention": {"sensor": {"purge_after_days": {"skipped": 7}}},
    }
    if home.settings.cluster.enabled:
        config["storage"] = cluster_storage(home)
    return config
