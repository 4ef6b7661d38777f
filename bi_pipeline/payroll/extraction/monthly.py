"""Extracts one month from the files that cover it, or all months from one file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pyarrow as pa

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.intake.ledger import LineCounts, rejection_message
from bi_pipeline.payroll.extraction.breakdowns import apply_breakdowns
from bi_pipeline.payroll.extraction.cache import cached_payrolls
from bi_pipeline.payroll.extraction.coverage import (
    available_fields,
    unclassified_share,
    unknown_rubrics,
    unknown_rubrics_note,
)
from bi_pipeline.payroll.extraction.loading import LoadedPayroll, load_payroll
from bi_pipeline.payroll.extraction.merge import merge_items, merge_payslips
from bi_pipeline.payroll.extraction.messages import headline
from bi_pipeline.payroll.extraction.reconciliation import (
    check_money,
    check_rows,
    count_breakdown_lines,
    count_lines,
    payslip_totals,
    skip_replaced_rejections,
)
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline.payroll.sources.base import ReadContext
from bi_pipeline.step import RejectedRowsError, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.payslips import PAYROLL_FILES, PAYSLIP_ITEMS, PAYSLIPS


def extract_month(context: StepContext, home: Home, rubrics: RubricTable) -> StepOutput:
    db, month = context.db, str(context.month)
    read_context = ReadContext(db, "payroll", context.scratch, context.progress)
    tables = list(_load_payrolls(context.inputs, month, home, read_context))
    _refuse_breakdowns_alone(tables)
    loaded, breakdown_notes = apply_breakdowns(db, tables, month, rubrics)
    breakdowns = [each for each in tables if each.payroll.is_breakdown]
    payslips = merge_payslips(db, loaded, month)
    loaded = skip_replaced_rejections(db, loaded, payslips, month)
    rejected = _tolerated_rejections(home, [*loaded, *breakdowns], month)
    line_counts = [count_lines(db, number, each, payslips, month) for number, each in enumerate(loaded)]
    line_counts += [count_breakdown_lines(db, each, month) for each in breakdowns]
    items = merge_items(db, loaded, payslips.ids, rubrics)
    totals, unknown = payslip_totals(db, payslips), unknown_rubrics(db, items.rubrics)
    notes = [*payslips.notes, *_reader_notes(context.inputs, loaded), *breakdown_notes]
    if unknown:
        notes.append(unknown_rubrics_note(unknown))
    if 0.0005 < (share := unclassified_share(db, items.rubrics)) < 1:
        notes.append(f"{share:.1%} of the earnings have no class, so no trail takes them for regular pay.")
    if rejected:
        notes.append(f"Rejected rows left out, as intake.max_rejected_rows allows: {len(rejected):,}.")
    return StepOutput(
        tables={
            PAYSLIPS: payslips.query,
            PAYSLIP_ITEMS: items.query,
            PAYROLL_FILES: _payroll_files(db, items.rubrics, [*loaded, *breakdowns], line_counts),
            REJECTED_ROWS: pa.table([*zip(*rejected, strict=True)] or [()] * 3, ["file", "line", "reason"]),
        },
        metadata={
            "headline": headline(totals.payslips, totals.gross),
            "payslips": totals.payslips,
            "gross": float(totals.gross),
            "deductions": float(totals.deductions),
            "unknown_rubrics": len(unknown),
            "unclassified_share": round(share, 4),
            "rejected_rows": len(rejected),
        },
        notes=notes,
        checks=[check_rows(line_counts), check_money(db, items.rubrics, totals)],
    )


def read_whole(profiled: ProfiledFile, home: Home, db: Database) -> tuple[str, list[str]]:
    """A query for the payslips of every month of a file, and notes on how it was read."""
    context = ReadContext(db, "payroll", profiled.cache_dir)
    tables = list(_load_payrolls([profiled], None, home, context))
    _refuse_breakdowns_alone(tables)
    loaded = [each for each in tables if not each.payroll.is_breakdown]
    rejected = _tolerated_rejections(home, loaded, None)
    left_out = [f"{name}, line {line} is left out: {reason}." for name, line, reason in rejected]
    payslips = merge_payslips(db, loaded, None)
    return payslips.query, [*_reader_notes([profiled], loaded), *payslips.notes, *left_out]


def _load_payrolls(
    files: Sequence[ProfiledFile], month: str | None, home: Home, context: ReadContext
) -> Iterator[LoadedPayroll]:
    """Each payroll that covers the month, in order of arrival."""
    for index, profiled in enumerate(files):
        for payroll in cached_payrolls(profiled):
            if month is None or month in payroll.months:
                schema = f"{context.schema}_{index}_{payroll.number}"
                yield load_payroll(profiled, payroll, home, replace(context, schema=schema))


def _refuse_breakdowns_alone(tables: Sequence[LoadedPayroll]) -> None:
    if not all(each.payroll.is_breakdown for each in tables):
        return
    raise InputError(
        f"{tables[0].file.name} has no salary, gross or net, so it is taken for the breakdown of a payroll. "
        "Add it together with that payroll. If it is a payroll itself, add it and delete the key breakdown "
        "from its layout."
    )


def _reader_notes(files: Sequence[ProfiledFile], loaded: Sequence[LoadedPayroll]) -> list[str]:
    from_profiling = [note for profiled in files for note in profiled.profile.notes]
    return list(dict.fromkeys([*from_profiling, *(note for each in loaded for note in each.report.notes)]))


def _tolerated_rejections(
    home: Home, loaded: Sequence[LoadedPayroll], month: str | None
) -> list[tuple[str, int, str]]:
    """The file, line and reason of each rejected row. Raises if the settings allow fewer."""
    rows = [
        (each.file.name, row.line, each.payroll.reason(row))
        for each in loaded
        for row in each.report.rejected_in(month)
    ]
    if message := rejection_message(rows, home.settings.intake):
        raise RejectedRowsError(message, rows)
    return rows


def _payroll_files(
    db: Database, rubrics: str, loaded: Sequence[LoadedPayroll], line_counts: Sequence[LineCounts]
) -> pa.Table:
    """The rows of the table `payroll_files`."""
    rows = []
    for file in dict.fromkeys(each.file for each in loaded):
        numbers = [number for number, each in enumerate(loaded) if each.file == file]
        lines = sum((line_counts[number] for number in numbers), LineCounts())
        paying = [number for number in numbers if not loaded[number].payroll.is_breakdown]
        fields = [available_fields(db, rubrics, number, loaded[number].report) for number in paying]
        rows.append(
            {
                "file": file.name,
                "sha256": file.sha256,
                "source": ", ".join(dict.fromkeys(loaded[number].payroll.source for number in numbers)),
                "fields": sorted(set.intersection(*fields)) if fields else [],
                "lines_read": lines.read,
                "lines_loaded": lines.loaded,
                "lines_skipped": sum(lines.skipped.values()),
                "lines_rejected": len(lines.rejected),
                "skip_reasons": lines.skip_reasons,
            }
        )
    return pa.Table.from_pylist(rows)
