"""`run`: one month, a range of months, or whatever is new."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import parse_month, pass_home, say, warn_if_public, warn_of_expired_law
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    from bi_pipeline.flow.pipeline import Pipeline
    from bi_pipeline.home import Home
    from bi_pipeline.month import Month


@click.command()
@click.argument("first", required=False)
@click.argument("last", required=False)
@click.option("--only", type=click.Choice(["payroll", "revenue"]), help="Leave the other branch alone.")
@click.option("--force", is_flag=True, help="Redo months that are up to date.")
@click.option("--new-key", is_flag=True, help="Go on under another cpf.key, if the home's is lost for good.")
@pass_home
def run(
    home: "Home", first: str | None, last: str | None, only: str | None, force: bool, new_key: bool
) -> None:
    """Run a month, or backfill FIRST to LAST. With no month: whatever is new or changed.

    Months are written YYYY-MM. Those that are up to date are skipped, so an interrupted backfill resumes.
    """
    from bi_pipeline.flow.calendar import months_between
    from bi_pipeline.flow.identity import change_key

    months = months_between(home.settings, parse_month(first), parse_month(last or first)) if first else None
    if new_key:
        change_key(home)
    run_months(home, months, only, force)


def run_months(home: "Home", months: "Sequence[Month] | None", only: str | None, force: bool) -> None:
    from bi_pipeline.cli.progress import show_progress
    from bi_pipeline.defs.status import open_pipelines
    from bi_pipeline.flow.decision_inbox import import_new_workbooks

    for outcome in import_new_workbooks(home) if only != "revenue" else ():
        say("\n  ".join([f"{outcome.workbook}: {outcome.summary}", *outcome.problems]))
    pipelines = {pipeline.branch.name: pipeline for pipeline in open_pipelines(home, only, show_progress())}
    show_progress()("")
    if pipelines:
        warn_if_public(home)
    for note in (note for each in pipelines.values() for note in each.plan.inbox.ignored_note):
        say(note)
    work, found = _choose(home, list(pipelines.values()), months, force)
    if not work and "payroll" in pipelines:  # A month that is run says so itself.
        warn_of_expired_law(home, pipelines["payroll"].plan.months)
    # An unreadable file with a known month is reported by that month's run.
    strays = [file for each in pipelines.values() for file in each.plan.inbox.refused if not file.months]
    for file in strays:
        say(f"Error: {file.error}\nMend {file.name} or take it out of the inbox.")
    if not found:
        when = f" for {month_spans(months)}" if months else ""
        raise UserError(
            f"There is no {only or 'payroll or revenue'} input{when} in {home.root / 'inbox'}. "
            f"Add it with: bi-pipeline add {only or 'payroll|revenue'} FILE"
        )
    failed = _execute(home, pipelines, work, force) if work else []
    if failed:
        raise UserError(f"{len(failed)} of {len(work)} failed: {', '.join(failed)}. Earlier results stand.")
    if strays:
        raise SystemExit(1)


def _choose(
    home: "Home", pipelines: "list[Pipeline]", months: "Sequence[Month] | None", force: bool
) -> "tuple[list[tuple[str, Month]], bool]":
    """The months to run, and whether any of those asked for has input. Says why the others are skipped."""
    from bi_pipeline.defs.status import refresh_statuses
    from bi_pipeline.flow.status import State

    work, found = [], False
    for name, statuses in refresh_statuses(home, pipelines).items():
        asked = [status for status in statuses if not months or status.month in months]
        with_input = next(each for each in pipelines if each.branch.name == name).plan.months
        present = [each for each in asked if each.month in with_input or each.needs_run]
        current = []
        for status in present:
            if status.state == State.WAITING:
                say(f"{name} {status.month} waits. {status.detail}")
            elif force or status.needs_run:
                work.append((name, status.month))
            else:
                current.append(status.month)
        if current:
            say(f"{name} {month_spans(current)}: up to date.")
        if months and (absent := sorted(set(months) - {status.month for status in present})):
            say(f"{name} {month_spans(absent)}: no input.")
        found = found or bool(present)
    return work, found


def _execute(
    home: "Home", pipelines: "dict[str, Pipeline]", work: "list[tuple[str, Month]]", force: bool
) -> list[str]:
    """Run the work, tell of each month as it ends, and return those that failed."""
    from bi_pipeline.cli.backfill import execute

    failed, told = [], set()
    say(f"Running {len(work)} {'month' if len(work) == 1 else 'months'} in {home.root}")
    for count, finished in enumerate(execute(home, work, force), start=1):
        label = f"{finished.branch} {finished.month}"
        if finished.failure:
            failed.append(label)
            say(f"[{count}/{len(work)}] {label} failed: {finished.failure}")
            continue
        headline, notes = pipelines[finished.branch].summary(finished.month)
        say(f"[{count}/{len(work)}] {label}: {headline} ({finished.seconds:.1f} s)")
        for note in notes:
            if note not in told:
                say(f"  {note}")
                told.add(note)
    if len(failed) < len(work):
        say(f"Reports: {home.reports / 'index.html'}")
    return failed


def month_spans(months: "Sequence[Month]") -> str:
    """Sorted months, with each unbroken stretch as a range."""
    starts = [month for month in months if month - 1 not in months]
    ends = [month for month in months if month + 1 not in months]
    return ", ".join(f"{a}" if a == b else f"{a} to {b}" for a, b in zip(starts, ends, strict=True))
