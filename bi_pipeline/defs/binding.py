"""Defining a branch's assets for one home: its partitions, its code versions and an asset for each table."""

from collections.abc import Mapping

import dagster as dg

from bi_pipeline.defs.assets import declarations, load_branch
from bi_pipeline.defs.decorator import Declaration
from bi_pipeline.defs.external_assets import SHARED_TABLES, SOURCES
from bi_pipeline.defs.metadata import asset_tables, code_references, step_metadata, table_metadata
from bi_pipeline.defs.reporting import ON_TIME
from bi_pipeline.flow.branches import Branch, Step
from bi_pipeline.flow.configuration import Configuration


def branch_assets(
    configuration: Configuration, name: str, partitions: dg.PartitionsDefinition
) -> list[dg.AssetsDefinition]:
    branch, declared = load_branch(configuration, name), declarations(configuration, name)
    return [
        dg.multi_asset(
            name=step.name,
            specs=_specs(configuration, branch, step, declared[step.name]),
            check_specs=_check_specs(declared[step.name].options, partitions),
            partitions_def=partitions,
            can_subset=True,
        )(declared[step.name].function)
        for step in branch.steps.values()
    ]


def source_specs(branch: str, partitions: dg.PartitionsDefinition) -> list[dg.AssetSpec]:
    return [spec.replace_attributes(partitions_def=partitions) for spec in SOURCES[branch]]


def shared_table_specs() -> list[dg.AssetSpec]:
    """Each branch adds rows to these, so they belong to neither's lineage."""
    return [
        dg.AssetSpec(
            table.name,
            description=table.description,
            group_name="warehouse",
            kinds={"duckdb"},
            metadata=table_metadata(table),
        )
        for table in SHARED_TABLES
    ]


def _specs(
    configuration: Configuration, branch: Branch, step: Step, declared: Declaration
) -> list[dg.AssetSpec]:
    options = declared.options
    sources = [spec.key for spec in SOURCES[branch.name] if spec.key in declared.deps]
    code = code_references(declared.function, configuration.home, options.get("metadata", {}).get("file"))
    main = dg.AssetSpec(
        step.name,
        deps=[*sources, *_direct_needs(branch, step)],
        description=options.get("description") or declared.function.__doc__,
        group_name=options["group_name"],
        kinds=options["kinds"],
        code_version=step.code_version,
        metadata=step_metadata(step, declared.settings) | code,
        skippable=True,
    )
    others = [
        dg.AssetSpec(
            table.name,
            deps=[step.name],
            description=table.description,
            group_name=main.group_name,
            kinds={"duckdb"},
            code_version=step.code_version,
            metadata=table_metadata(table) | code | {"written by": step.name},
            skippable=True,
        )
        for table in asset_tables(step)[1:]
    ]
    return [main, *others]


def _direct_needs(branch: Branch, step: Step) -> list[str]:
    """An edge that a longer path implies is left out, so that the lineage can be read."""
    implied = branch.with_ancestors(name for need in step.needs for name in branch.steps[need].needs)
    return [name for name in step.needs if branch.steps[name] not in implied]


def _check_specs(
    options: Mapping[str, object], partitions: dg.PartitionsDefinition
) -> list[dg.AssetCheckSpec]:
    specs = options.get("check_specs", [])
    assert isinstance(specs, list)
    return [
        dg.AssetCheckSpec(
            spec.name,
            asset=spec.asset_key,
            description=spec.description,
            blocking=spec.blocking,
            partitions_def=None if spec.name == ON_TIME else partitions,
        )
        for spec in specs
    ]
