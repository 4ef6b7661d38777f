"""Manifests: the small files that say which results readers see.

A month is published by renaming its `manifest.json` into place, so readers see all of it or none. A month
that its input stops gets a `failure.json` beside that, which adds its rejected rows and nothing else.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from bi_pipeline.errors import UserError
from bi_pipeline.files import write_text
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.parquet import StoredTable
from bi_pipeline.warehouse.results import Result

PUBLISHED = "manifest.json"
FAILURE = "failure.json"


def branch_folder(home: Home, branch: str) -> Path:
    return home.root / "warehouse" / branch


def month_folder(home: Home, branch: str, month: Month) -> Path:
    return branch_folder(home, branch) / str(month)


@dataclass(frozen=True)
class Manifest:
    fingerprint: str
    results: dict[str, list[StoredTable]] = field(default_factory=dict)
    """The tables of each result folder, by its path from the manifest's own folder."""
    inputs: str = ""
    """The part of the fingerprint that comes from the inbox."""
    options: dict[str, object] = field(default_factory=dict)
    """The run options that overrode the settings."""
    message: str = ""
    """Why the month failed."""
    unreadable: str = ""
    """If the month failed because its input cannot be read: the fingerprint of that input and its reader."""
    left_out: list[str] = field(default_factory=list)
    """The earlier months that were unreadable when this one was published, and so are not in its history."""

    @staticmethod
    def listing(results: Iterable[Result]) -> dict[str, list[StoredTable]]:
        return {f"{result.folder.parent.name}/{result.folder.name}": result.tables for result in results}

    @classmethod
    def load(cls, path: Path) -> "Manifest | None":
        try:
            record = json.loads(path.read_text(encoding="utf-8"))
            results = {
                folder: [StoredTable(**table) for table in tables]
                for folder, tables in record.pop("results").items()
            }
            return cls(results=results, **record)
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise UserError(f"{path} is damaged. Delete it and run that month again.") from None

    def save(self, path: Path) -> None:
        write_text(path, json.dumps(asdict(self)))


def manifest_paths(home: Home) -> list[Path]:
    """Every manifest of the home, each branch's months in order."""
    return sorted(path for name in (PUBLISHED, FAILURE) for path in home.root.glob(f"warehouse/*/*/{name}"))


def published_months(home: Home, branch: str) -> list[Month]:
    return sorted(
        Month.parse(path.parent.name) for path in branch_folder(home, branch).glob(f"*/{PUBLISHED}")
    )


def stored_months(home: Home, branch: str) -> set[Month]:
    """The months that are published or have failed."""
    failures = branch_folder(home, branch).glob(f"[0-9]*/{FAILURE}")
    return {*published_months(home, branch), *(Month.parse(path.parent.name) for path in failures)}
