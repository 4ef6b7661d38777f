"""What a branch's inbox holds: each file's hash, its place in the order of arrival, and its months."""

import json
import re
import tomllib
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pydantic import ValidationError

from bi_pipeline.errors import InputError, UserError, suggestion
from bi_pipeline.files import file_sha256, file_signature, read_user_text, write_text
from bi_pipeline.flow.profiles import profile
from bi_pipeline.flow.readers import Reader
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ProfiledFile, ReadOptions
from bi_pipeline.month import Month
from bi_pipeline.warehouse.pruning import delete_drafts

INDEX = ".index.json"

# Options, unfinished downloads, and what file managers and spreadsheets leave beside a file.
_NOT_INPUT = re.compile(
    r"(^|/)(\.|~\$|thumbs\.db$|desktop\.ini$)|\.(toml|part|crdownload|filepart|tmp)$", re.I
)


@dataclass
class Entry:
    """What is remembered of a file, so that it is hashed once and keeps its place when the home is copied."""

    signature: list[int]
    sha256: str
    arrival: int
    months: list[str] = field(default_factory=list)
    """The months that it held when it was last readable."""


@dataclass(frozen=True)
class RefusedFile:
    name: str
    error: UserError
    months: list[Month]
    """The months that it seems meant for. They wait for it, rather than being published without it."""


@dataclass(frozen=True)
class Inbox:
    files: list[ProfiledFile]
    """In order of arrival."""
    refused: list[RefusedFile]
    signatures: dict[Path, list[int]]

    def months(self) -> list[Month]:
        readable = set[Month]().union(
            *(file.profile.months.keys() - file.profile.context_months for file in self.files)
        )
        return sorted(readable.union(*(file.months for file in self.refused)))

    def confirm_unchanged(self, file: InputFile) -> None:
        if not file.path.exists() or file_signature(file.path) != self.signatures[file.path]:
            raise UserError(
                f"{file.name} changed while it was being read. Run again once it is fully copied."
            )


def input_paths(folder: Path) -> dict[str, Path]:
    """The input files under a folder, by their path inside it."""
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {name: path for name, path in paths.items() if not _NOT_INPUT.search(name) and path.is_file()}


def options_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.toml")


def scan_inbox(home: Home, reader: Reader, progress: Callable[[str], None]) -> Inbox:
    folder = home.inbox(reader.branch)
    with home.lock(f"inbox-{reader.branch}"):
        known = _load_index(folder)
        before = _serialise(known)
        entries = _entries(folder, known, progress)
        files, refused = [], []
        for name, entry in entries.items():
            try:
                file = InputFile(folder / name, load_options(folder / name), entry.sha256, name)
                files.append(profile(home, reader, file, progress))
                entry.months = sorted(map(str, files[-1].profile.months))
            except UserError as error:
                refused.append(RefusedFile(name, error, [*map(Month.parse, entry.months)] or _month_in(name)))
        if _serialise(entries) != before:
            delete_drafts(folder)
            write_text(folder / INDEX, _serialise(entries))
    return Inbox(files, refused, {folder / name: entry.signature for name, entry in entries.items()})


def unscanned_bytes(folder: Path) -> int:
    """The size of the files that the next scan would have to read."""
    known = _load_index(folder)
    return sum(
        path.stat().st_size
        for name, path in input_paths(folder).items()
        if name not in known or known[name].signature != file_signature(path)
    )


def record_arrival(folder: Path, name: str, sha256: str) -> None:
    """Enter a file as the latest arrival, without hashing it again. Hold the inbox's lock."""
    entries = _load_index(folder)
    entries[name] = Entry(file_signature(folder / name), sha256, _next_arrival(entries))
    write_text(folder / INDEX, _serialise(entries))


def load_options(path: Path) -> ReadOptions:
    source = options_path(path)
    try:
        return ReadOptions.model_validate(tomllib.loads(read_user_text(source)))
    except FileNotFoundError:
        return ReadOptions()
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source.name} is not valid TOML: {error}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        known = key in ReadOptions.model_fields
        cause = (
            f"{fault['msg']}." if known else f"no such option. {suggestion(key, ReadOptions.model_fields)}"
        )
        raise InputError(f'{source.name}, "{key}": {cause}') from None


def _entries(folder: Path, known: dict[str, Entry], progress: Callable[[str], None]) -> dict[str, Entry]:
    paths = input_paths(folder)
    signatures = {name: file_signature(path) for name, path in paths.items()}
    # Files that turn up together arrive in the order in which they were saved.
    for name in sorted(paths, key=lambda name: (signatures[name][1], name)):
        entry = known.get(name)
        if entry and entry.signature == signatures[name]:
            continue
        progress(f"Hashing {name}")
        sha256 = file_sha256(paths[name])
        arrival = entry.arrival if entry and entry.sha256 == sha256 else _next_arrival(known)
        known[name] = Entry(signatures[name], sha256, arrival, entry.months if entry else [])
    return {name: known[name] for name in sorted(paths, key=lambda name: known[name].arrival)}


def _next_arrival(entries: dict[str, Entry]) -> int:
    return 1 + max((entry.arrival for entry in entries.values()), default=0)


def _month_in(name: str) -> list[Month]:
    match = re.search(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[0-3]\d)?(?!\d)", name)
    return [Month(int(match[1]), int(match[2]))] if match else []


def _load_index(folder: Path) -> dict[str, Entry]:
    try:
        return {name: Entry(**entry) for name, entry in json.loads((folder / INDEX).read_text()).items()}
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError, AttributeError):
        raise UserError(
            f"{folder / INDEX} is damaged. Delete it, and files count as arriving by date."
        ) from None


def _serialise(entries: dict[str, Entry]) -> str:
    return json.dumps({name: asdict(entry) for name, entry in entries.items()}, sort_keys=True)
