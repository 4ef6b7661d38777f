"""SIAPE's fita espelho: fixed-width records, several to a payslip."""

from collections.abc import Mapping, Sequence
from functools import partial

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.payroll.sources.base import DetectedPayroll, is_large
from bi_pipeline.payroll.sources.fita.lines import sample_lines, top_lines
from bi_pipeline.payroll.sources.fita.reader import header_month, read_fita
from bi_pipeline.payroll.sources.fita.records import count_bad_dates
from bi_pipeline.payroll.sources.fita.tapes import FUNCTIONAL, PENSIONERS, STAFF, Tape, tape_of, with_defaults
from bi_pipeline.payroll.sources.layout import FitaLayout, Layout

_SAMPLE_LINES = 5_000


def detect_payrolls(members: Sequence[Member], layouts: Mapping[str, Layout]) -> list[DetectedPayroll]:
    fitas = {name: with_defaults(name, layout.fita) for name, layout in layouts.items() if layout.fita}
    payrolls = []
    for member in members:
        header = _first_line(member) if fitas else ""
        tape = PENSIONERS if PENSIONERS.header.match(header) else STAFF
        candidates = {name: fita for name, fita in fitas.items() if tape_of(fita) is tape}
        if candidates and tape.header.match(header):
            name = _best_layout(member, tape, candidates)
            month = header_month(header, candidates[name], member.label)
            read = partial(read_fita, member, candidates[name])
            title = layouts[name].title or name
            payrolls.append(
                DetectedPayroll(
                    (member.label,), member.name, name, title, read, month if is_large(member) else None
                )
            )
    return payrolls


def _first_line(member: Member) -> str:
    try:
        lines = [] if member.is_workbook else top_lines(member, STAFF, 5)
    except InputError:  # The error is reported later, if no other reader takes the member.
        return ""
    return next(filter(str.strip, lines), "")


def _best_layout(member: Member, tape: Tape, candidates: Mapping[str, FitaLayout]) -> str:
    """The layout with the fewest invalid dates, since a file does not state which offsets it uses."""
    lines = sample_lines(top_lines(member, tape, _SAMPLE_LINES), tape)
    functional = lines.select(lines.types == FUNCTIONAL)
    return min(candidates, key=lambda name: count_bad_dates(functional, candidates[name]))
