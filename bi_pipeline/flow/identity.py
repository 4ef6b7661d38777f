"""Checking the CPF key before any payroll is read."""

from pathlib import Path
from tempfile import TemporaryDirectory

from bi_pipeline.cpf_key import WrongKeyError
from bi_pipeline.errors import InputError, UserError
from bi_pipeline.flow.inbox_index import files_by_arrival
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.payroll import extraction
from bi_pipeline.payroll.forgotten import REGISTER, read_register
from bi_pipeline.warehouse.catalog import open_views
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.manifests import published_months


def require_key(home: Home) -> None:
    """Raise unless the home has the key that its results were made with."""
    home.cpf_key()
    if not home.key.is_recorded:
        if published_months(home, "payroll"):
            _compare_with_published(home)
        with home.lock("home"):
            home.key.record()


def change_key(home: Home) -> None:
    """Go on under the present key, or under a new one if there is none."""
    if read_register(home):
        raise UserError(
            f"{home.root / REGISTER} knows people by the old key, so a new one would bring them back. "
            "Delete it to go on, then `bi-pipeline forget` them again."
        )
    with home.create().lock("home"):
        home.key.change()


def _compare_with_published(home: Home) -> None:
    """Version 0.1 recorded no checksum, and replaced a lost key in silence.

    Its first key is the right one, so the earliest file with CPFs must give the hashes that were published.
    """
    for file in files_by_arrival(home.inbox("payroll")):
        if (matches := _gives_published_hashes(home, file)) is False:
            raise WrongKeyError(home.key.path, f"is not the key that {file.name} was first read with")
        if matches:
            return


def _gives_published_hashes(home: Home, file: InputFile) -> bool | None:
    """None if the file cannot tell."""
    with TemporaryDirectory() as scratch, open_views(home, Path(scratch) / "spill") as db:
        hashes = read_sql(__file__, "published_cpf_hashes.sql")
        db.execute(f"CREATE TEMP TABLE published AS {hashes}", [file.name, file.sha256])
        if not db.execute("FROM published LIMIT 1").fetchall():
            return None
        try:
            payslips, _ = extraction.read(file, home, db, Path(scratch))
        except InputError:
            return None
        common = f"FROM ({payslips}) SEMI JOIN published USING (person_key) LIMIT 1"
        return bool(db.execute(common).fetchall())
