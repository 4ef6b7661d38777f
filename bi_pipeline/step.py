"""What the computation behind an asset receives and returns. It needs nothing from Dagster.

A computation is a pure function of the month, the tables that its asset depends on, and its arguments. That
lets months run in any order, and lets a result be known to be stale without running anything.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from bi_pipeline.errors import InputError
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.results import Check as Check
from bi_pipeline.warehouse.schema import Table

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Rows: TypeAlias = "str | pd.DataFrame | pa.Table"
"""A query over the step's database, or rows in memory. Columns are matched by name and cast to the schema."""

Window: TypeAlias = Callable[[Month], Sequence[Month]]
"""The earlier months that a month reads."""


def last_months(count: int) -> Window:
    return lambda month: (month - count).through(month - 1)


def year_so_far(month: Month) -> list[Month]:
    return Month(month.year, 1).through(month - 1)


@dataclass(frozen=True)
class StepContext:
    """The month, and a database with the tables that the asset reads."""

    month: Month
    db: Database
    """Has a view of each table of the asset's `deps`, and `earlier_<table>` for those of its `earlier`."""
    scratch: Path
    """An empty folder, deleted afterwards."""
    inputs: Sequence[ProfiledFile] = ()
    """For a step that reads the inbox: the files that bear on the month, in order of arrival."""
    workers: int = 1
    """The cores that the step may keep busy."""
    progress: Callable[[str], None] = lambda message: None


@dataclass(frozen=True)
class StepOutput:
    tables: Mapping[Table, Rows]
    metadata: Mapping[str, int | float | str] = field(default_factory=dict)
    """Counts and totals for Dagster to show and plot over the months. Never a name or an id."""
    notes: Sequence[str] = ()
    """Sentences that the user should read."""
    checks: Sequence[Check] = ()
    previews: Mapping[str, str] = field(default_factory=dict)
    """Markdown for Dagster to show inline, by title. Users' text in it must be escaped."""
    files: Sequence[Path] = ()
    """For a report: the files in `StepContext.scratch` that belong in `reports/YYYY-MM/`."""


class RejectedRowsError(InputError):
    """Rejected rows stop a month. They are carried along, to be shown in `rejected_rows`."""

    def __init__(self, message: str, rows: Sequence[tuple[str, int, str]] = ()) -> None:
        super().__init__(message)
        self.rows = rows
