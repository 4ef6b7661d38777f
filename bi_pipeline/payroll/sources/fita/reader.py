"""Reads a fita espelho into DuckDB in one pass."""

from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.ledger import RejectedRow, check_rejection_limit
from bi_pipeline.month import Month
from bi_pipeline.payroll.person_keys import cpf_valid_sql, link_key_sql
from bi_pipeline.payroll.sources.base import (
    PayrollTables,
    ReadContext,
    ReadReport,
    cpf_hash_sql,
)
from bi_pipeline.payroll.sources.fita.lines import Ints, Lines, line_blocks
from bi_pipeline.payroll.sources.fita.records import ParsedBlock, parse_block
from bi_pipeline.payroll.sources.fita.tapes import HEADER, PERSONAL, TRAILER, tape_of
from bi_pipeline.payroll.sources.fita.views import code_notes, create_views, shown_columns
from bi_pipeline.payroll.sources.layout import FitaLayout
from bi_pipeline.warehouse.database import Database

_LINES_BETWEEN_REPORTS = 2_000_000


@dataclass
class _AgencySection:
    """One agency's records, from its header to its trailer."""

    line: int
    agency: str
    month: Month
    people: int = 0
    is_closed: bool = False


def read_fita(member: Member, fita: FitaLayout, context: ReadContext) -> tuple[PayrollTables, ReadReport]:
    people, rubric_records, deceased = map(context.table, ("people", "rubric_records", "deceased"))
    sections = _AgencySections(member.label, fita)
    skipped: Counter[str] = Counter()
    rejected: list[tuple[int, str]] = []
    read = 0

    def store(block: ParsedBlock, is_first: bool) -> None:
        keys = f"{cpf_hash_sql('cpf')} AS cpf_hash, {link_key_sql('cpf', 'name')} AS link_key"
        hashed = f"* EXCLUDE (cpf) REPLACE (trim(name) AS name), {keys}, {cpf_valid_sql('cpf')} AS cpf_valid"
        _append(context.db, people, block.payslips, hashed, is_first)
        _append(context.db, rubric_records, block.items, "*", is_first)
        if block.deceased is not None:
            _append(context.db, deceased, block.deceased, f"* EXCLUDE (cpf, name), {keys}", is_first)

    # DuckDB stores one block while the next is being read.
    with ThreadPoolExecutor(1) as writer:
        stored: Future[None] | None = None
        for lines in line_blocks(member, tape_of(fita), context.scratch):
            sections.update(lines)
            block = parse_block(lines, fita)
            skipped += block.skipped
            rejected += block.rejected
            check_rejection_limit(member.label, rejected)
            block = replace(
                block,
                payslips=sections.add_agency_and_month(block.payslips),
                deceased=None if block.deceased is None else sections.add_agency_and_month(block.deceased),
            )
            if stored:
                stored.result()
            stored = writer.submit(store, block, is_first=not stored)
            read += len(lines)
            if read % _LINES_BETWEEN_REPORTS < len(lines) < read:
                context.progress(f"{member.label}: {read:,} lines read")
        if stored:
            stored.result()
    sections.require_trailer(read)
    tables = create_views(context, fita, people, rubric_records, deceased)
    months = sections.months_of(np.array([line for line, _ in rejected], np.int64))
    return tables, ReadReport(
        columns=shown_columns(fita),
        rubrics="complete",
        lines_read=read,
        skipped=skipped,
        notes=code_notes(context.db, fita, people, member.label),
        rejected=tuple(
            RejectedRow(line=line, reason=reason, month=month)
            for (line, reason), month in zip(rejected, months, strict=True)
        ),
    )


def header_month(header: str, fita: FitaLayout, location: str) -> Month:
    text = _field(header, fita.positions["month"])
    if not (text.isascii() and text.isdigit() and 1 <= int(text[:2]) <= 12 and int(text[2:] or 0) >= 1900):
        raise InputError(
            f"{location}: the header has no month, as MMYYYY, at position {fita.positions['month'][0]}. "
            "Mend the header, or the layout that it is read with."
        )
    return Month(int(text[2:]), int(text[:2]))


class _AgencySections:
    """Tracks each agency's header and trailer, and checks the trailer's count of people."""

    def __init__(self, label: str, fita: FitaLayout) -> None:
        self._label, self._fita = label, fita
        self._all: list[_AgencySection] = []

    def update(self, lines: Lines) -> None:
        people = lines.numbers[lines.types == PERSONAL]
        boundaries = np.flatnonzero((lines.types == HEADER) | (lines.types == TRAILER))
        *groups, last = np.split(people, np.searchsorted(people, lines.numbers[boundaries]))
        for row, before in zip(boundaries, groups, strict=True):
            self._count(before)
            handle = self._open if lines.types[row] == HEADER else self._close
            handle(lines.text(row), int(lines.numbers[row]))
        self._count(last)

    def require_trailer(self, line: int) -> None:
        if self._all and not self._all[-1].is_closed:
            raise InputError(
                f"{self._label}, line {line}: agency {self._all[-1].agency} ends without its trailer "
                "(type 9), so the file is cut off. Copy it again."
            )

    def add_agency_and_month(self, payslips: pa.Table) -> pa.Table:
        indices = self._section_indices(payslips["line"].to_numpy())
        agencies = pa.array([section.agency for section in self._all], pa.string()).take(indices)
        months = pa.array([str(section.month) for section in self._all], pa.string()).take(indices)
        return payslips.append_column("agency", agencies).append_column("month", months)

    def months_of(self, lines: Ints) -> list[str]:
        return [str(self._all[index].month) for index in self._section_indices(lines)]

    def _section_indices(self, lines: Ints) -> Ints:
        return np.searchsorted([section.line for section in self._all], lines) - 1

    def _count(self, people: Ints) -> None:
        if len(people):
            self._current(int(people[0])).people += len(people)

    def _current(self, line: int) -> _AgencySection:
        if not self._all or self._all[-1].is_closed:
            raise InputError(
                f"{self._label}, line {line}: the record has no header (type 0) before it. Copy it again."
            )
        return self._all[-1]

    def _open(self, header: str, line: int) -> None:
        self.require_trailer(line - 1)
        month = header_month(header, self._fita, f"{self._label}, line {line}")
        self._all.append(_AgencySection(line, _field(header, self._fita.positions["agency"]), month))

    def _close(self, trailer: str, line: int) -> None:
        section = self._current(line)
        position = self._fita.positions["person_count"]
        stated = _field(trailer, position)
        # The field is too narrow for a million people, and then holds the count's last digits.
        if stated != str(section.people).zfill(position[1])[-position[1] :]:
            counted = f"{int(stated):,}" if stated.isascii() and stated.isdigit() else "no"
            raise InputError(
                f"{self._label}, line {line}: the trailer counts {counted} people, but agency "
                f"{section.agency} has {section.people:,}. Records were lost or added: get the file again."
            )
        section.is_closed = True


def _field(line: str, position: tuple[int, int]) -> str:
    return line[position[0] - 1 : position[0] - 1 + position[1]]


def _append(db: Database, table: str, rows: pa.Table, columns: str, is_first: bool) -> None:
    statement = f"CREATE TABLE {table} AS" if is_first else f"INSERT INTO {table}"
    db.register("fita_block", rows)
    db.execute(f"{statement} SELECT {columns} FROM fita_block")
    db.unregister("fita_block")
