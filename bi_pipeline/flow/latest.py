"""Views of one month's tables as they were last materialised, whether or not that is published."""

from collections import defaultdict
from collections.abc import Iterable

from bi_pipeline.flow.branches import Step
from bi_pipeline.flow.pipeline import Pipeline
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import literal
from bi_pipeline.warehouse.manifests import PUBLISHED, Manifest
from bi_pipeline.warehouse.parquet import scan
from bi_pipeline.warehouse.results import Result
from bi_pipeline.warehouse.tables.inputs import PROVENANCE


def latest_views(pipelines: Iterable[Pipeline], month: Month) -> dict[str, str]:
    """A query by table. One that has input but no result raises an error, so as not to pass for empty."""
    found: dict[str, list[str]] = defaultdict(list)
    absent: dict[str, str] = {}
    for pipeline in pipelines:
        for step in [*pipeline.branch.table_steps, Step(PROVENANCE.name, "", (PROVENANCE,))]:
            result = _latest(pipeline, step, month)
            for table in step.tables:
                if result and result.path(table).exists():
                    found[table.name].append(scan([result.path(table)]))
                elif month in pipeline.plan.months:
                    error = literal(f"{table.name} has not been materialised for {month}.")
                    absent[table.name] = table.empty_query(where=f"error({error})")
                else:
                    absent.setdefault(table.name, table.empty_query())
    return absent | {name: " UNION ALL BY NAME ".join(queries) for name, queries in found.items()}


def _latest(pipeline: Pipeline, step: Step, month: Month) -> Result | None:
    store = pipeline.builder.store(step, month)
    if result := store.latest():
        return result
    published = Manifest.load(pipeline.builder.folder(month) / PUBLISHED)
    names = (name for name in (published.results if published else ()) if name.startswith(f"{step.name}/"))
    return next((Result.load(store.path.parent / name) for name in names), None)
