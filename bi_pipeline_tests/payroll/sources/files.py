"""Helpers that write small payroll files and extract a month from them, without running the pipeline."""

import tempfile
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from bi_pipeline.intake.inputs import InputFile, ProfiledFile, ReadOptions
from bi_pipeline.month import Month
from bi_pipeline.payroll.extraction.monthly import extract_month
from bi_pipeline.payroll.extraction.profiling import profile_file
from bi_pipeline.payroll.rubrics import load_rubrics
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.parquet import scan, write_table

PLAIN = "month,person_id,category,gross,deductions"
BY_ITEM = "month,person_id,category,rubric,kind,amount"
_DUCKDB = connect(threads=1)


@dataclass
class ExtractedMonth:
    output: StepOutput
    folder: Path

    def rows(self, columns, table="payslips", rest="ORDER BY ALL"):
        """Rows with their money as text, so that a test states it to the cent."""
        rows = _DUCKDB.sql(f"SELECT {columns} FROM ({scan([self.folder / table])}) {rest}").fetchall()
        return [tuple(str(cell) if isinstance(cell, Decimal) else cell for cell in row) for row in rows]

    @property
    def totals(self):
        return self.rows("count(*), sum(gross), sum(deductions)")[0]

    @property
    def notes(self):
        return "\n".join(self.output.notes)


def write(home, name, *lines, encoding="utf-8"):
    """A file beside the home."""
    path = home.root.parent / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
    return path


def write_zip(home, name, members):
    path = home.root.parent / name
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return path


def write_layout(home, name, text):
    home.layouts.mkdir(exist_ok=True)
    (home.layouts / f"{name}.toml").write_text(f'branch = "payroll"\n{text}', encoding="utf-8")


def profile(home, path, **options):
    file, cache_dir = InputFile(path, ReadOptions(**options)), Path(tempfile.mkdtemp(dir=home.root.parent))
    return ProfiledFile(file, profile_file(file, home.create(), cache_dir), cache_dir)


def extract(home, *files, month=None, failing=(), **options):
    """One month, the last by default, of these paths or profiled files in order of arrival."""
    profiled = [file if isinstance(file, ProfiledFile) else profile(home, file, **options) for file in files]
    month = Month.parse(month) if month else max(profiled[-1].profile.months)
    folder = Path(tempfile.mkdtemp(dir=home.root.parent))
    with _empty_database(folder.name) as db:
        output = extract_month(StepContext(month, db, folder, profiled), home, load_rubrics(home))
        for table, rows in output.tables.items():
            write_table(db, table, rows, month, folder / table.name)
    assert [check.name for check in output.checks if not check.passed] == list(failing)
    return ExtractedMonth(output, folder)


@contextmanager
def _empty_database(name):
    """Attaching an empty database is much quicker than starting DuckDB."""
    with _DUCKDB.cursor() as db:
        db.execute(f"ATTACH ':memory:' AS {name}; USE {name}")
        yield db
    _DUCKDB.execute(f"DETACH {name}")


def tolerant(home):
    return home.with_options({"intake": {"max_rejected_rows": 100}})
