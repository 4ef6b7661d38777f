"""`status`: each month's state at a glance."""

import sys
from itertools import groupby
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import pass_home, print_csv, print_table, say, warn_if_public, warn_of_expired_law

if TYPE_CHECKING:
    from bi_pipeline.home import Home


@click.command()
@pass_home
def status(home: "Home") -> None:
    """Show which months are current, and why the others are not.

    On a terminal, months in a row with the same state share a line. A pipe gets CSV, a row per month.
    """
    from bi_pipeline.cli.progress import show_progress
    from bi_pipeline.defs.status import open_pipelines, refresh_statuses

    pipelines = open_pipelines(home, progress=show_progress())
    statuses = [found for each in refresh_statuses(home, pipelines).values() for found in each]
    show_progress()("")
    for pipeline in pipelines:
        for refused in pipeline.plan.inbox.refused:
            say(f"Not used: {refused.error}")
        for note in pipeline.plan.inbox.ignored_note:
            say(note)
        if pipeline.branch.name == "payroll":
            warn_of_expired_law(home, pipeline.plan.months)
    if pipelines:
        warn_if_public(home)
    if not statuses:
        say(f"{home.root} has no input yet. Start with: bi-pipeline add payroll|revenue FILE")
    elif sys.stdout.isatty():
        rows = []
        for (branch, state, detail), group in groupby(statuses, lambda s: (s.branch, s.state, s.detail)):
            first, *rest = (found.month for found in group)
            rows.append((branch, f"{first} to {rest[-1]}" if rest else first, state, detail))
        print_table(["branch", "months", "state", "detail"], rows)
    else:
        print_csv(
            ["month", "branch", "state", "detail"], [(s.month, s.branch, s.state, s.detail) for s in statuses]
        )
