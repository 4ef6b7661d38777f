"""What the commands share: the home, the reading options, and where output goes."""

import csv
import functools
import gc
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.month import Month
    from bi_pipeline.warehouse.database import Database

Command = Callable[..., Any]

# The fields of ReadOptions, spelt out so that --help need not import pydantic.
_READ_OPTIONS: dict[str, dict[str, Any]] = {
    "month": {"metavar": "YYYY-MM", "help": "The month of a file that does not state it."},
    "layout": {"metavar": "NAME", "help": "The layout to read with, if the file is not recognised."},
    "decimal": {"type": click.Choice([",", "."]), "help": "The decimal mark, if the numbers leave it open."},
    "dates": {"type": click.Choice(["dmy", "mdy"]), "help": "The order of day and month, if it is unclear."},
    "encoding": {"metavar": "NAME", "help": "The text encoding, such as cp850, if it is unusual."},
    "sheet": {"metavar": "NAME", "help": "The sheet of a workbook, or all."},
    "unit": {"metavar": "UNIT", "help": "What revenue counts: units, thousands, millions or billions."},
    "series": {"metavar": "NAME", "help": "The name of a file's only revenue series."},
}


def say(message: str) -> None:
    """Tell the user something, apart from the results."""
    click.echo(message, err=True)


def collect_garbage_seldom() -> None:
    """Python's default spends a quarter of the time of importing Dagster on finding no garbage."""
    gc.set_threshold(50_000)


def pass_home(command: Command) -> Command:
    """Give a command the `Home` as its first argument."""

    @functools.wraps(command)
    def with_home(*args: Any, **kwargs: Any) -> Any:
        return command(click.get_current_context().obj(), *args, **kwargs)

    return with_home


def warn_if_public(home: "Home") -> None:
    if home.is_public:
        say(
            "Warning: every user of this machine can read the home, which holds names and pay. "
            f"Close it with: chmod o-rwx {shlex.quote(str(home.root))}"
        )


def warn_of_expired_law(home: "Home", months: Iterable["Month"]) -> None:
    from bi_pipeline.flow.configuration import Configuration
    from bi_pipeline.payroll.law.expiry import expiry_warnings
    from bi_pipeline.translation import Translator

    for warning in expiry_warnings(Configuration(home).audit.law, months, Translator(home.settings.language)):
        say(f"Warning: {warning}")


def read_options(command: Command) -> Command:
    """Add the flags that say how to read a file, and pass them as `options: ReadOptions`."""

    @functools.wraps(command)
    def with_options(*args: Any, **kwargs: Any) -> Any:
        from bi_pipeline.intake.inputs import ReadOptions

        given = {name: kwargs.pop(name) for name in _READ_OPTIONS}
        given["month"] = given["month"] and str(parse_month(given["month"]))
        return command(*args, options=ReadOptions(**given), **kwargs)

    for name, attributes in reversed(_READ_OPTIONS.items()):
        click.option(f"--{name}", **attributes)(with_options)
    return with_options


def parse_month(text: str) -> "Month":
    from bi_pipeline.month import Month

    return Month.parse(text)


def stream(db: "Database", query: str) -> tuple[list[str], Iterator[Sequence[object]]]:
    """A query's columns, and its rows without holding them all."""
    result = db.execute(query)
    batches = iter(lambda: result.fetchmany(10_000), [])
    return [column[0] for column in result.description or ()], chain.from_iterable(batches)


def print_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([str(cell).lower() if isinstance(cell, bool) else cell for cell in row] for row in rows)


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table on a terminal, and CSV in a pipe or a file."""
    if sys.stdout.isatty():
        print_table(columns, rows)
    else:
        print_csv(columns, rows)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    body = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(columns):
        numeric = any(isinstance(row[index], int | float | Decimal) for row in body)
        table.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
    for row in body:
        table.add_row(*(Text(_printable(value)) for value in row))
    Console().print(table)


def _printable(value: object) -> str:
    """A cell's text without the control characters that a terminal would obey."""
    text = "" if value is None else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)
