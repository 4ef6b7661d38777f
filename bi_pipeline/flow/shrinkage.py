"""Noticing that new input would take much of a published payroll away, as a file that was cut short does."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.month import Month
from bi_pipeline.payroll.rubrics import load_rubrics
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.manifests import PUBLISHED, Manifest, month_folder
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS


def shrinking_months(home: Home, files: Sequence[ProfiledFile], months: Iterable[Month]) -> dict[Month, str]:
    """Those of `months` that would lose over a third of their published payslips, each with a sentence."""
    shrinking = {}
    for month in months:
        published = _published_payslips(home, month)
        inputs = [file for file in files if month in file.profile.months]
        # A month with no input left is never run again, so it loses nothing.
        left = _count_payslips(home, inputs, month) if published and inputs else None
        if left is not None and 3 * (published - left) > published:
            shrinking[month] = f"it would leave {month} with {left:,} of its {published:,} published payslips"
    return shrinking


def _published_payslips(home: Home, month: Month) -> int:
    manifest = Manifest.load(month_folder(home, "payroll", month) / PUBLISHED)
    tables = [table for tables in manifest.results.values() for table in tables] if manifest else []
    return sum(table.rows for table in tables if table.name == PAYSLIPS.name)


def _count_payslips(home: Home, files: Sequence[ProfiledFile], month: Month) -> int | None:
    """None if the month cannot be read, in which case its run will fail and replace nothing."""
    from bi_pipeline.payroll.extraction.monthly import extract_month

    with (
        TemporaryDirectory(dir=home.root / "cache") as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        try:
            output = extract_month(StepContext(month, db, Path(scratch), files), home, load_rubrics(home))
        except InputError:
            return None
        [(count,)] = db.execute(f"SELECT count(*) FROM ({output.tables[PAYSLIPS]})").fetchall()
        return int(count)
