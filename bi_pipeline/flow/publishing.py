"""Showing readers a finished month, or the reason why it was stopped."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.flow.branches import Step
from bi_pipeline.flow.builder import Builder
from bi_pipeline.flow.history import months_left_out
from bi_pipeline.flow.inbox import Inbox
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.catalog import refresh_catalog
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.manifests import FAILURE, PUBLISHED, Manifest, branch_folder
from bi_pipeline.warehouse.parquet import write_table
from bi_pipeline.warehouse.pruning import delete_drafts, prune
from bi_pipeline.warehouse.results import Result, ResultStore
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables.inputs import PROVENANCE, REJECTED_ROWS


def publish(builder: Builder, month: Month, options: Mapping[str, object]) -> None:
    """Show readers the month's tables, all at once."""
    plan, folder = builder.plan, builder.folder(month)
    results = {step.name: builder.require(step, month) for step in plan.branch.table_steps}
    provenance = _store(folder, PROVENANCE, _provenance_rows(results), month)
    listing = Manifest.listing([*results.values(), provenance])
    manifest = Manifest(
        plan.month_fingerprint(month),
        listing,
        plan.input_fingerprint(month),
        dict(options),
        left_out=[*map(str, months_left_out(builder, month))],
    )
    _swap(builder.home, folder, PUBLISHED, manifest)


def record_failure(builder: Builder, step: Step, month: Month, error: Exception, message: str) -> None:
    """Leave the published month as it is, and say beside it what went wrong."""
    plan, folder = builder.plan, builder.folder(month)
    rejected = [_store(folder, REJECTED_ROWS, rows, month)] if (rows := _rejected_rows(error)) else []
    is_unreadable = step is plan.branch.extraction and isinstance(error, InputError)
    failure = Manifest(
        plan.month_fingerprint(month),
        Manifest.listing(rejected),
        plan.input_fingerprint(month),
        message=message,
        unreadable=plan.reading_fingerprint(month) if is_unreadable else "",
    )
    _swap(builder.home, folder, FAILURE, failure)


def clear_failure(builder: Builder, month: Month) -> bool:
    """Drop the failure of a month whose input has left the inbox, and say whether it had one."""
    if had_failed := (path := builder.folder(month) / FAILURE).exists():
        path.unlink(missing_ok=True)
        refresh_catalog(builder.home)
    return had_failed


def record_refusals(home: Home, branch: str, inbox: Inbox) -> None:
    """Show the rejected rows of files that were refused whole, and so belong to no month."""
    folder = branch_folder(home, branch) / "refused"
    if rows := [row for file in inbox.refused for row in _rejected_rows(file.error)]:
        listing = Manifest.listing([_store(folder, REJECTED_ROWS, rows, None)])
        _swap(home, folder, FAILURE, Manifest(digest(rows), listing))
    else:
        (folder / FAILURE).unlink(missing_ok=True)


def _swap(home: Home, folder: Path, name: str, manifest: Manifest) -> None:
    with home.lock("manifests"):
        delete_drafts(folder)
        if Manifest.load(folder / name) != manifest:
            manifest.save(folder / name)
        if name == PUBLISHED:
            (folder / FAILURE).unlink(missing_ok=True)
    refresh_catalog(home)
    prune(home, folder)


def _provenance_rows(results: Mapping[str, Result]) -> list[dict[str, object]]:
    return [
        {
            **result.provenance,
            "asset": name,
            "settings": json.dumps([part for part in result.provenance["settings"] if part is not None]),
            "inputs": json.dumps(result.provenance["inputs"], sort_keys=True),
        }
        for name, result in sorted(results.items())
    ]


def _rejected_rows(error: Exception) -> list[dict[str, object]]:
    rows = getattr(error, "rows", ()) if isinstance(error, InputError) else ()
    return [{"file": file, "line": line, "reason": reason} for file, line, reason in rows]


def _store(folder: Path, table: Table, rows: Sequence[Mapping[str, object]], month: Month | None) -> Result:
    import pyarrow as pa

    store, fingerprint = ResultStore(folder / table.name), digest(rows, table)
    with store.lock():
        if stored := store.find(fingerprint):
            return stored
        with store.draft() as draft, connect() as db:
            written = write_table(
                db, table, pa.Table.from_pylist(rows), month, draft / f"{table.name}.parquet"
            )
            return store.commit(Result(draft, [written]), fingerprint)
