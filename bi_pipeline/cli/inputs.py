"""`add` and `read`: handing files to the pipeline, and seeing how it understands them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import (
    pass_home,
    print_csv,
    read_options,
    say,
    stream,
    warn_if_public,
    warn_of_expired_law,
)
from bi_pipeline.errors import InputError, UserError

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.intake.inputs import InputFile, ReadOptions


@click.command()
@click.argument("kind", type=click.Choice(["payroll", "revenue", "registry"]))
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@read_options
@pass_home
def add(home: "Home", kind: str, paths: tuple[Path, ...], options: "ReadOptions") -> None:
    """Recognise files and copy them to the inbox.

    A folder stands for the files in it. A file that cannot be read is named and left out.

    A registry is a list of deaths, CEAF, any table of people, or a watch list of rubrics. Its --month says
    from when it counts.
    """
    from bi_pipeline.cli.progress import show_progress

    warn_if_public(home.create())
    sound = []
    for path in _files(paths):
        try:
            sound.append(
                _add_registry(home, path, options) if kind == "registry" else _add(home, kind, path, options)
            )
        except InputError as error:
            say(f"Error: {error}\n{path.name} was not added.")
            sound.append(False)
        show_progress()("")
    if any(sound) and home.dagster.exists():
        from bi_pipeline.defs.status import report_inbox

        report_inbox(home, "payroll" if kind == "registry" else kind)
    if not all(sound):
        raise SystemExit(1)
    say("Next: bi-pipeline run")


def _add_registry(home: "Home", path: Path, options: "ReadOptions") -> bool:
    from bi_pipeline.flow.registries import add_registry

    summary, notes = add_registry(home, path, options)
    click.echo(f"{path.name}: {summary}")
    for note in notes:
        say(f"  {note}")
    return True


def _files(paths: tuple[Path, ...]) -> Iterator[Path]:
    from bi_pipeline.flow.inbox_files import document_names, input_paths

    for path in paths:
        files = list(input_paths(path).values()) if path.is_dir() else [path]
        if path.is_dir() and (documents := document_names(path)):
            say(f"Ignored, as not input: {', '.join(documents)}.")
        if not files:
            raise UserError(f"The folder {path} has no input files.")
        yield from files


def _add(home: "Home", branch: str, path: Path, options: "ReadOptions") -> bool:
    """Add a file, say what was read, and return whether it can be run as it is."""
    from bi_pipeline.cli.progress import show_progress
    from bi_pipeline.flow.adding import add_file
    from bi_pipeline.flow.readers import load_reader
    from bi_pipeline.intake.ledger import rejection_message

    # The reader is loaded afresh, since the last file may have left a layout.
    added = add_file(home, load_reader(home, branch), path, options, show_progress())
    profile = added.profiled.profile
    click.echo(f"{path.name}: {profile.summary}")
    for note in (*profile.notes, *added.notes):
        say(f"  {note}")
    rejected = [(path.name, line, reason) for line, reason in profile.rejected]
    if message := rejection_message(rejected, home.settings.intake):
        say(f"Error: {message}\nThe file is in the inbox. Add it again, mended and under the same name.")
    if branch == "payroll":
        warn_of_expired_law(home, profile.months)
    return not message


@click.command()
@click.argument("branch", type=click.Choice(["payroll", "revenue"]))
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@read_options
@pass_home
def read(home: "Home", branch: str, file: Path, options: "ReadOptions") -> None:
    """Print a file as it is understood, as CSV. Stores nothing."""
    from bi_pipeline.intake.inputs import InputFile

    (_read_payroll if branch == "payroll" else _read_revenue)(home, InputFile(file, options))


def _read_payroll(home: "Home", file: "InputFile") -> None:
    from bi_pipeline.payroll import extraction
    from bi_pipeline.warehouse.database import connect

    with (
        tempfile.TemporaryDirectory() as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        query, notes = extraction.read(file, home, db, Path(scratch))
        for note in notes:
            say(note)
        print_csv(*stream(db, query))


def _read_revenue(home: "Home", file: "InputFile") -> None:
    from bi_pipeline.revenue import extraction

    frame, notes = extraction.read(file, home)
    for note in notes:
        say(note)
    if frame["count"].isna().all():
        frame = frame.drop(columns="count")
    print_csv(list(frame.columns), frame.astype(object).where(frame.notna(), None).itertuples(index=False))
