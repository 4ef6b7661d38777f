"""The results of steps: immutable folders, found by the fingerprint of all that went into them.

    warehouse/<branch>/<month>/<step>/<fingerprint>-<token>/{result.json, <table>.parquet}
    warehouse/<branch>/<month>/<step>/latest      the name of the folder that was materialised last

A folder is written under a hidden name and renamed when whole. The token gives a forced rerun a new name, so
no file is ever replaced under a reader.
"""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock

from bi_pipeline.files import PARTIAL, sync, write_text
from bi_pipeline.warehouse.parquet import StoredTable
from bi_pipeline.warehouse.schema import Table

RECORD = "result.json"
LATEST = "latest"


@dataclass(frozen=True)
class Check:
    """The result of an asset check. If a blocking one fails, the step's tables are not stored."""

    name: str
    passed: bool
    detail: str
    blocking: bool = False


@dataclass(frozen=True)
class Result:
    folder: Path
    tables: list[StoredTable] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    metadata: dict[str, int | float | str] = field(default_factory=dict)
    previews: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    seconds: float = 0.0

    @classmethod
    def load(cls, folder: Path) -> "Result":
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        record["metadata"] = record.pop("figures")  # Its name in format 1.
        record["tables"] = [StoredTable(**table) for table in record["tables"]]
        record["checks"] = [Check(**check) for check in record["checks"]]
        return cls(folder, **record)

    def save(self) -> None:
        record = asdict(self)
        del record["folder"]
        record["figures"] = record.pop("metadata")
        (self.folder / RECORD).write_text(json.dumps(record, default=str), encoding="utf-8")

    def path(self, table: Table | StoredTable) -> Path:
        return self.folder / f"{table.name}.parquet"

    def is_whole(self) -> bool:
        paths = [*map(self.path, self.tables), *(self.folder / name for name in self.files)]
        return all(path.exists() for path in paths)


@dataclass(frozen=True)
class ResultStore:
    """The folder that holds every result of one step for one month."""

    path: Path

    def find(self, fingerprint: str) -> Result | None:
        """The newest whole result with this fingerprint. A damaged one counts as absent."""
        folders = (folder for folder in reversed(self.folders()) if folder.name.startswith(fingerprint))
        return next(filter(None, map(_load_whole, folders)), None)

    def latest(self) -> Result | None:
        """The result that was materialised last."""
        name = self.latest_name()
        return _load_whole(self.path / name) if name else None

    def latest_name(self) -> str | None:
        try:
            return (self.path / LATEST).read_text()
        except FileNotFoundError:
            return None

    def set_latest(self, result: Result) -> None:
        """Hold the lock."""
        os.utime(result.folder)  # Pruning goes by this time.
        if self.latest_name() != result.folder.name:
            write_text(self.path / LATEST, result.folder.name)

    def folders(self) -> list[Path]:
        """Finished results, the most recently used last."""
        used = {}
        for folder in self.path.glob("[!.]*/"):
            try:
                used[folder] = folder.stat().st_mtime_ns
            except FileNotFoundError:
                continue  # Pruned by another process since the listing.
        return sorted(used, key=used.__getitem__)

    def lock(self) -> FileLock:
        self.path.mkdir(parents=True, exist_ok=True)
        return FileLock(self.path / ".lock")

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A folder that is deleted unless it is committed. Hold the lock while it exists."""
        folder = self.path / f".{secrets.token_hex(4)}{PARTIAL}"
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def commit(self, draft: Result, fingerprint: str) -> Result:
        draft.save()
        for path in [*draft.folder.iterdir(), draft.folder]:
            sync(path)
        folder = draft.folder.rename(self.path / f"{fingerprint}-{secrets.token_hex(4)}")
        sync(self.path)
        return Result.load(folder)


def _load_whole(folder: Path) -> Result | None:
    try:
        result = Result.load(folder)
    except (OSError, ValueError):
        return None
    return result if result.is_whole() else None
