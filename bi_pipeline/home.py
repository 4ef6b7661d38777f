"""The folder that holds one installation's inputs, settings and results."""

import json
import os
import stat
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from bi_pipeline import __version__
from bi_pipeline.cpf_key import CpfKey
from bi_pipeline.errors import UserError
from bi_pipeline.files import write_text
from bi_pipeline.settings import Settings, load_settings

FORMAT = 1
HOME_VARIABLE = "BI_PIPELINE_HOME"
BRANCHES = ("payroll", "revenue")
_RECORD = "home.json"
_CONTENTS = {
    *("inbox", "layouts", "trails", "law", "assets", "cases", "locks", "demo"),
    *("settings.toml", "rubrics.csv", "cpf.key", "README.md"),
}
"""What a folder may hold before it becomes a home."""


@dataclass(frozen=True)
class Home:
    root: Path
    settings: Settings

    @classmethod
    def open(cls, root: Path | str | None = None) -> "Home":
        """The home at `root`, else at `BI_PIPELINE_HOME`, else at `./data`. Writes nothing."""
        path = Path(root or os.environ.get(HOME_VARIABLE) or "data").expanduser().resolve()
        if path.exists() and not path.is_dir():
            raise UserError(f"The home {path} is a file. Pass a folder to --home.")
        _check_format(path / _RECORD)
        return cls(path, load_settings(path / "settings.toml"))

    def create(self) -> "Home":
        """Lay out whatever a home needs and this one lacks."""
        is_new = not (self.root / _RECORD).exists()
        self.root.mkdir(parents=True, exist_ok=True)
        # A folder that holds other things too, such as /tmp, is not ours to close.
        if is_new and {path.name for path in self.root.glob("[!.]*")} <= _CONTENTS:
            with suppress(PermissionError):
                self.root.chmod(0o700)
        for name in (*BRANCHES, "decisions", "registries"):
            self.inbox(name).mkdir(parents=True, exist_ok=True)
        with self.lock("home"):
            if not (self.root / _RECORD).exists():
                write_text(self.root / _RECORD, json.dumps({"format": FORMAT}) + "\n")
            self.key.create_unless_used()
        return self

    @property
    def is_public(self) -> bool:
        """Whether every user of the machine can enter it. Access for its group is taken to be meant."""
        return self.root.exists() and bool(self.root.stat().st_mode & stat.S_IXOTH)

    def with_options(self, options: Mapping[str, object]) -> "Home":
        return replace(self, settings=self.settings.overridden(options)) if options else self

    def lock(self, name: str) -> FileLock:
        """A lock between processes. The system releases it when its holder dies."""
        (self.root / "locks").mkdir(parents=True, exist_ok=True)
        return FileLock(self.root / "locks" / f"{name}.lock")

    @property
    def key(self) -> CpfKey:
        return CpfKey(self.root)

    def cpf_key(self) -> str:
        """The secret under which CPFs are hashed."""
        return self.key.read()

    def inbox(self, name: str) -> Path:
        return self.root / "inbox" / name

    @property
    def layouts(self) -> Path:
        return self.root / "layouts"

    @property
    def trails(self) -> Path:
        return self.root / "trails"

    @property
    def assets(self) -> Path:
        return self.root / "assets"

    @property
    def law(self) -> Path:
        return self.root / "law"

    @property
    def cases(self) -> Path:
        return self.root / "cases"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def catalog(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def dagster(self) -> Path:
        return self.root / "dagster"


def _check_format(path: Path) -> None:
    try:
        found = int(json.loads(path.read_text(encoding="utf-8"))["format"])
    except FileNotFoundError:
        return
    except (ValueError, KeyError, TypeError):
        raise UserError(f"{path} is damaged. Restore it from a backup.") from None
    if found > FORMAT:
        raise UserError(
            f"The home {path.parent} has format {found}, and bi-pipeline {__version__} reads formats up to "
            f"{FORMAT}. Upgrade bi-pipeline to open it."
        )
