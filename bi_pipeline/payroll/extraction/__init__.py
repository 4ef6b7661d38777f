"""Payroll extraction: from the inbox's files to `payslips` and `payslip_items`.

The readers are imported where they are used, so that loading the definitions stays quick.
"""

from collections.abc import Sequence
from pathlib import Path

from bi_pipeline.files import write_text
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.warehouse.database import Database


def profile(file: InputFile, home: Home, cache_dir: Path) -> FileProfile:
    from bi_pipeline.payroll.extraction.profiling import profile_file

    # The cache holds hashed CPFs, so the home must have its key by now.
    return profile_file(file, home.create(), cache_dir)


def overlaps(files: Sequence[ProfiledFile]) -> list[str]:
    """What the last of these files repeats or replaces."""
    from bi_pipeline.payroll.extraction.revisions import preview_revisions

    return preview_revisions(files)


def remember(profiled: ProfiledFile, home: Home) -> list[str]:
    """Save the file's inferred layouts in the home, so that later files with their headers are read alike."""
    from bi_pipeline.payroll.extraction.cache import cached_payrolls

    notes = []
    for payroll in cached_payrolls(profiled):
        path = home.layouts / f"{payroll.source}.toml"
        if payroll.layout_text and not path.exists():
            write_text(path, payroll.layout_text)
            notes.append(f"Its layout is remembered in {path}, where you can correct it.")
    return notes


def read(file: InputFile, home: Home, db: Database, scratch: Path) -> tuple[str, list[str]]:
    """A query for a file's payslips, and notes on how it was read."""
    from bi_pipeline.payroll.extraction.monthly import read_whole
    from bi_pipeline.payroll.extraction.profiling import profile_file

    return read_whole(ProfiledFile(file, profile_file(file, home, scratch), scratch), home, db)
