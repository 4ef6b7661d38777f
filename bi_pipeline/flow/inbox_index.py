"""An inbox's `.index.json`: each file's hash, its place in the order of arrival, and its months."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.files import file_sha256, file_signature, write_text
from bi_pipeline.flow.inbox_files import input_paths, load_options
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.warehouse.pruning import delete_drafts

INDEX = ".index.json"


@dataclass
class Entry:
    """What is remembered of a file, so that it is hashed once and keeps its place when the home is copied."""

    signature: list[int]
    sha256: str
    arrival: int
    months: list[str] = field(default_factory=list)
    """The months that it held when it was last readable and accepted."""
    accepted: bool = True
    """False for a file that came without `add`, until it is seen not to shrink a published month."""


def load_index(folder: Path) -> dict[str, Entry]:
    try:
        return {name: Entry(**entry) for name, entry in json.loads((folder / INDEX).read_text()).items()}
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError, AttributeError):
        raise UserError(
            f"{folder / INDEX} is damaged. Delete it, and files count as arriving by date."
        ) from None


def save_index(folder: Path, entries: dict[str, Entry]) -> None:
    """Hold the inbox's lock."""
    if entries != load_index(folder):
        delete_drafts(folder)
        records = {name: asdict(entry) for name, entry in entries.items()}
        write_text(folder / INDEX, json.dumps(records, sort_keys=True))


def current_entries(folder: Path, progress: Callable[[str], None]) -> dict[str, Entry]:
    """An entry for each file that is there now, in order of arrival. New and changed files are hashed."""
    known, paths = load_index(folder), input_paths(folder)
    signatures = {name: file_signature(path) for name, path in paths.items()}
    # Files that turn up together arrive in the order in which they were saved.
    for name in sorted(paths, key=lambda name: (signatures[name][1], name)):
        entry = known.get(name)
        if entry and entry.signature == signatures[name]:
            continue
        progress(f"Hashing {name}")
        sha256 = file_sha256(paths[name])
        if entry and entry.sha256 == sha256:
            known[name] = replace(entry, signature=signatures[name])
        else:
            months = entry.months if entry else []
            known[name] = Entry(signatures[name], sha256, _next_arrival(known), months, accepted=False)
    return {name: known[name] for name in sorted(paths, key=lambda name: known[name].arrival)}


def files_by_arrival(folder: Path) -> Iterator[InputFile]:
    for name, entry in current_entries(folder, lambda message: None).items():
        with suppress(InputError):
            yield InputFile(folder / name, load_options(folder / name), entry.sha256, name)


def unscanned_bytes(folder: Path) -> int:
    """The size of the files that the next scan would have to read."""
    known = load_index(folder)
    return sum(
        path.stat().st_size
        for name, path in input_paths(folder).items()
        if name not in known or known[name].signature != file_signature(path)
    )


def record_arrival(folder: Path, name: str, sha256: str) -> None:
    """Enter a file as the latest arrival and as accepted, without hashing it again. Hold the inbox's lock."""
    entries = load_index(folder)
    save_index(folder, entries | {name: Entry(file_signature(folder / name), sha256, _next_arrival(entries))})


def _next_arrival(entries: dict[str, Entry]) -> int:
    return 1 + max((entry.arrival for entry in entries.values()), default=0)
