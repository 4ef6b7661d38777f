"""What a profile keeps of a revenue file, so that running a month never reads the file again."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from pydantic import BaseModel

from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.warehouse.database import path_literal

VALUES = "values.parquet"
_ACCOUNT = "account.json"


class Rejection(BaseModel, frozen=True):
    within: str
    """The member or sheet, as it follows the file's name in a message."""
    line: int
    reason: str
    month: str | None
    """A row of unknown month counts against every month."""


class Account(BaseModel, frozen=True):
    read: int
    loaded: int
    skipped: int
    rejected: Sequence[Rejection]
    sums: dict[str, tuple[int, Decimal]]
    """For each month, how many values the file has and their sum."""

    @property
    def balanced(self) -> bool:
        return self.read == self.loaded + self.skipped + len(self.rejected)

    def save(self, kept: Path) -> None:
        (kept / _ACCOUNT).write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def load(cls, kept: Path) -> "Account":
        return cls.model_validate_json((kept / _ACCOUNT).read_bytes())


def kept_values(files: Sequence[ProfiledFile]) -> str:
    """A query for all the files' values, with `arrival` for each file's place among them."""
    paths = ", ".join(path_literal(file.cache_dir / VALUES) for file in files)
    return f"SELECT *, file_index::INTEGER AS arrival FROM read_parquet([{paths}], hive_partitioning = false)"
