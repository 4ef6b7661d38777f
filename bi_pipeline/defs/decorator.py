"""`monthly_asset`, the decorator of every asset: the built-in ones and the user's own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any
from weakref import WeakKeyDictionary

import dagster as dg

from bi_pipeline.defs.partitions import monthly_partitions
from bi_pipeline.files import digest
from bi_pipeline.flow.branches import Step
from bi_pipeline.flow.code_version import function_version, module_version
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.month import Month
from bi_pipeline.settings import Settings
from bi_pipeline.step import Window
from bi_pipeline.warehouse.parquet import write_table
from bi_pipeline.warehouse.schema import Table

Function = Callable[..., Any]
Dependency = str | Sequence[str] | dg.AssetKey | dg.AssetDep | dg.AssetSpec | dg.AssetsDefinition


@dataclass(frozen=True)
class Inputs:
    """What an asset reads that depends on a home's configuration."""

    files: object = None
    """What it takes from the home's files, such as trails and layouts, as values that JSON can hold."""
    monthly: Callable[[Month], object] = lambda month: None
    """The same for what differs by month, such as the law in force."""
    earlier: Mapping[str, Window] = field(default_factory=dict)
    deps: Sequence[str] = ()


@dataclass(frozen=True)
class Declaration:
    """The arguments of `monthly_asset`, from which `defs.binding` defines the asset again for each home."""

    function: Function
    name: str
    deps: tuple[dg.AssetKey, ...]
    tables: tuple[Table, ...]
    earlier: Mapping[str, Window]
    settings: tuple[str, ...]
    inputs: Callable[[Configuration], Inputs]
    enabled: Callable[[Settings], bool]
    options: Mapping[str, Any]

    def step(self, configuration: Configuration, steps: Iterable[str]) -> Step:
        """`steps` names the branch's enabled steps. Other dependencies are for the lineage alone."""
        inputs, values = self.inputs(configuration), configuration.settings.model_dump()
        settings = {name: reduce(dict.__getitem__, name.split("."), values) for name in self.settings}
        deps = [*(key.to_user_string() for key in self.deps), *inputs.deps]
        return Step(
            self.name,
            code=digest(function_version(self.function), module_version(write_table.__module__)),
            tables=self.tables,
            needs=tuple(name for name in deps if name in steps),
            earlier={
                name: window for name, window in {**self.earlier, **inputs.earlier}.items() if name in steps
            },
            settings=settings if inputs.files is None else {**settings, "files": inputs.files},
            monthly_settings=inputs.monthly,
        )


DECLARATIONS: WeakKeyDictionary[dg.AssetsDefinition, Declaration] = WeakKeyDictionary()
_ALL_MONTHS = monthly_partitions(Settings())


def monthly_asset(
    *,
    deps: Iterable[Dependency] = (),
    group: str = "own",
    tables: Sequence[Table] = (),
    earlier: Mapping[str, Window] | None = None,
    settings: Sequence[str] = (),
    inputs: Callable[[Configuration], Inputs] = lambda configuration: Inputs(),
    enabled: Callable[[Settings], bool] = lambda settings: True,
    **options: Any,
) -> Callable[[Function], dg.AssetsDefinition]:
    """`dagster.asset` with the home's monthly partitions. It takes that decorator's arguments too.

    These are for the built-in assets, whose results are stored by a fingerprint of all that they read:

    Args:
        tables: The tables that it writes. Each public one is an asset of its own.
        earlier: The assets that it reads for earlier months, and which months.
        settings: The settings or sections that decide its result, such as `filter.share`.
        inputs: What else it reads from the home.
        enabled: Whether the settings call for it.
    """
    options = {"deps": list(deps), "group_name": group, **options}

    def decorate(function: Function) -> dg.AssetsDefinition:
        asset: dg.AssetsDefinition = dg.asset(partitions_def=_ALL_MONTHS, **options)(function)
        keys = tuple(dep.asset_key for spec in asset.specs for dep in spec.deps)
        name = asset.key.to_user_string()
        DECLARATIONS[asset] = Declaration(
            function, name, keys, tuple(tables), earlier or {}, tuple(settings), inputs, enabled, options
        )
        return asset

    return decorate
