"""Profiles a payroll file: finds its payrolls and their months, and caches all but the largest."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile
from bi_pipeline.month import Month
from bi_pipeline.payroll.extraction.cache import (
    CachedPayroll,
    cached_tables,
    month_digests,
    write_index,
    write_tables,
)
from bi_pipeline.payroll.extraction.loading import read_payroll
from bi_pipeline.payroll.extraction.messages import headline, month_range
from bi_pipeline.payroll.sources import recognise
from bi_pipeline.payroll.sources.base import ReadContext, ReadReport
from bi_pipeline.warehouse.database import Database, connect


def profile_file(file: InputFile, home: Home, cache_dir: Path) -> FileProfile:
    with (
        TemporaryDirectory(dir=cache_dir) as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        all_detected, notes = recognise(file, home, Path(scratch))
        payrolls, contents = [], defaultdict(list)
        for number, detected in enumerate(all_detected):
            report, months = None, {str(detected.deferred_month): file.sha256}
            if not detected.deferred_month:
                context = ReadContext(db, "profiling", Path(scratch))
                tables, report = read_payroll(detected, file, home, context)
                write_tables(db, tables, cache_dir, number)
                months = _with_rejections(month_digests(db, cached_tables(cache_dir, number)), report)
                db.execute(f"DROP SCHEMA {context.schema} CASCADE")
            notes += detected.notes
            member = detected.name if len(all_detected) > 1 else ""
            payrolls.append(
                CachedPayroll(
                    number,
                    member,
                    detected.source,
                    detected.title,
                    tuple(sorted(months)),
                    report,
                    detected.is_breakdown,
                    detected.layout_text,
                )
            )
            for month, content in months.items():
                contents[month].append((content, detected.is_breakdown))
        summary = _summary(db, payrolls, cache_dir)
    _check_month_option(file, sorted(contents))
    write_index(cache_dir, payrolls)
    reports = [(payroll, payroll.report) for payroll in payrolls if payroll.report]
    return FileProfile(
        {Month.parse(month): digest(content) for month, content in sorted(contents.items())},
        summary,
        (*(note for _, report in reports for note in report.notes), *notes),
        tuple((row.line, payroll.reason(row)) for payroll, report in reports for row in report.rejected),
        frozenset(Month.parse(month) for month, held in contents.items() if all(only for _, only in held)),
    )


def _with_rejections(months: Mapping[str, str], report: ReadReport) -> dict[str, str]:
    """Adds rejected rows to the digests. A month with only such rows is listed too, so that it fails."""
    held = {*months, *(row.month for row in report.rejected if row.month)}
    return {month: digest(months.get(month), report.rejected_in(month), report.columns) for month in held}


def _check_month_option(file: InputFile, months: Sequence[str]) -> None:
    if file.options.month and list(months) != [str(Month.parse(file.options.month))]:
        raise InputError(
            f"{file.name} says that it holds {month_range(months)}, not {file.options.month}. "
            "Leave out --month, which is for files that state none."
        )


def _summary(db: Database, payrolls: Sequence[CachedPayroll], cache_dir: Path) -> str:
    payrolls = [payroll for payroll in payrolls if not payroll.is_breakdown] or payrolls
    titles = ", ".join(dict.fromkeys(payroll.title for payroll in payrolls))
    months = month_range(sorted({month for payroll in payrolls for month in payroll.months}))
    if not all(payroll.report for payroll in payrolls):
        return f"{titles}, {months}: a large file, which is read and checked when its month is run"
    payslips = [cached_tables(cache_dir, payroll.number).payslips for payroll in payrolls]
    query = "SELECT count(*), sum(gross), sum(deductions) FROM "
    totals = [db.execute(query + table).fetchall()[0] for table in payslips]
    count, gross, deductions = map(sum, zip(*totals, strict=True))
    if payrolls[0].is_breakdown:
        return (
            f"{titles}, {months}: R$ {gross:,.2f} in {count:,} rows. It refines the items of that month's "
            "payroll, and adds no money"
        )
    return f"{titles}, {months}: {headline(count, Decimal(gross))}, R$ {deductions:,.2f} deductions"
