"""SIAPE's fita espelho: fixed-width records, several to a payslip."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.payroll.sources.base import DetectedPayroll, is_large
from bi_pipeline.payroll.sources.fita.lines import sample_lines, top_lines
from bi_pipeline.payroll.sources.fita.reader import header_month, read_fita
from bi_pipeline.payroll.sources.fita.records import FUNCTIONAL, count_bad_dates
from bi_pipeline.payroll.sources.layout import FitaLayout, Layout

_HEADER = re.compile(r"0{18}.{12}\d{5}")
_SAMPLE_LINES = 5_000


def detect_payrolls(members: Sequence[Member], layouts: Mapping[str, Layout]) -> list[DetectedPayroll]:
    candidates = {name: layout.fita for name, layout in layouts.items() if layout.fita}
    payrolls = []
    for member in members:
        if candidates and (header := _header(member)):
            name = _best_layout(member, candidates)
            month = header_month(header, candidates[name], member.label)
            read = partial(read_fita, member, candidates[name])
            title = layouts[name].title or name
            payrolls.append(
                DetectedPayroll(
                    (member.label,), member.name, name, title, read, month if is_large(member) else None
                )
            )
    return payrolls


def _header(member: Member) -> str | None:
    try:
        lines = [] if member.is_workbook else top_lines(member, 5)
    except InputError:  # The error is reported later, if no other reader takes the member.
        return None
    first = next(filter(str.strip, lines), "")
    return first if _HEADER.match(first) else None


def _best_layout(member: Member, candidates: Mapping[str, FitaLayout]) -> str:
    """The layout with the fewest invalid dates, since a file does not state which offsets it uses."""
    lines = sample_lines(top_lines(member, _SAMPLE_LINES))
    functional = lines.select(lines.types == FUNCTIONAL)
    return min(candidates, key=lambda name: count_bad_dates(functional, candidates[name]))
