"""Loads a payroll into DuckDB, from its file or from the cache, and refuses one that is empty or doubled."""

from dataclasses import dataclass, replace

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ProfiledFile
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.payroll.extraction.cache import CachedPayroll, cached_tables
from bi_pipeline.payroll.forgotten import pseudonymise
from bi_pipeline.payroll.sources import recognise
from bi_pipeline.payroll.sources.base import DetectedPayroll, PayrollTables, ReadContext, ReadReport
from bi_pipeline.step import RejectedRowsError
from bi_pipeline.warehouse.database import Database

# With fewer distinct rows than this, each may occur twice by chance.
_MIN_DOUBLED_ROWS = 10


@dataclass(frozen=True)
class LoadedPayroll:
    """One source's payslips and items, ready to be merged with those of the month's other payrolls."""

    file: InputFile
    payroll: CachedPayroll
    tables: PayrollTables
    report: ReadReport


def load_payroll(
    profiled: ProfiledFile, payroll: CachedPayroll, home: Home, context: ReadContext
) -> LoadedPayroll:
    """A payroll from the cache, or from its file if it was too large to read during profiling."""
    file = profiled.file
    if payroll.report:
        return LoadedPayroll(file, payroll, cached_tables(profiled.cache_dir, payroll.number), payroll.report)
    detected, _ = recognise(file, home, context.scratch)
    tables, report = read_payroll(detected[payroll.number], file, home, context)
    query = f"SELECT month, min(line) FROM {tables.payslips} GROUP BY month ORDER BY 2"
    for month, line in context.db.execute(query).fetchall():
        if month not in payroll.months:
            raise InputError(
                f"{payroll.label(file)}, line {line}: {month} starts here. "
                "A file this large must hold one month: split it at that line."
            )
    return LoadedPayroll(file, payroll, tables, report)


def read_payroll(
    detected: DetectedPayroll, file: InputFile, home: Home, context: ReadContext
) -> tuple[PayrollTables, ReadReport]:
    """Read a payroll from its file, into a new schema named `context.schema`."""
    db, label = context.db, detected.members[0]
    db.execute(f"CREATE SCHEMA {context.schema}")
    db.execute("SET VARIABLE cpf_key = ?", [home.cpf_key()])
    tables, report = detected.read(context)
    if not db.execute(f"SELECT 1 FROM {tables.payslips} LIMIT 1").fetchall():
        if not report.rejected:
            raise InputError(f"{label} holds no payslip. Export it again.")
        first = report.rejected[0]
        raise RejectedRowsError(
            f"{label}: no payslip can be read, starting at line {first.line}: {first.reason}. "
            "Mend the file, or the layout that it is read with.",
            [(file.name, row.line, row.reason) for row in report.rejected],
        )
    _refuse_doubled(db, tables, report, label)
    return replace(tables, payslips=pseudonymise(db, tables.payslips, home)), report


def _refuse_doubled(db: Database, tables: PayrollTables, report: ReadReport, label: str) -> None:
    """Refuse a payroll that was appended to itself: the XOR of its rows' hashes is then zero."""
    is_named = "person_key" in report.columns
    if not is_named and report.skipped.get(SkipReason.HEADER, 0) < 2:
        return  # Equal rows are then different people.
    rows = tables.payslips
    content = f"gross, deductions, {'person_id' if is_named else 'category'}"
    if report.rubrics == "rows":
        rows = f"{tables.payslips} JOIN {tables.items} USING (payslip_number)"
        content = "payslip_number, rubric_number, amount"
    doubled = db.execute(f"""
        SELECT month FROM (SELECT month, agency, hash({content}) AS content FROM {rows})
        GROUP BY month, agency
        HAVING bit_xor(content) = 0 AND approx_count_distinct(content) >= {_MIN_DOUBLED_ROWS}
        ORDER BY month
    """).fetchall()
    if doubled:
        raise InputError(
            f"{label} has every row of an agency twice in {doubled[0][0]}, as happens when an "
            "export is appended to itself. Export it again, or delete the second copy."
        )
