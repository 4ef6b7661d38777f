"""A first look at a payroll file, which reads all but the largest to the end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile
from bi_pipeline.month import Month
from bi_pipeline.payroll.extraction.payrolls import Payroll, keep, open_kept, read_part, save_record
from bi_pipeline.payroll.extraction.wording import headline, span
from bi_pipeline.payroll.sources import recognise
from bi_pipeline.payroll.sources.part import Reading, Stage
from bi_pipeline.warehouse.database import Database, connect

_NAMED_MEMBERS = 5


def profile_file(file: InputFile, home: Home, kept: Path) -> FileProfile:
    with (
        TemporaryDirectory(dir=kept) as scratch,
        connect(Path(scratch) / "spill", home.settings.run.memory_gib) as db,
    ):
        parts, others = recognise(file, home, Path(scratch))
        payrolls, contents = [], defaultdict(list)
        for number, part in enumerate(parts):
            reading, months = None, {str(part.deferred_month): file.sha256}
            if not part.deferred_month:
                stage = Stage(db, "being_read", Path(scratch))
                reading = read_part(part, file, home, stage)
                months = _with_rejections(keep(stage, kept, number), reading)
                db.execute(f"DROP SCHEMA {stage.schema} CASCADE")
            member = part.name if len(parts) > 1 else ""
            payrolls.append(Payroll(number, member, part.source, part.title, tuple(sorted(months)), reading))
            for month, content in months.items():
                contents[month].append(content)
        summary = _summary(db, payrolls, kept)
    _check_month_option(file, sorted(contents))
    save_record(kept, payrolls)
    readings = [(payroll, payroll.reading) for payroll in payrolls if payroll.reading]
    return FileProfile(
        {Month.parse(month): digest(content) for month, content in sorted(contents.items())},
        summary,
        (*(note for _, reading in readings for note in reading.notes), *_left_out(others)),
        tuple((row.line, payroll.reason(row)) for payroll, reading in readings for row in reading.rejected),
    )


def _with_rejections(months: Mapping[str, str], reading: Reading) -> dict[str, str]:
    """Digests that cover rejected rows too. A month that has only those must stop, not seem to lack input."""
    held = {*months, *(row.month for row in reading.rejected if row.month)}
    return {month: digest(months.get(month), reading.rejected_in(month), reading.columns) for month in held}


def _check_month_option(file: InputFile, months: Sequence[str]) -> None:
    if file.options.month and list(months) != [str(Month.parse(file.options.month))]:
        raise InputError(
            f"{file.name} says that it holds {span(months)}, not {file.options.month}. "
            "Leave out --month, which is for files that state none."
        )


def _summary(db: Database, payrolls: Sequence[Payroll], kept: Path) -> str:
    titles = ", ".join(dict.fromkeys(payroll.title for payroll in payrolls))
    months = span(sorted({month for payroll in payrolls for month in payroll.months}))
    if not all(payroll.reading for payroll in payrolls):
        return f"{titles}, {months}: a large file, which is read and checked when its month is run"
    totals = [_totals(db, kept, payroll) for payroll in payrolls]
    count, gross, deductions = map(sum, zip(*totals, strict=True))
    return f"{titles}, {months}: {headline(count, Decimal(gross))}, R$ {deductions:,.2f} deductions"


def _totals(db: Database, kept: Path, payroll: Payroll) -> tuple[Any, ...]:
    schema = f"payroll_{payroll.number}"
    open_kept(db, schema, kept, payroll)
    return db.execute(f"SELECT count(*), sum(gross), sum(deductions) FROM {schema}.payslips").fetchall()[0]


def _left_out(labels: Sequence[str]) -> list[str]:
    more = f" and {len(labels) - _NAMED_MEMBERS:,} more" if len(labels) > _NAMED_MEMBERS else ""
    return [f"Left out, as no layout reads it: {', '.join(labels[:_NAMED_MEMBERS])}{more}."] if labels else []
