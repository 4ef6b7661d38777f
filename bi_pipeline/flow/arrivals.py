"""Deciding which months to run when files arrive, for a watcher that looks at the inbox now and then."""

from dataclasses import dataclass, field, replace

from bi_pipeline.files import digest
from bi_pipeline.flow.inbox import input_paths, options_path, signature
from bi_pipeline.flow.pipeline import Pipeline
from bi_pipeline.flow.status import State, branch_status
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.manifests import published_months


@dataclass(frozen=True)
class Watch:
    """What the watcher remembers of one branch between looks."""

    listing: str = ""
    since: float = 0.0
    handled: bool = False
    months: list[str] | None = None
    """The months that had input when the inbox was last handled."""


@dataclass(frozen=True)
class Look:
    watch: Watch
    months: list[Month] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def look(home: Home, branch: str, watch: Watch, time: float) -> Look:
    """Files count as fully copied once the whole inbox has stayed the same for `schedule.settle_seconds`."""
    listing = _listing(home, branch)
    if listing != watch.listing:
        return Look(replace(watch, listing=listing, since=time, handled=False))
    if watch.handled or time - watch.since < home.settings.schedule.settle_seconds:
        return Look(watch)
    pipeline = Pipeline(home, branch)
    pipeline.tidy()
    seen = _run_by_hand(pipeline) if watch.months is None else set(map(Month.parse, watch.months))
    months = [
        status.month
        for status in branch_status(pipeline)
        if status.state == State.CHANGED or (status.state == State.NEW and status.month not in seen)
    ]
    handled = replace(watch, handled=True, months=sorted(map(str, pipeline.plan.months)))
    return Look(handled, months, [str(file.error) for file in pipeline.plan.inbox.refused])


def _listing(home: Home, branch: str) -> str:
    paths = [path for file in input_paths(home.inbox(branch)).values() for path in (file, options_path(file))]
    return digest([(path, signature(path)) for path in paths if path.exists()])


def _run_by_hand(pipeline: Pipeline) -> set[Month]:
    """Someone who ran one month of a 25-year file has not asked for the other 299."""
    published = set(published_months(pipeline.home, pipeline.branch.name))
    profiles = [file.profile for file in pipeline.plan.inbox.files]
    return {
        month for profile in profiles if not published.isdisjoint(profile.months) for month in profile.months
    }
