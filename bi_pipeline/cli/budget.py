"""`budget`: the fiscal responsibility law's tables for a year."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import parse_month, pass_home, say
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    import pandas as pd

    from bi_pipeline.home import Home
    from bi_pipeline.month import Month
    from bi_pipeline.revenue.batch import SeriesBatch


@click.command()
@click.argument("year", type=click.IntRange(1900, 2200))
@click.option(
    "--origin", metavar="YYYY-MM", help="The last month to use. [default: the latest, up to YEAR's end]"
)
@pass_home
def budget(home: "Home", year: int, origin: str | None) -> None:
    """Write the revenue tables for YEAR's budget, as a page and a workbook in each language.

    They have the three years before YEAR and the two after, the premises, six bimonthly targets, and receipts
    against those. It reads the revenue that was added, and needs no run.
    """
    from bi_pipeline.month import Month
    from bi_pipeline.reports.budget.report import write_budget
    from bi_pipeline.revenue.budget import budget_tables
    from bi_pipeline.warehouse.database import cores

    asked = parse_month(origin) if origin else None
    batch, budgets, latest = _read_inbox(home)
    last = min(latest, Month(year, 12))
    if asked and asked > last:
        raise UserError(
            f"The tables for {year} can use revenue up to {last}. Choose that --origin or an earlier one."
        )
    tables = budget_tables(batch, budgets, year, asked or last, home.settings.revenue, cores())
    paths, notes = write_budget(home.reports / f"budget-{year}", tables, home.settings.language)
    for note in (*tables.projection.notes, *notes):
        say(note)
    for path in paths:
        click.echo(path)


def _read_inbox(home: "Home") -> tuple["SeriesBatch", "pd.DataFrame", "Month"]:
    """The series and the budgets as a run of the latest month reads them, and that month."""
    from bi_pipeline.flow.inbox import scan_inbox
    from bi_pipeline.flow.inbox_files import input_paths
    from bi_pipeline.flow.pipeline import silent
    from bi_pipeline.flow.readers import load_reader
    from bi_pipeline.revenue.extraction import extract_month
    from bi_pipeline.revenue.monthly_tables import read_batch, read_budgets
    from bi_pipeline.step import StepContext
    from bi_pipeline.warehouse.database import connect

    inbox = input_paths(home.inbox("revenue")) and scan_inbox(
        home.create(), load_reader(home, "revenue"), silent
    )
    if inbox and inbox.refused:
        raise inbox.refused[0].error
    if not (inbox and inbox.months()):
        raise UserError(f"{home.root} has no revenue yet. Start with: bi-pipeline add revenue FILE")
    # Prices and budgets may run ahead of the receipts.
    last = max(month for file in inbox.files for month in file.profile.months)
    with tempfile.TemporaryDirectory() as scratch, connect(Path(scratch), home.settings.run.memory_gib) as db:
        context = StepContext(last, db, Path(scratch), inbox.files)
        for table, rows in extract_month(context, home.settings.intake).tables.items():
            db.register(table.name, db.sql(rows).to_arrow_table() if isinstance(rows, str) else rows)
        batch, budgets = read_batch(db), read_budgets(db)
    drivers = {name.lower() for name in home.settings.revenue.drivers}
    ends = [each.end for each in batch.series if each.name.lower() not in drivers]
    return batch, budgets, last.from_index(max(ends, default=last.index))
