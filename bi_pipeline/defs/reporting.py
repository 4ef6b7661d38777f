"""Telling Dagster what changed outside its runs, so that the UI agrees with `bi-pipeline status`."""

import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping

import dagster as dg

from bi_pipeline.defs.instance import tags_of_live_run
from bi_pipeline.defs.runs import CHECKS_JOB, QUIET
from bi_pipeline.files import digest
from bi_pipeline.flow.pipeline import Pipeline
from bi_pipeline.flow.status import State, lateness, tables_status
from bi_pipeline.month import Month
from bi_pipeline.warehouse.manifests import published_months

DATA_VERSION_TAG = "dagster/data_version"
UP_TO_DATE = "up_to_date"
ON_TIME = "last_month_on_time"
_EPOCH = "bi-pipeline/checks-epoch"


def publication_check_specs(asset: str) -> list[dg.AssetCheckSpec]:
    descriptions = {
        UP_TO_DATE: "The published month is what the inbox, the settings and the code would give now.",
        # A freshness policy goes by the time of the last run, which a rerun of an old month would satisfy.
        ON_TIME: "The month just closed is published, or its deadline has not passed.",
    }
    return [dg.AssetCheckSpec(name, asset=asset, description=text) for name, text in descriptions.items()]


def up_to_date(pipeline: Pipeline, month: Month) -> dg.AssetCheckEvaluation:
    status = tables_status(pipeline, month)
    description = f"{status.state}: {status.detail}" if status.detail else str(status.state)
    return _evaluation(pipeline, UP_TO_DATE, status.state == State.CURRENT, description, str(month))


def on_time(pipeline: Pipeline) -> dg.AssetCheckEvaluation:
    late = lateness(pipeline)
    return _evaluation(pipeline, ON_TIME, not late, late or "On time.", None)


def report_checks(instance: dg.DagsterInstance, pipeline: Pipeline) -> None:
    """Record the checks of the branch's publication whose answer has changed."""
    months = published_months(pipeline.home, pipeline.branch.name)
    evaluations = [on_time(pipeline), *(up_to_date(pipeline, month) for month in months)]
    known = instance.run_storage.get_cursor_values({_EPOCH, *map(_key, evaluations)})
    changed = [each for each in evaluations if known.get(_key(each)) != _receipt(known, each)]
    if not changed:
        return

    @dg.op(out={})
    def record_checks() -> Iterator[dg.AssetCheckEvaluation]:
        yield from changed

    # Outside a run, Dagster stores only one evaluation for each check and month.
    @dg.job(name=CHECKS_JOB)
    def job() -> None:
        record_checks()

    with tags_of_live_run(pipeline.home) as tags:
        job.execute_in_process(QUIET, instance, tags=tags)
    for evaluation in changed:
        remember_check(instance, evaluation)


def remember_check(instance: dg.DagsterInstance, evaluation: dg.AssetCheckEvaluation) -> None:
    known = instance.run_storage.get_cursor_values({_EPOCH})
    instance.run_storage.set_cursor_values({_key(evaluation): _receipt(known, evaluation)})


def forget_checks(instance: dg.DagsterInstance) -> None:
    """Have every check recorded afresh, as the runs that hold them are about to be deleted."""
    instance.run_storage.set_cursor_values({_EPOCH: secrets.token_hex(4)})


def report_sources(
    instance: dg.DagsterInstance,
    versions: Mapping[dg.AssetKey, Callable[[Month], str]],
    months: Iterable[Month],
) -> None:
    """Record each month of each source whose data version has changed."""
    partitions = {str(month): month for month in months}
    for key, version_of in versions.items():
        known = _recorded_versions(instance, key, list(partitions))
        for partition, month in partitions.items():
            if known.get(partition) != (version := version_of(month)):
                tags = {DATA_VERSION_TAG: version}
                # Dagster takes a source's versions from observations, and its months from materialisations.
                instance.report_runless_asset_event(dg.AssetObservation(key, partition=partition, tags=tags))
                instance.report_runless_asset_event(
                    dg.AssetMaterialization(key, partition=partition, tags=tags)
                )


def _recorded_versions(
    instance: dg.DagsterInstance, key: dg.AssetKey, partitions: list[str]
) -> dict[str, str]:
    versions: dict[str, str] = {}
    cursor, has_more = None, bool(partitions)
    while has_more and len(versions) < len(partitions):
        newest_first = instance.fetch_materializations(
            dg.AssetRecordsFilter(key, asset_partitions=partitions), limit=1000, cursor=cursor
        )
        for event in (record.asset_materialization for record in newest_first.records):
            if event and event.partition:
                versions.setdefault(event.partition, (event.tags or {}).get(DATA_VERSION_TAG, ""))
        cursor, has_more = newest_first.cursor, newest_first.has_more
    return versions


def _evaluation(
    pipeline: Pipeline, name: str, passed: bool, description: str, partition: str | None
) -> dg.AssetCheckEvaluation:
    asset, severity = dg.AssetKey(pipeline.branch.publication.name), dg.AssetCheckSeverity.WARN
    return dg.AssetCheckEvaluation(
        asset, name, passed, severity=severity, description=description, partition=partition
    )


def _receipt(known: Mapping[str, str], evaluation: dg.AssetCheckEvaluation) -> str:
    return digest(known.get(_EPOCH), evaluation.description)


def _key(evaluation: dg.AssetCheckEvaluation) -> str:
    return (
        f"bi-pipeline/{evaluation.asset_key.to_user_string()}/{evaluation.check_name}/{evaluation.partition}"
    )
