"""Deciding which months to run when files arrive, for a sensor that polls the inbox."""

from dataclasses import dataclass, replace

from bi_pipeline.files import digest, file_signature
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.inbox_files import input_paths, options_path
from bi_pipeline.flow.pipeline import Pipeline
from bi_pipeline.flow.status import State, branch_status
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.manifests import published_months


@dataclass(frozen=True)
class SensorCursor:
    """What the sensor remembers of one branch between ticks."""

    listing: str = ""
    since: float = 0.0
    """When the inbox last changed."""
    handled: bool = False
    months: list[str] | None = None
    """The months that had input when the inbox was last handled."""


@dataclass(frozen=True)
class PollResult:
    cursor: SensorCursor
    is_settled: bool
    """Files count as fully copied once the whole inbox has stayed the same for `schedule.settle_seconds`."""


def poll(home: Home, branch: str, cursor: SensorCursor, time: float) -> PollResult:
    folders = [branch, "registries"] if branch == "payroll" else [branch]
    files = [file for folder in folders for file in input_paths(home.inbox(folder)).values()]
    paths = [path for file in files for path in (file, options_path(file))]
    # A file that came early is due once its month begins.
    listing = digest(
        [(path, file_signature(path)) for path in paths if path.exists()], Month.of(now(home.settings))
    )
    if listing != cursor.listing:
        cursor = replace(cursor, listing=listing, since=time, handled=False)
    return PollResult(cursor, time - cursor.since >= home.settings.schedule.settle_seconds)


def months_to_run(pipeline: Pipeline, cursor: SensorCursor) -> tuple[list[Month], SensorCursor]:
    """The months that a settled inbox calls for, each once, and the cursor that remembers them."""
    if cursor.handled:
        return [], cursor
    pipeline.tidy()
    seen = _run_by_hand(pipeline) if cursor.months is None else set(map(Month.parse, cursor.months))
    months = [
        status.month
        for status in branch_status(pipeline)
        if status.state in (State.CHANGED, State.HELD)
        or (status.state == State.NEW and status.month not in seen)
    ]
    begun = [
        str(month) for month in sorted(pipeline.plan.months) if month <= Month.of(now(pipeline.home.settings))
    ]
    return months, replace(cursor, handled=True, months=begun)


def _run_by_hand(pipeline: Pipeline) -> set[Month]:
    """Someone who ran one month of a 25-year file has not asked for the other 299."""
    published = set(published_months(pipeline.home, pipeline.branch.name))
    by_file = [file.profile.months for file in pipeline.plan.inbox.files]
    return {month for months in by_file if not published.isdisjoint(months) for month in months}
