"""A step: one piece of a month's work, described so that it can be cached, ordered and shown in Dagster.

A step is a pure function of the month, the tables that it declares and its `settings`. That is what lets
months run in any order, and what lets the flow tell that a result is stale without running anything.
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
    """What a step works with."""

    month: Month
    db: Database
    """Has a view for each table of `Step.needs`, and an `earlier_<table>` view for each of `Step.earlier`."""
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


@dataclass(frozen=True)
class Step:
    name: str
    """The asset's name, and that of its first table."""
    group: str
    description: str
    tables: tuple[Table, ...]
    run: Callable[[StepContext], StepOutput]
    settings: object = None
    """Everything else that decides the result, as values that JSON can hold."""
    monthly_settings: Callable[[Month], object] = lambda month: None
    """The part of that which differs by month, so that a change makes only its own months stale."""
    needs: tuple[str, ...] = ()
    """Steps of the same month whose tables it reads."""
    earlier: Mapping[str, Window] = field(default_factory=dict)
    """Steps whose tables it reads for earlier months. Months with no usable input are left out."""
    checks: Mapping[str, str] = field(default_factory=dict)
    """The name and description of each check that its outcome carries."""
    other_assets: tuple[str, ...] = ()
    """Further tables of its own that stand in the lineage as assets."""
    kinds: tuple[str, ...] = ("duckdb",)
    reads_inbox: bool = False
    is_report: bool = False
    """A report is made after its month is published, and gives files in place of tables."""


class RejectedRowsError(InputError):
    """Rejected rows stop a month. They are carried along, to be shown in `rejected_rows`."""

    def __init__(self, message: str, rows: Sequence[tuple[str, int, str]] = ()) -> None:
        super().__init__(message)
        self.rows = rows
