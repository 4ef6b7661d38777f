"""`remove` and `forget`: taking personal data out of a home."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.cases import by_option
from bi_pipeline.cli.common import parse_month, pass_home, say
from bi_pipeline.cli.run import month_spans, run_months
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.month import Month

_yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
_no_run_option = click.option(
    "--no-run", is_flag=True, help="Leave making the reports again to the next run."
)


@click.command()
@click.argument("first", metavar="FILE|FIRST")
@click.argument("last", required=False)
@click.option("--only", type=click.Choice(["payroll", "revenue"]), help="Leave the other branch alone.")
@_yes_option
@_no_run_option
@by_option
@pass_home
def remove(
    home: "Home", first: str, last: str | None, only: str | None, yes: bool, no_run: bool, by: str
) -> None:
    """Take out an input file, or the months FIRST to LAST, with their results, reports and copies.

    It shows what will go, and asks first. Decisions and repayments stay.
    """
    from bi_pipeline.cli.progress import show_progress
    from bi_pipeline.flow.privacy.deletion import require_imported
    from bi_pipeline.flow.privacy.removal import apply_removal
    from bi_pipeline.flow.privacy.removal_plan import plan_file, plan_months
    from bi_pipeline.payroll.cases.decision_log import latest_decisions, read_log

    _require_home(home)
    if last or re.fullmatch(r"\d{4}-\d\d?", first):
        start, end = parse_month(first), parse_month(last or first)
        if end < start:
            raise UserError(f"{end} is before {start}. Give the earlier month first.")
        removals, notes = plan_months(home, start.through(end), only, show_progress())
    else:
        removals, notes = [plan_file(home, first, only, show_progress())], []
    show_progress()("")
    for removal in removals:
        if removal.branch == "payroll":
            require_imported(home, {*removal.months, *removal.rerun})
            months = set(map(str, removal.months))
            if decided := sum(
                each.month in months for each in latest_decisions(read_log(home.cases)).values()
            ):
                notes.append(
                    "Decisions on those months, which stay in cases/ with their notes and each person's "
                    f"key: {decided:,}. `bi-pipeline forget` erases a person from them."
                )
        _say_files(home, "These files will be deleted:", removal.inputs)
        if removal.months:
            say(f"The {removal.branch} results and reports of {month_spans(removal.months)} will be deleted.")
        if removal.rerun:
            say(f"The {removal.branch} of {month_spans(removal.rerun)} will be made again from what is left.")
    for note in notes:
        say(note)
    _confirm(yes)
    for removal in removals:
        apply_removal(home, removal, by)
    say("Removed.")
    for removal in removals:
        _run_again(home, removal.branch, removal.rerun, no_run)


@click.command()
@click.argument("person")
@click.option("--agency", metavar="NAME", help="Their agency, if someone in another has the same id or name.")
@_yes_option
@_no_run_option
@pass_home
def forget(home: "Home", person: str, agency: str | None, yes: bool, no_run: bool) -> None:
    """Erase a person's name and ids from all results, reports and decisions, and from later runs.

    PERSON is their id, CPF or whole name, or the id of a finding of theirs. Their payslips and decisions stay
    under a pseudonym, so the totals do not change. It shows what it will do, and asks first.
    """
    from bi_pipeline.cli.progress import show_progress
    from bi_pipeline.flow.privacy.forgetting import apply_forgetting, plan_forgetting

    _require_home(home)
    plan = plan_forgetting(home, person, agency, show_progress())
    show_progress()("")
    say("This person will be forgotten:")
    known_as = {
        ", ".join(filter(None, (each.name, each.person_id, each.agency))) for each in plan.person.identities
    }
    for line in sorted(known_as):
        say(f"  {line}")
    if plan.months:
        say(f"A pseudonym will replace them in the results and reports of {month_spans(plan.months)}.")
    if plan.decisions:
        say(f"Decisions on them, which stay under that pseudonym: {plan.decisions:,}.")
    if lost := sorted(set(plan.months) - set(plan.rerun)):
        say(f"The reports of {month_spans(lost)} will be gone for good: the inbox has no input for them.")
    _say_files(home, "These files will still hold them, since input is never edited:", plan.kept_files)
    _confirm(yes)
    apply_forgetting(home, plan.person)
    say(f"Forgotten. Their pseudonym is {plan.person.entry.pseudonym}.")
    _run_again(home, "payroll", plan.rerun, no_run)


def _require_home(home: "Home") -> None:
    if not (home.root / "inbox").is_dir():
        raise UserError(f"{home.root} is not a home: it has no inbox. Check --home.")


def _say_files(home: "Home", heading: str, paths: Iterable[Path]) -> None:
    if lines := [f"  {path.relative_to(home.root)}" for path in paths]:
        say("\n".join([heading, *lines]))


def _confirm(yes: bool) -> None:
    try:
        agreed = yes or click.confirm("This cannot be undone. Go on?", err=True)
    except click.Abort:
        agreed = False
    if not agreed:
        raise UserError("Nothing was changed. To go on without being asked, pass --yes.")


def _run_again(home: "Home", branch: str, months: "Sequence[Month]", no_run: bool) -> None:
    if months and no_run:
        say(f"`bi-pipeline run` makes the {branch} of {month_spans(months)} again, with its reports.")
    elif months:
        run_months(home, months, branch, force=False)
