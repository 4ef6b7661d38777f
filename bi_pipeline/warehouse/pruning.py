"""Deleting what crashed runs left behind, and results that were superseded long enough ago."""

import shutil
import time
from contextlib import suppress
from pathlib import Path

from filelock import Timeout

from bi_pipeline.files import PARTIAL
from bi_pipeline.home import Home
from bi_pipeline.warehouse.manifests import FAILURE, PUBLISHED, Manifest
from bi_pipeline.warehouse.results import ResultStore


def prune(home: Home, folder: Path) -> None:
    """Tidy one month's folder. Refresh the catalog first, so that it names nothing that is deleted here."""
    paths = [folder / PUBLISHED, folder / FAILURE]
    in_use = {
        folder / name for path in paths if (manifest := Manifest.load(path)) for name in manifest.results
    }
    deadline = time.time() - 3600 * home.settings.run.keep_superseded_hours
    quiet = all(_changed_at(path) <= deadline for path in paths)
    for store in map(ResultStore, folder.glob("[!.]*/")):
        # The newest stays even when it is unpublished: a later month, or a resumed run, may want it.
        *older, newest = store.folders() or [store.path]
        superseded = set(older) - in_use if quiet and _changed_at(newest) <= deadline else set()
        superseded.discard(store.path / (store.latest_name() or ""))
        if waste := [*superseded, *store.path.glob(f".*{PARTIAL}")]:
            # Whoever holds the lock is still writing its draft.
            with suppress(Timeout), store.lock().acquire(timeout=0):
                for path in waste:
                    shutil.rmtree(path, ignore_errors=True)
                delete_drafts(store.path)


def delete_drafts(folder: Path) -> None:
    """Delete half-written files. Hold the lock under which the folder's files are written."""
    for path in folder.glob(f".*{PARTIAL}*"):
        if path.is_file():
            path.unlink(missing_ok=True)


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except FileNotFoundError:
        return 0.0
