"""`cases`: deciding on findings and following their repayment."""

import getpass
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import parse_month, pass_home, print_csv, print_table, say
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.payroll.cases.case_service import CaseService

_STATUSES = ("repay", "confirmed", "open", "repaid", "dismissed")
_TERMINAL_COLUMNS = "case_id, status, trail, finding_month AS month, amount_at_stake AS at_stake, balance"
_TERMINAL_ROWS = 50


def _name_or_login(context: click.Context, option: click.Parameter, name: str | None) -> str:
    try:
        return (name or "").strip() or getpass.getuser()
    except (OSError, KeyError):
        raise UserError("The system does not say who you are. Pass --by NAME.") from None


_by_option = click.option(
    "--by", metavar="NAME", callback=_name_or_login, help="Who decides. Default: your login."
)
_note_option = click.option("--note", default="", metavar="TEXT", help="Why, or where to find the papers.")


@click.group()
def cases() -> None:
    """Decide on findings and follow their repayment."""


@cases.command("list")
@click.option("--status", type=click.Choice(_STATUSES), multiple=True, help="Only cases with this status.")
@click.option("--stalled", is_flag=True, help="Only balances that are not being repaid.")
@pass_home
def list_cases(home: "Home", status: tuple[str, ...], stalled: bool) -> None:
    """List the cases: balances first, then the largest. Prints CSV when piped."""
    from bi_pipeline.payroll.cases.case_service import open_for_reading

    with open_for_reading(home) as service:
        _print_cases(service, "status IN ? AND (stalled OR NOT ?)", list(status or _STATUSES), stalled)


@cases.command()
@click.argument("id")
@pass_home
def show(home: "Home", id: str) -> None:
    """Show a case's findings, decisions and repayments, by its id or a finding's."""
    from bi_pipeline.payroll.cases.case_history import history_lines
    from bi_pipeline.payroll.cases.case_service import open_for_reading

    with open_for_reading(home) as service:
        for line in history_lines(service, service.resolve_case_id(id)):
            click.echo("".join(letter if letter.isprintable() else " " for letter in line))


@cases.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.argument("decision", metavar="confirmed|dismissed|repay|open")
@click.option("--amount", metavar="REAIS", help="What is to be repaid. Default: the amount at stake.")
@_note_option
@_by_option
@pass_home
def mark(home: "Home", ids: tuple[str, ...], decision: str, amount: str | None, note: str, by: str) -> None:
    """Decide on findings. A case's id stands for all of its findings so far."""
    from bi_pipeline.payroll.cases.case_service import DecisionRequest, open_for_writing
    from bi_pipeline.payroll.cases.parsing import parse_amount, parse_decision

    owed = None if amount is None else parse_amount(amount)
    requests = [DecisionRequest(given, parse_decision(decision), owed, note) for given in ids]
    with open_for_writing(home) as service:
        recorded = service.record_decisions(requests, by)
        _print_recorded(service, [entry.case_id for entry in recorded], "decision")


# Unknown options pass, so that a negative amount is not taken for one.
@cases.command(context_settings={"ignore_unknown_options": True})
@click.argument("id")
@click.argument("amount")
@click.option("--month", metavar="YYYY-MM", help="When it was repaid. Default: the latest payroll's month.")
@_note_option
@_by_option
@pass_home
def repayment(home: "Home", id: str, amount: str, month: str | None, note: str, by: str) -> None:
    """Enter a repayment made outside the payroll. A negative amount takes an entry back."""
    from bi_pipeline.payroll.cases.case_service import open_for_writing
    from bi_pipeline.payroll.cases.parsing import parse_amount

    with open_for_writing(home) as service:
        paid, paid_in = parse_amount(amount), parse_month(month) if month else None
        case_id = service.record_repayment(id, paid, paid_in, note, by)
        _print_recorded(service, [case_id], "repayment")


@cases.command("import")
@click.argument("workbook", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@_by_option
@pass_home
def import_workbook(home: "Home", workbook: Path, by: str) -> None:
    """Record the decisions typed into a month's workbook, in either language."""
    from bi_pipeline.payroll.cases.case_service import open_for_writing
    from bi_pipeline.payroll.cases.workbook_import import read_decisions

    if not (requests := read_decisions(home, workbook)):
        say(f"{workbook.name} holds no decision. Fill in its decision column and save it.")
        return
    with open_for_writing(home) as service:
        recorded = service.record_decisions(requests, by, workbook.name)
        _print_recorded(service, [entry.case_id for entry in recorded], "decision")


def _print_recorded(service: "CaseService", case_ids: Sequence[str], kind: str) -> None:
    if not case_ids:
        say("Nothing new: that is already recorded.")
        return
    _print_cases(service, "case_id IN (SELECT unnest(?))", case_ids)
    count = f"{len(case_ids):,} {kind}{'s' if len(case_ids) > 1 else ''}"
    say(f"Recorded {count}. `bi-pipeline run` brings the tables and reports up to date.")


def _print_cases(service: "CaseService", condition: str, *parameters: object) -> None:
    terminal = sys.stdout.isatty()
    result = service.db.execute(
        f"""
        SELECT {_TERMINAL_COLUMNS if terminal else "*"} FROM {service.state.cases}
        WHERE {condition}
        ORDER BY list_position({list(_STATUSES)}, status), stalled DESC, balance DESC, amount_at_stake DESC,
            case_id
        """,
        parameters,
    )
    columns, rows = [column[0] for column in result.description], result.fetchall()
    if not terminal:
        print_csv(columns, rows)
        return
    print_table(columns, rows[:_TERMINAL_ROWS])
    if len(rows) > _TERMINAL_ROWS:
        say(f"These are the first {_TERMINAL_ROWS} of {len(rows):,}. Redirect the output to get them all.")
