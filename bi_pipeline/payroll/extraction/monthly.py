"""Extracting one month from the files that cover it, or all months from one file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pyarrow as pa

from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.intake.ledger import Ledger, rejection_message
from bi_pipeline.payroll.extraction import accounts
from bi_pipeline.payroll.extraction.assembly import Loaded, assemble_items, assemble_payslips
from bi_pipeline.payroll.extraction.payrolls import load, payrolls_of
from bi_pipeline.payroll.extraction.wording import headline
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline.payroll.sources.part import Stage
from bi_pipeline.step import RejectedRowsError, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.payslips import PAYROLL_FILES, PAYSLIP_ITEMS, PAYSLIPS


def extract_month(home: Home, rubrics: RubricTable, context: StepContext) -> StepOutput:
    db, month = context.db, str(context.month)
    loaded = list(
        _load_all(context.inputs, month, home, Stage(db, "payroll", context.scratch, context.progress))
    )
    notes = assemble_payslips(db, loaded, month)
    loaded = _forgive_replaced(db, loaded, month)
    rejected = _rejected(home, loaded, month)
    ledgers = [accounts.ledger_of(db, part, each, month) for part, each in enumerate(loaded)]
    items = assemble_items(db, loaded, rubrics)
    totals, unknown = accounts.totals_of(db), accounts.unknown_rubrics(db)
    notes += _reading_notes(context.inputs, loaded)
    if unknown:
        notes.append(accounts.unknown_note(unknown))
    if rejected:
        notes.append(f"Rejected rows left out, as intake.max_rejected_rows allows: {len(rejected):,}.")
    return StepOutput(
        tables={
            PAYSLIPS: "FROM assembled",
            PAYSLIP_ITEMS: items,
            PAYROLL_FILES: _files(db, loaded, ledgers),
            REJECTED_ROWS: pa.table([*zip(*rejected, strict=True)] or [()] * 3, ["file", "line", "reason"]),
        },
        metadata={
            "headline": headline(totals.payslips, totals.gross),
            "payslips": totals.payslips,
            "gross": float(totals.gross),
            "deductions": float(totals.deductions),
            "unknown_rubrics": len(unknown),
            "rejected_rows": len(rejected),
        },
        notes=notes,
        checks=[
            accounts.check_rows("rows_reconcile", ledgers),
            accounts.check_money("money_reconciles", db, totals),
        ],
    )


def read_whole(profiled: ProfiledFile, home: Home, db: Database) -> tuple[str, list[str]]:
    """A query for the payslips of every month of a file, and notes on how it was read."""
    loaded = list(_load_all([profiled], None, home, Stage(db, "payroll", profiled.cache_dir)))
    left_out = [
        f"{name}, line {line} is left out: {why}." for name, line, why in _rejected(home, loaded, None)
    ]
    notes = [*_reading_notes([profiled], loaded), *assemble_payslips(db, loaded, None), *left_out]
    return "FROM assembled", notes


def _load_all(files: Sequence[ProfiledFile], month: str | None, home: Home, stage: Stage) -> Iterator[Loaded]:
    """Each payroll that covers the month, in order of arrival and in a schema of its own."""
    for place, profiled in enumerate(files):
        for payroll in payrolls_of(profiled):
            if month is None or month in payroll.months:
                own = replace(stage, schema=f"{stage.schema}_{place}_{payroll.number}")
                yield Loaded(profiled.file, payroll, load(profiled, payroll, home, own), own.schema)


def _reading_notes(files: Sequence[ProfiledFile], loaded: Sequence[Loaded]) -> list[str]:
    of_profiles = [note for profiled in files for note in profiled.profile.notes]
    return list(dict.fromkeys([*of_profiles, *(note for each in loaded for note in each.reading.notes)]))


def _forgive_replaced(db: Database, loaded: Sequence[Loaded], month: str) -> list[Loaded]:
    """The bad rows of a file must not stop a month for which a mended file has replaced it whole."""
    forgiven = list(loaded)
    for (part,) in db.execute("SELECT part FROM replaced EXCEPT SELECT part FROM ids").fetchall():
        reading = loaded[part].reading
        bad = set(reading.rejected_in(month))
        changes = {
            "rejected": tuple(row for row in reading.rejected if row not in bad),
            "skipped": reading.skipped | {accounts.REPLACED: len(bad)},
        }
        forgiven[part] = replace(loaded[part], reading=reading.model_copy(update=changes))
    return forgiven


def _rejected(home: Home, loaded: Sequence[Loaded], month: str | None) -> list[tuple[str, int, str]]:
    rows = [
        (each.file.name, row.line, each.payroll.reason(row))
        for each in loaded
        for row in each.reading.rejected_in(month)
    ]
    if message := rejection_message(rows, home.settings.intake):
        raise RejectedRowsError(message, rows)
    return rows


def _files(db: Database, loaded: Sequence[Loaded], ledgers: Sequence[Ledger]) -> pa.Table:
    rows = []
    for file in dict.fromkeys(each.file for each in loaded):
        parts = [part for part, each in enumerate(loaded) if each.file == file]
        ledger = sum((ledgers[part] for part in parts), Ledger())
        rows.append(
            {
                "file": file.name,
                "sha256": file.sha256,
                "source": ", ".join(dict.fromkeys(loaded[part].payroll.source for part in parts)),
                "fields": sorted(
                    set.intersection(*(accounts.fields_of(db, part, loaded[part]) for part in parts))
                ),
                "lines_read": ledger.read,
                "lines_loaded": ledger.loaded,
                "lines_skipped": sum(ledger.skipped.values()),
                "lines_rejected": len(ledger.rejected),
                "skip_reasons": ledger.skip_reasons,
            }
        )
    return pa.Table.from_pylist(rows)
