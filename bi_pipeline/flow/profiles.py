"""The cache of file profiles, so that a backfill parses a file of many months once."""

import json
import shutil
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.files import PARTIAL, digest, sync
from bi_pipeline.flow.readers import Reader
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.month import Month
from bi_pipeline.step import RejectedRowsError

_RECORD = "profile.json"


def profile(home: Home, reader: Reader, file: InputFile, progress: Callable[[str], None]) -> ProfiledFile:
    """Which months a file holds, or an `InputError`. Hold the inbox's lock."""
    key = digest(file.sha256, file.name, file.options.model_dump(), reader.version)
    folder = _cache(home, reader) / key
    if not (folder / _RECORD).exists():
        progress(f"Reading {file.name}")
        _store_profile(home, reader, file, folder)
    record = json.loads((folder / _RECORD).read_text(encoding="utf-8"))
    if "error" in record:
        raise RejectedRowsError(record["error"], record["rows"])
    months = {Month.parse(month): value for month, value in record["months"].items()}
    rejected = tuple((line, reason) for line, reason in record["rejected"])
    context = frozenset(map(Month.parse, record["context_months"]))
    found = FileProfile(months, record["summary"], tuple(record["notes"]), rejected, context)
    return ProfiledFile(file, found, folder)


def prune_profiles(home: Home, reader: Reader, in_use: Iterable[ProfiledFile]) -> None:
    deadline = time.time() - 3600 * max(home.settings.run.keep_superseded_hours, 1)
    with home.lock(f"inbox-{reader.branch}"):
        for folder in set(_cache(home, reader).glob("*/")) - {file.cache_dir for file in in_use}:
            if folder.name.endswith(PARTIAL) or folder.stat().st_mtime < deadline:
                shutil.rmtree(folder, ignore_errors=True)


def _cache(home: Home, reader: Reader) -> Path:
    return home.root / "cache" / reader.branch


def _store_profile(home: Home, reader: Reader, file: InputFile, folder: Path) -> None:
    draft = folder.with_name(f".{folder.name}{PARTIAL}")
    for leftover in (draft, folder):
        shutil.rmtree(leftover, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        record = _profile_record(home, reader, file, draft)
        (draft / _RECORD).write_text(json.dumps(record), encoding="utf-8")
        for path in draft.rglob("*"):
            sync(path)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _profile_record(home: Home, reader: Reader, file: InputFile, cache_dir: Path) -> dict[str, object]:
    try:
        found = reader.profile(file, home, cache_dir)
    except InputError as error:
        return {"error": str(error), "rows": list(getattr(error, "rows", ()))}
    return {
        "months": {str(month): value for month, value in found.months.items()},
        "summary": found.summary,
        "notes": found.notes,
        "rejected": found.rejected,
        "context_months": sorted(map(str, found.context_months)),
    }
