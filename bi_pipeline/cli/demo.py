"""`demo`: both branches on synthetic data."""

import os
import shlex
import shutil
import tempfile
from pathlib import Path

import click

from bi_pipeline.cli.common import say
from bi_pipeline.errors import UserError


@click.command()
@click.pass_context
def demo(context: click.Context) -> None:
    """Run both branches on synthetic data, in data/demo unless a home is given."""
    from bi_pipeline.cli.run import run_months
    from bi_pipeline.flow.adding import add_file
    from bi_pipeline.flow.inbox_files import input_paths
    from bi_pipeline.flow.pipeline import silent
    from bi_pipeline.flow.readers import load_reader
    from bi_pipeline.home import BRANCHES, HOME_VARIABLE, Home
    from bi_pipeline.intake.inputs import ReadOptions
    from bi_pipeline.sample import write_demo

    home = Home.open(context.find_root().params["home"] or os.environ.get(HOME_VARIABLE) or "data/demo")
    with tempfile.TemporaryDirectory() as folder:
        say("Writing a synthetic payroll and synthetic revenue.")
        sample = write_demo(Path(folder))
        files = {"payroll": sample.payroll, "revenue": sample.revenue}
        ours = {path.name for paths in files.values() for path in paths}
        if any(input_paths(home.inbox(branch)).keys() - ours for branch in BRANCHES):
            raise UserError(
                f"{home.root} holds other input, which synthetic data would be mixed with. "
                "Give the demo a folder of its own: bi-pipeline --home data/demo demo"
            )
        home.layouts.mkdir(parents=True, exist_ok=True)
        shutil.copy(sample.layout, home.layouts)
        options = {"payroll": ReadOptions(layout=sample.layout.stem), "revenue": ReadOptions()}
        for branch, paths in files.items():
            for path in paths:
                add_file(home, load_reader(home, branch), path, options[branch], silent)
    run_months(home, sample.months, only=None, force=False)
    command = f"bi-pipeline --home {shlex.quote(str(home.root))}"
    click.echo(
        "The demo is ready. All of its people and amounts are synthetic.\n"
        f"  Open the reports:  {home.reports / 'index.html'}\n"
        f"  See the lineage:   {command} ui\n"
        f'  Ask a question:    {command} sql "select * from findings limit 5"'
    )
