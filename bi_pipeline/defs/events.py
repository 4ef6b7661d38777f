"""A stored result as Dagster's events."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg

from bi_pipeline.defs.metadata import asset_tables, result_metadata, row_count
from bi_pipeline.defs.reporting import DATA_VERSION_TAG
from bi_pipeline.flow.branches import Step
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.results import Check, Result

Events = Iterator[dg.MaterializeResult[None] | dg.AssetMaterialization | dg.AssetCheckResult]


def is_selected(context: dg.AssetExecutionContext, name: str) -> bool:
    return dg.AssetKey(name) in context.selected_asset_keys


def materializations(context: dg.AssetExecutionContext, home: Home, step: Step, result: Result) -> Events:
    """A step writes all of its tables together, so those that were not selected are recorded too."""
    month, version = Month.parse(context.partition_key), result.provenance["fingerprint"]
    assets: dict[str, dict[str, Any]] = {step.name: result_metadata(home, month, step, result)}
    assets |= {table.name: row_count(result, table.name) for table in asset_tables(step)[1:]}
    for name, metadata in assets.items():
        if is_selected(context, name):
            yield dg.MaterializeResult(
                asset_key=name, metadata=metadata, data_version=dg.DataVersion(version)
            )
        elif is_selected(context, step.name):
            tags = {DATA_VERSION_TAG: version}
            yield dg.AssetMaterialization(name, metadata=metadata, partition=str(month), tags=tags)


def empty_materializations(context: dg.AssetExecutionContext, reason: str) -> Events:
    for key in sorted(context.selected_asset_keys, key=lambda key: key != dg.AssetKey(context.op_def.name)):
        metadata: dict[str, Any] = {"dagster/row_count": 0, "no input": reason}
        yield dg.MaterializeResult(asset_key=key, metadata=metadata, data_version=dg.DataVersion("no input"))


def check_results(context: dg.AssetExecutionContext, checks: Iterable[Check]) -> Events:
    selected = {key.name for key in context.selected_asset_check_keys}
    for check in checks:
        if check.name in selected:
            yield dg.AssetCheckResult(
                check_name=check.name,
                passed=check.passed,
                description=check.detail,
                severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
            )
