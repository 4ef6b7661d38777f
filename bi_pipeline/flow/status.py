"""The state of each month, from comparing what is published with what the inbox and settings would give."""

from dataclasses import dataclass, replace
from enum import StrEnum

from bi_pipeline.flow.branches import Step
from bi_pipeline.flow.calendar import now, partition_months, why_not_runnable
from bi_pipeline.flow.history import why_poorer
from bi_pipeline.flow.inbox import HeldFileError
from bi_pipeline.flow.pipeline import Pipeline
from bi_pipeline.month import Month
from bi_pipeline.warehouse.manifests import FAILURE, PUBLISHED, Manifest, stored_months


class State(StrEnum):
    CURRENT = "current"
    NEW = "new"
    CHANGED = "changed"
    STALE = "stale"
    FAILED = "failed"
    HELD = "held"
    WAITING = "waiting"
    LATE = "late"
    NO_INPUT = "no input"


@dataclass(frozen=True)
class Status:
    month: Month
    branch: str
    state: State
    detail: str = ""

    @property
    def needs_run(self) -> bool:
        return self.state in (State.NEW, State.CHANGED, State.STALE, State.FAILED, State.HELD)


def branch_status(pipeline: Pipeline) -> list[Status]:
    """Each month from the first with input to the last, and the month just closed if it is awaited."""
    settings, name = pipeline.home.settings, pipeline.branch.name
    partitions = partition_months(settings)
    known = pipeline.plan.months.union(stored_months(pipeline.home, name))
    held = sorted(known.intersection(partitions))
    awaited = [month for month in partitions[-2:-1] if held and month > held[-1]]
    statuses = [
        month_status(pipeline, month) for month in (held[0].through(held[-1]) if held else []) + awaited
    ]
    statuses += [
        Status(month, name, State.WAITING, why_not_runnable(settings, month))
        for month in pipeline.plan.months.difference(partitions)
        # Revenue from before the first partition is history, and waits for nothing.
        if month > Month.of(now(settings)) or not pipeline.branch.reader.reads_all_history
    ]
    return sorted(statuses, key=lambda status: status.month)


def month_status(pipeline: Pipeline, month: Month) -> Status:
    status = tables_status(pipeline, month)
    if status.state == State.CURRENT and not pipeline.has_reports(month):
        return replace(status, state=State.STALE, detail="Its report is missing or out of date.")
    return status


def tables_status(pipeline: Pipeline, month: Month) -> Status:
    """The state of the month's published tables, whatever that of its report."""
    return Status(month, pipeline.branch.name, *_state(pipeline, month))


def lateness(pipeline: Pipeline) -> str:
    """Why the month just closed is late; empty if it is published or its deadline has not passed."""
    today, deadline = now(pipeline.home.settings), pipeline.home.settings.schedule.deadline_day
    month = Month.of(today) - 1
    if today.day <= deadline or (pipeline.builder.folder(month) / PUBLISHED).exists():
        return ""
    return f"{month} was due on day {deadline}, and is not published."


def _state(pipeline: Pipeline, month: Month) -> tuple[State, str]:
    plan, folder = pipeline.plan, pipeline.builder.folder(month)
    published, failure = Manifest.load(folder / PUBLISHED), Manifest.load(folder / FAILURE)
    kept = " The earlier result stands." if published else ""
    if held := [file for file in plan.refused(month) if isinstance(file.error, HeldFileError)]:
        return State.HELD, f"{held[0].error}"
    if failure and month in plan.months and failure.inputs == plan.input_fingerprint(month):
        return State.FAILED, failure.message + kept
    if month in plan.months and not plan.refused(month) and (reason := why_poorer(pipeline.builder, month)):
        return State.WAITING, reason
    if failure:
        return State.CHANGED, "Its last run failed, and its input has changed or left the inbox since."
    if month not in plan.months:
        return (
            (State.NO_INPUT, f"Its file has left the inbox.{kept}") if published else _absent(pipeline, month)
        )
    if not published:
        started = pipeline.builder.store(plan.branch.extraction, month).latest_name()
        partly = f"Some of its assets are materialised, but {plan.branch.publication.name} is not."
        return State.NEW, partly if started else "It has not been run."
    if published.inputs != plan.input_fingerprint(month):
        return State.CHANGED, "Its input, or that of a month that it reads, has changed."
    if published.fingerprint != plan.month_fingerprint(month):
        return State.STALE, _why_stale(pipeline, month, published)
    if redone := [step.name for step in plan.branch.table_steps if _was_redone(pipeline, step, month)]:
        return (
            State.STALE,
            f"{redone[0]} was materialised from other input or settings after it was published.",
        )
    without = f"It was run without {', '.join(published.left_out)}, whose input is unreadable or held."
    return State.CURRENT, without if published.left_out else ""


def _absent(pipeline: Pipeline, month: Month) -> tuple[State, str]:
    if month != Month.of(now(pipeline.home.settings)) - 1:
        return State.NO_INPUT, ""
    deadline = pipeline.home.settings.schedule.deadline_day
    if lateness(pipeline):
        return State.LATE, f"Still waiting for its file, which was due on day {deadline}."
    return State.WAITING, f"Its file is due by day {deadline}."


def _was_redone(pipeline: Pipeline, step: Step, month: Month) -> bool:
    latest = pipeline.builder.store(step, month).latest_name()
    return latest is not None and not latest.startswith(pipeline.plan.fingerprint(step, month))


def _why_stale(pipeline: Pipeline, month: Month, published: Manifest) -> str:
    if published.options:
        return (
            f"It was run with {', '.join(f'{name} = {value}' for name, value in published.options.items())}."
        )
    stored = {name.rpartition("-")[0] for name in published.results}
    steps = pipeline.branch.table_steps
    stale = {
        step.name for step in steps if f"{step.name}/{pipeline.plan.fingerprint(step, month)}" not in stored
    }
    causes = [
        step.name for step in steps if step.name in stale and stale.isdisjoint([*step.needs, *step.earlier])
    ]
    return f"The code, law or settings of {', '.join(causes) or 'the branch'} changed."
