"""The cache of a profiled revenue file, so that running a month never reads the file again."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from pydantic import BaseModel

from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.intake.ledger import RejectedRow
from bi_pipeline.warehouse.database import path_literal

VALUES_FILE = "values.parquet"
BUDGETS_FILE = "budgets.parquet"
PARTS_FILE = "parts.parquet"
LABELS_FILE = "labels.parquet"
_SUMMARY_FILE = "summary.json"


class FileSummary(BaseModel, frozen=True):
    """A file's line counts and monthly sums, against which each month's extraction is checked."""

    read: int
    loaded: int
    skipped: int
    rejected: Sequence[RejectedRow]
    sums: dict[str, tuple[int, Decimal]]
    """For each month, how many values the file has and their sum."""

    @property
    def balanced(self) -> bool:
        return self.read == self.loaded + self.skipped + len(self.rejected)

    def save(self, cache_dir: Path) -> None:
        (cache_dir / _SUMMARY_FILE).write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def load(cls, cache_dir: Path) -> "FileSummary":
        return cls.model_validate_json((cache_dir / _SUMMARY_FILE).read_bytes())


def cached_query(files: Sequence[ProfiledFile], name: str = VALUES_FILE) -> str:
    """A query for a cached table of all the files, with `arrival` for each file's position in `files`."""
    paths = ", ".join(path_literal(file.cache_dir / name) for file in files)
    return f"SELECT *, file_index::INTEGER AS arrival FROM read_parquet([{paths}], hive_partitioning = false)"
