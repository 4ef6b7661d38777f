"""A recognised payroll in DuckDB, and as the Parquet files in which a profile keeps it."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ProfiledFile
from bi_pipeline.intake.rows import Skip
from bi_pipeline.payroll.sources import recognise
from bi_pipeline.payroll.sources.part import Part, Reading, Rejection, Stage
from bi_pipeline.step import RejectedRowsError
from bi_pipeline.warehouse.database import Database, literal
from bi_pipeline.warehouse.parquet import scan

_TABLES = ("payslips", "items", "rubrics")
_RECORD = "payrolls.json"
_TOO_MANY_FOR_CHANCE = 10


@dataclass(frozen=True)
class Payroll:
    """One payroll of a file, as its profile found it."""

    number: int
    member: str
    """Its name inside an archive or workbook that holds others; else empty."""
    source: str
    title: str
    months: tuple[str, ...]
    reading: Reading | None
    """None for a payroll so large that it is read only when its month is run."""

    def place(self, file: InputFile) -> str:
        return f"{file.name}/{self.member}" if self.member else file.name

    def reason(self, row: Rejection) -> str:
        return f"in {self.member}, {row.reason}" if self.member else row.reason


_PAYROLLS = TypeAdapter(list[Payroll])


def read_part(part: Part, file: InputFile, home: Home, stage: Stage) -> Reading:
    stage.db.execute(f"CREATE SCHEMA {stage.schema}")
    stage.db.execute("SET VARIABLE cpf_key = ?", [home.cpf_key()])
    reading = part.read(stage)
    if not stage.db.execute(f"SELECT 1 FROM {stage.schema}.payslips LIMIT 1").fetchall():
        if not reading.rejected:
            raise InputError(f"{part.members[0]} holds no payslip. Export it again.")
        first = reading.rejected[0]
        raise RejectedRowsError(
            f"{part.members[0]}: no payslip can be read, starting at line {first.line}: {first.reason}. "
            "Mend the file, or the layout that it is read with.",
            [(file.name, row.line, row.reason) for row in reading.rejected],
        )
    _refuse_doubled(part, reading, stage)
    return reading


def _refuse_doubled(part: Part, reading: Reading, stage: Stage) -> None:
    """Refuse a payroll that was appended to itself. Hashes that all come in pairs cancel out."""
    is_named = "person_key" in reading.columns
    if not is_named and reading.skipped.get(Skip.HEADER, 0) < 2:
        return  # Equal rows are then different people.
    payslips = f"{stage.schema}.payslips"
    content = f"gross, deductions, {'person_id' if is_named else 'category'}"
    if reading.rubrics == "rows":
        payslips, content = f"{payslips} JOIN {stage.schema}.items USING (slip)", "slip, item, amount"
    doubled = stage.db.execute(f"""
        SELECT month FROM (SELECT month, agency, hash({content}) AS content FROM {payslips})
        GROUP BY month, agency
        HAVING bit_xor(content) = 0 AND approx_count_distinct(content) >= {_TOO_MANY_FOR_CHANCE}
        ORDER BY month
    """).fetchall()
    if doubled:
        raise InputError(
            f"{part.members[0]} has every row of an agency twice in {doubled[0][0]}, as happens when an "
            "export is appended to itself. Export it again, or delete the second copy."
        )


def keep(stage: Stage, folder: Path, number: int) -> dict[str, str]:
    """Write a payroll that has been read, and return a digest of each of its months."""
    for table in _TABLES:
        stage.db.execute(f"COPY (FROM {stage.schema}.{table}) TO {literal(_path(folder, number, table))}")
    payslips, items, rubrics = (f"({scan([_path(folder, number, table)])})" for table in _TABLES)
    rows = stage.db.execute(f"""
        SELECT month, count(*), sum(hash(p)), sum(items) FROM {payslips} p LEFT JOIN (
            SELECT slip, sum(hash(slip, amount, rubric, name, heading, kind)) AS items
            FROM {items} JOIN {rubrics} USING (item) GROUP BY slip
        ) USING (slip) GROUP BY month ORDER BY month
    """).fetchall()
    return {month: digest(content) for month, *content in rows}


def save_record(folder: Path, payrolls: list[Payroll]) -> None:
    (folder / _RECORD).write_bytes(_PAYROLLS.dump_json(payrolls))


def payrolls_of(profiled: ProfiledFile) -> list[Payroll]:
    return _PAYROLLS.validate_json((profiled.cache_dir / _RECORD).read_bytes())


def open_kept(db: Database, schema: str, folder: Path, payroll: Payroll) -> None:
    db.execute(f"CREATE SCHEMA {schema}")
    for table in _TABLES:
        db.execute(f"CREATE VIEW {schema}.{table} AS {scan([_path(folder, payroll.number, table)])}")


def load(profiled: ProfiledFile, payroll: Payroll, home: Home, stage: Stage) -> Reading:
    """Put a profiled payroll on a stage, reading it now if the profile did not."""
    if payroll.reading:
        open_kept(stage.db, stage.schema, profiled.cache_dir, payroll)
        return payroll.reading
    parts, _ = recognise(profiled.file, home, stage.scratch)
    reading = read_part(parts[payroll.number], profiled.file, home, stage)
    query = f"SELECT month, min(line) FROM {stage.schema}.payslips GROUP BY month ORDER BY 2"
    for month, line in stage.db.execute(query).fetchall():
        if month not in payroll.months:
            raise InputError(
                f"{payroll.place(profiled.file)}, line {line}: {month} starts here. "
                "A file this large must hold one month: split it at that line."
            )
    return reading


def _path(folder: Path, number: int, table: str) -> Path:
    return folder / f"{number}-{table}.parquet"
