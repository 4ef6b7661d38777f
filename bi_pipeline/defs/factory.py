"""All the definitions of one home."""

import warnings
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import dagster as dg

from bi_pipeline.defs.automation import failure_sensor, monthly_schedule
from bi_pipeline.defs.binding import branch_assets, shared_table_specs, source_specs
from bi_pipeline.defs.cluster import cluster_executor
from bi_pipeline.defs.inbox_sensor import inbox_sensor
from bi_pipeline.defs.own_assets import Asset, load_own_assets
from bi_pipeline.defs.partitions import input_span, monthly_partitions
from bi_pipeline.defs.resources import RunOptions, WarehouseResource
from bi_pipeline.defs.runs import MONTHLY_JOB, job_name
from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.files import digest, file_signature
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.flow.pipeline import used_branches
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.payroll.forgotten import REGISTER


def build_definitions(home: Home) -> dg.Definitions:
    configuration = Configuration(home)
    partitions = monthly_partitions(home.settings, input_span(home))
    with warnings.catch_warnings():
        # Dagster still calls these two features new. Users can do nothing about that; the tests cover both.
        warnings.filterwarnings("ignore", r"\w+ `\w*(CodeReference|code_references)", dg.BetaWarning)
        warnings.filterwarnings(
            "ignore", "Specifying a partitions_def on an AssetCheckSpec", dg.PreviewWarning
        )
        built_in = {branch: branch_assets(configuration, branch, partitions) for branch in BRANCHES}
        own = load_own_assets(home, partitions)
    sources = [
        *(spec for branch in BRANCHES for spec in source_specs(branch, partitions)),
        *shared_table_specs(),
    ]
    _check_keys(own, [*sources, *(asset for assets in built_in.values() for asset in assets)])

    # A branch that is not used stays in the catalogue, but out of the jobs and of backfills.
    used = used_branches(home) or list(BRANCHES)
    idle = [
        _unused(spec, name)
        for name in BRANCHES
        if name not in used
        for a in built_in[name]
        for spec in a.specs
    ]
    monthly = [
        asset
        for asset in own
        if isinstance(asset, dg.AssetsDefinition) and asset.partitions_def == partitions
    ]
    in_job = {branch: [*built_in[branch], *_downstream(built_in[branch], monthly)] for branch in used}
    runnable = [asset for branch in used for asset in built_in[branch]]
    jobs = [
        dg.define_asset_job(
            MONTHLY_JOB, [*runnable, *monthly], description="The payroll and the revenue of a month."
        ),
        *(
            dg.define_asset_job(job_name(name), in_job[name], description=f"The {name} of a month.")
            if name in used
            else _idle_job(name, partitions)
            for name in BRANCHES
        ),
    ]
    options = RunOptions.configure_at_launch()
    return dg.Definitions(
        assets=[*sources, *runnable, *idle, *own],
        jobs=jobs,
        schedules=[monthly_schedule(home, jobs[0], in_job)],
        sensors=[inbox_sensor(home, jobs[1:], used), failure_sensor(home)],
        resources={"options": options, "warehouse": WarehouseResource(home=str(home.root), options=options)},
        # A process per step would cost seconds each; months run side by side instead.
        executor=cluster_executor(home) if home.settings.cluster.enabled else dg.in_process_executor,
    )


def load_definitions(root: Path) -> dg.Definitions:
    """The definitions of a home, built again only when what they are made from has changed."""
    return _load(root, definitions_version(Home.open(root)))


def definitions_version(home: Home) -> str:
    folders = (home.trails, home.layouts, home.law, home.assets)
    files = [
        home.root / "settings.toml",
        home.root / "rubrics.csv",
        home.root / REGISTER,
        *(p for f in folders for p in f.glob("*.*")),
    ]
    return digest(
        [(path, file_signature(path)) for path in sorted(files) if path.is_file()],
        input_span(home),
        used_branches(home),
        home.key.changes,
    )


def month_job(root: str, branch: str) -> dg.JobDefinition:
    """A branch's job, from plain values, so that another process can make it again."""
    return load_definitions(Path(root)).resolve_job_def(job_name(branch))


@lru_cache(maxsize=1)
def _load(root: Path, version: str) -> dg.Definitions:
    return build_definitions(Home.open(root))


def _specs(assets: Sequence[Asset]) -> list[dg.AssetSpec]:
    return [
        spec for asset in assets for spec in ([asset] if isinstance(asset, dg.AssetSpec) else asset.specs)
    ]


def _check_keys(own: Sequence[Asset], built_in: Sequence[Asset]) -> None:
    """Dagster would take a misspelt dependency for an external asset, and never run what depends on it."""
    known = {spec.key.to_user_string() for spec in _specs(built_in)}
    for name in (spec.key.to_user_string() for spec in _specs(own)):
        if name in known:
            raise UserError(f'assets/: there is already an asset "{name}". Rename the function.')
        known.add(name)
    for spec in _specs(own):
        for name in {dep.asset_key.to_user_string() for dep in spec.deps} - known:
            raise UserError(
                f'assets/: {spec.key.to_user_string()} depends on "{name}", which is no asset. '
                + suggestion(name, known)
            )


def _downstream(
    assets: Sequence[dg.AssetsDefinition], own: Sequence[dg.AssetsDefinition]
) -> list[dg.AssetsDefinition]:
    """Those of `own` that depend on `assets`, directly or through each other."""
    keys = {key for asset in assets for key in asset.keys}
    direct = [asset for asset in own if not keys.isdisjoint(asset.dependency_keys)]
    return [*direct, *_downstream(direct, [asset for asset in own if asset not in direct])] if direct else []


def _unused(spec: dg.AssetSpec, branch: str) -> dg.AssetSpec:
    return spec.replace_attributes(description=f"Not in use: `inbox/{branch}/` is empty. {spec.description}")


def _idle_job(branch: str, partitions: dg.PartitionsDefinition) -> dg.JobDefinition:
    description = f"Nothing to do: `inbox/{branch}/` is empty."
    return dg.GraphDefinition(job_name(branch)).to_job(
        description=description,
        partitions_def=partitions,
        resource_defs={"options": RunOptions.configure_at_launch()},
    )
