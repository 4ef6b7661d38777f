"""An input file, the options that it is read with, and its profile."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from bi_pipeline.month import Month


class ReadOptions(BaseModel):
    """What cannot be inferred from a file. Each field is a flag of `add`, `read` and `forecast`."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    month: str | None = None
    """The month, as YYYY-MM, of a file that does not state it."""

    layout: str | None = None
    """The layout to read with, where the file is not recognised by itself."""

    decimal: Literal[",", "."] | None = None
    """The decimal mark, where the numbers leave it open."""

    dates: Literal["dmy", "mdy"] | None = None
    """The order of day and month, where the dates leave it open."""

    encoding: str | None = None
    """The text encoding, such as cp850, where it is not a usual one."""

    sheet: str | None = None
    """The sheet of a workbook, or `all`."""

    unit: str | None = None
    """What revenue values count: units, thousands, millions or billions."""

    series: str | None = None
    """The name of a file's only revenue series."""


@dataclass(frozen=True)
class InputFile:
    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    sha256: str = ""
    inbox_name: str = ""
    """Its path inside the inbox, which may have folders."""

    @property
    def name(self) -> str:
        return self.inbox_name or self.path.name


@dataclass(frozen=True)
class FileProfile:
    """The months that a file holds. It is computed once for each content, options and layouts."""

    months: dict[Month, str]
    """For each month, a digest that changes exactly when the file's rows for that month do."""
    summary: str
    """One line for the user, such as `Senate payroll, 2025-01: 10,847 payslips`."""
    notes: tuple[str, ...] = ()
    rejected: tuple[tuple[int, str], ...] = ()
    """The line and reason of rows that were seen to be unreadable. Their months stop when they are run."""
    context_months: frozenset[Month] = frozenset()
    """Those of `months` that hold only price series, such as IPCA. They are read, but not run."""


@dataclass(frozen=True)
class ProfiledFile:
    file: InputFile
    profile: FileProfile
    cache_dir: Path
    """The folder in which profiling cached the file's parsed rows."""
