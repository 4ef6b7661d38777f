"""Lists the public names: commands, flags, settings, asset keys and columns.

At a release, `python -m bi_pipeline_tests.interface` rewrites `released_interface.txt`.
"""

import tempfile
from pathlib import Path

import click

from bi_pipeline.cli import main
from bi_pipeline.defs.factory import build_definitions
from bi_pipeline.home import Home
from bi_pipeline.payroll.audit.facts import PAYSLIP_FACTS
from bi_pipeline.settings import Settings
from bi_pipeline.warehouse.tables import public_tables

RELEASED = Path(__file__).with_name("released_interface.txt")


def public_names():
    """Each name as a pair, such as `("table findings", "reason")`."""
    yield from _commands(main, "bi-pipeline")
    for name, value in Settings().model_dump().items():
        yield from ((f"settings {name}", key) for key in (value if isinstance(value, dict) else ["."]))
    for table in [*public_tables(), PAYSLIP_FACTS]:
        yield from ((f"table {table.name}", column.name) for column in table.columns)
    with tempfile.TemporaryDirectory() as home:
        definitions = build_definitions(Home.open(home))
        yield from (("assets", spec.key.to_user_string()) for spec in definitions.resolve_all_asset_specs())
        for kind in ("jobs", "schedules", "sensors"):
            yield from ((kind, each.name) for each in getattr(definitions, kind))


def released_names():
    lines = (line.split(": ") for line in RELEASED.read_text().splitlines())
    return {(owner, name) for owner, names in lines for name in names.split()}


def _commands(command, path):
    yield f"command {path}", "."
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            yield from ((f"command {path}", flag) for flag in [*parameter.opts, *parameter.secondary_opts])
    for name, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{path} {name}")


if __name__ == "__main__":
    by_owner = {}
    for owner, name in sorted(set(public_names())):
        by_owner.setdefault(owner, []).append(name)
    RELEASED.write_text("".join(f"{owner}: {' '.join(names)}\n" for owner, names in by_owner.items()))
