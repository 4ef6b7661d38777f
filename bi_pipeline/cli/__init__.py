"""The `bi-pipeline` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import io
import os
import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bi_pipeline import __version__
from bi_pipeline.cli import (
    backtest,
    budget,
    cases,
    common,
    demo,
    forecast,
    inputs,
    privacy,
    run,
    serve,
    sql,
    status,
)

if TYPE_CHECKING:
    from bi_pipeline.home import Home


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, such as `head`, has all that it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            from bi_pipeline.flow.faults import explain

            if explained := explain(error):
                raise click.ClickException(str(explained)) from None
            raise


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.option(
    "--home",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder of inputs and results. Default: BI_PIPELINE_HOME, else ./data.",
)
@click.version_option(__version__)
@click.pass_context
def main(context: click.Context, home: Path | None) -> None:
    """Audit a monthly payroll and forecast revenue. Start with `bi-pipeline demo`."""
    if sys.platform == "win32":
        raise click.ClickException(
            "bi-pipeline does not run on Windows itself. Install WSL, with `wsl --install` in PowerShell, "
            "and follow the README inside it."
        )
    common.collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # For a terminal or a pipe that lacks accents.

    @cache
    def open_home() -> "Home":
        from bi_pipeline.home import Home

        return Home.open(home)

    context.obj = open_home


for _command in (
    *(demo.demo, inputs.add, inputs.read, run.run, status.status, serve.ui, serve.worker),
    *(sql.sql, cases.cases, privacy.remove, privacy.forget),
    *(forecast.forecast, backtest.backtest, budget.budget),
):
    main.add_command(_command)
