"""`ui` and `worker`: the commands that keep running."""

import socket
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import pass_home, say, warn_if_public

if TYPE_CHECKING:
    from bi_pipeline.home import Home


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True, help="The port.")
@pass_home
def ui(home: "Home", port: int) -> None:
    """Start the Dagster UI on loopback, with the schedule and the inbox sensor."""
    from bi_pipeline.defs.server import serve_ui

    warn_if_public(home.create())
    serve_ui(home, port, say)


@click.command()
@click.option("--name", default=socket.gethostname, help="A name of its own. Default: the host's.")
@click.option("--concurrency", type=click.IntRange(1), default=1, show_default=True, help="Assets at a time.")
@pass_home
def worker(home: "Home", name: str, concurrency: int) -> None:
    """Work for a cluster, on a machine that has the home mounted."""
    from bi_pipeline.defs.cluster import serve_worker

    serve_worker(home, name, concurrency)
