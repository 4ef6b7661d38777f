"""`cases`: deciding on findings and following their repayment."""

import getpass
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import parse_month, pass_home, print_csv, print_table, say
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.payroll.cases.balances import Account
    from bi_pipeline.payroll.cases.case_service import CaseService
    from bi_pipeline.payroll.cases.decision_log import LogEntry

_STATUSES = ("repay", "confirmed", "open", "repaid", "dismissed")
_AMOUNTS = "finding_month AS month, amount_at_stake AS at_stake, balance"
_ASSIGNMENT = "owner, due"
_PAYMENT = "last_paid, monthly_payment"
_TERMINAL_ROWS = 50
# Each filter of `list`: its condition, and what a terminal then shows in place of the amounts.
_FILTERS = {
    "stalled": ("stalled", _AMOUNTS),
    "overdue": ("overdue", _ASSIGNMENT),
    "still_paid": ("follow_up = 'still_paid'", _PAYMENT),
    "stopped": ("follow_up = 'stopped'", _PAYMENT),
    "removed": ("removed_month IS NOT NULL", "removed_month, balance"),
}


def _name_or_login(context: click.Context, option: click.Parameter, name: str | None) -> str:
    try:
        return (name or "").strip() or getpass.getuser()
    except (OSError, KeyError):
        raise UserError("The system does not say who you are. Pass --by NAME.") from None


by_option = click.option(
    "--by", metavar="NAME", callback=_name_or_login, help="Who decides. Default: your login."
)
_note_option = click.option("--note", default="", metavar="TEXT", help="Why, or where to find the papers.")


@click.group()
def cases() -> None:
    """Decide on findings and follow their repayment."""


@cases.command("list")
@click.option("--status", type=click.Choice(_STATUSES), multiple=True, help="Only cases with this status.")
@click.option("--stalled", is_flag=True, help="Only balances that are not being repaid.")
@click.option("--overdue", is_flag=True, help="Only cases with no answer by their due date.")
@click.option("--still-paid", is_flag=True, help="Only confirmed cases that the latest payroll paid again.")
@click.option("--stopped", is_flag=True, help="Only confirmed cases whose payment has stopped.")
@click.option("--removed", is_flag=True, help="Only cases with a decided finding that a correction removed.")
@click.option("--owner", metavar="NAME", help="Only this owner's cases.")
@pass_home
def list_cases(home: "Home", status: tuple[str, ...], owner: str | None, **flags: bool) -> None:
    """List the cases: balances first, then the largest. Prints CSV when piped."""
    from bi_pipeline.language import money
    from bi_pipeline.payroll.cases.case_service import open_for_reading

    filters = [_FILTERS[name] for name, given in flags.items() if given]
    condition = " AND ".join(["status IN ?", *(condition for condition, _ in filters)])
    parameters: list[object] = [list(status or _STATUSES)]
    if owner:
        condition += " AND lower(strip_accents(owner)) = lower(strip_accents(?))"
        parameters.append(owner.strip())
    shown = filters[0][1] if filters else _ASSIGNMENT if owner else _AMOUNTS
    with open_for_reading(home) as service:
        _print_cases(service, shown, condition, *parameters)
        if flags["stopped"] or flags["still_paid"]:
            query = f"SELECT sum(monthly_payment) FROM {_with_overdue(service)} WHERE {condition}"
            [(total,)] = service.db.execute(query, parameters).fetchall()
            say(f"Their monthly payment: {money(total or 0, 'en')}.")


@cases.command()
@click.argument("id")
@pass_home
def show(home: "Home", id: str) -> None:
    """Show a case's findings, decisions and repayments, by its id or a finding's."""
    from bi_pipeline.flow.calendar import now
    from bi_pipeline.payroll.cases.case_history import history_lines
    from bi_pipeline.payroll.cases.case_service import open_for_reading

    with open_for_reading(home) as service:
        for line in history_lines(service, service.resolve_case_id(id), now(home.settings).date()):
            click.echo(_printable(line))


@cases.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.argument("decision", metavar="confirmed|dismissed|repay|open")
@click.option("--amount", metavar="REAIS", help="What is to be repaid. Default: the amount at stake.")
@_note_option
@by_option
@pass_home
def mark(home: "Home", ids: tuple[str, ...], decision: str, amount: str | None, note: str, by: str) -> None:
    """Decide on findings. A case's id stands for all of its findings so far."""
    from bi_pipeline.payroll.cases.case_service import open_for_writing
    from bi_pipeline.payroll.cases.parsing import parse_amount, parse_decision
    from bi_pipeline.payroll.cases.validation import DecisionRequest

    owed = None if amount is None else parse_amount(amount)
    requests = [DecisionRequest(given, parse_decision(decision), owed, note) for given in ids]
    with open_for_writing(home) as service:
        before = service.state.accounts
        _print_recorded(service, service.record_decisions(requests, by))
        _warn_of_overpayments(service, before)


@cases.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option("--owner", metavar="NAME", help='Who is to answer. "-" clears it.')
@click.option("--due", metavar="YYYY-MM-DD", help='By when. "-" clears it.')
@_note_option
@by_option
@pass_home
def assign(
    home: "Home", ids: tuple[str, ...], owner: str | None, due: str | None, note: str, by: str
) -> None:
    """Give cases an owner, a due date or both."""
    from bi_pipeline.payroll.cases.case_service import open_for_writing
    from bi_pipeline.payroll.cases.parsing import parse_assignment

    if not (fields := parse_assignment(owner, due)):
        raise click.UsageError("Pass --owner, --due or both.")
    with open_for_writing(home) as service:
        _print_recorded(service, service.record_assignments(ids, fields, note, by), _ASSIGNMENT)


# Unknown options pass, so that a negative amount is not taken for one.
@cases.command(context_settings={"ignore_unknown_options": True})
@click.argument("id")
@click.argument("amount")
@click.option("--month", metavar="YYYY-MM", help="When it was repaid. Default: the latest payroll's month.")
@_note_option
@by_option
@pass_home
def repayment(home: "Home", id: str, amount: str, month: str | None, note: str, by: str) -> None:
    """Enter a repayment made outside the payroll. A negative amount takes an entry back."""
    from bi_pipeline.payroll.cases.case_service import open_for_writing
    from bi_pipeline.payroll.cases.parsing import parse_amount

    with open_for_writing(home) as service:
        paid, paid_in = parse_amount(amount), parse_month(month) if month else None
        _print_recorded(service, [service.record_repayment(id, paid, paid_in, note, by)])


@cases.command("import")
@click.argument("workbook", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--override", is_flag=True, help="Also record the rows that are conflicts.")
@by_option
@pass_home
def import_workbook(home: "Home", workbook: Path, override: bool, by: str) -> None:
    """Record the decisions, assignments and repayments typed into a month's workbook, in either language.

    A row that would override something that its author had not seen is a conflict, and changes nothing.
    """
    from bi_pipeline.payroll.cases.case_service import open_for_writing
    from bi_pipeline.payroll.cases.workbook_import import plan_import
    from bi_pipeline.payroll.cases.workbook_rows import read_filled_rows

    if not (rows := read_filled_rows(home, workbook)):
        say(f"{workbook.name} holds no decision. Fill in its decision column and save it.")
        return
    with open_for_writing(home) as service:
        plan = plan_import(service, rows, workbook=workbook.name, by=by, override=override)
        before = service.state.accounts
        service.append(plan.entries)
        for conflict in plan.overridden:
            say(_printable(f"Overridden: {conflict}"))
        for conflict in plan.conflicts:
            repeat = " The row was imported before that." if conflict.is_repeat else ""
            say(_printable(f"Conflict: {conflict}{repeat}"))
        # Importing an old workbook again is no failure.
        has_failed = not all(conflict.is_repeat for conflict in plan.conflicts)
        if plan.entries or not has_failed:
            _print_recorded(service, plan.entries)
        _warn_of_overpayments(service, before)
    if plan.conflicts:
        say(
            f"Conflicts, which changed nothing: {len(plan.conflicts):,}. To record one all the same, "
            "put yes in its Override column; to record them all, pass --override."
        )
    if has_failed:
        raise SystemExit(1)


def _print_recorded(service: "CaseService", entries: "Sequence[LogEntry]", shown: str = _AMOUNTS) -> None:
    if not entries:
        say("Nothing new: that is already recorded.")
        return
    _print_cases(service, shown, "case_id IN (SELECT unnest(?))", [entry.case_id for entry in entries])
    kinds = Counter(entry.kind for entry in entries)
    counts = ", ".join(f"{count:,} {kind}{'s' if count > 1 else ''}" for kind, count in kinds.items())
    say(f"Recorded {counts}. `bi-pipeline run` brings the tables and reports up to date.")


def _warn_of_overpayments(service: "CaseService", before: "Mapping[str, Account]") -> None:
    from bi_pipeline.language import money

    for case_id, account in before.items():
        after = service.state.accounts.get(case_id)
        if (owed := after.owed if after else 0) < min(account.owed, account.repaid):
            say(
                f"Warning: {money(account.repaid, 'en')} was repaid on {case_id}, and only "
                f"{money(owed, 'en')} is now owed. Mark it repay again, or refund the difference."
            )


def _printable(line: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in line)


def _with_overdue(service: "CaseService") -> str:
    from bi_pipeline.flow.calendar import now

    today = now(service.home.settings).date()
    return f"(SELECT *, awaited AND due < '{today}' AS overdue FROM {service.state.cases})"


def _print_cases(service: "CaseService", shown: str, condition: str, *parameters: object) -> None:
    """A terminal shows the columns `shown`, after the case's id, status and trail."""
    terminal = sys.stdout.isatty()
    result = service.db.execute(
        f"""
        SELECT {f"case_id, status, trail, {shown}" if terminal else "*"} FROM {_with_overdue(service)}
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
