"""Detects wide and long payroll tables by matching their headers against the layouts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.tables import tables_in
from bi_pipeline.payroll.sources.base import DetectedPayroll, is_large
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.columns import LayoutColumns, pay_table_columns, register_columns
from bi_pipeline.payroll.sources.tables.months import single_month
from bi_pipeline.payroll.sources.tables.reader import read_table


def detect_payrolls(members: Sequence[Member], layouts: Mapping[str, Layout]) -> list[DetectedPayroll]:
    remaining = tables_in(members)
    payrolls = []
    for name, layout in layouts.items():
        if layout.fita or layout.remembered:
            continue
        pay_tables = _headers(remaining, pay_table_columns(layout))
        remaining = _without(remaining, pay_tables)
        registers = _headers(remaining, register_columns(layout)) if pay_tables and layout.people else []
        remaining = _without(remaining, registers)
        payrolls += [detected_table(name, layout, pay, _register_of(pay, registers)) for pay in pay_tables]
    sheets = [
        each.label
        for each in remaining
        if any(each.member.label == payroll.members[0] for payroll in payrolls)
    ]
    return [replace(payrolls[0], ignored_sheets=tuple(sheets)), *payrolls[1:]] if payrolls else []


def _headers(tables: Sequence[Preview], columns: LayoutColumns) -> list[Header]:
    return [header for preview in tables if (header := columns.find_header(preview))]


def _without(tables: Sequence[Preview], taken: Sequence[Header]) -> list[Preview]:
    labels = {header.preview.label for header in taken}
    return [preview for preview in tables if preview.label not in labels]


def _register_of(pay: Header, registers: Sequence[Header]) -> Header | None:
    """Of several registers in one archive, the one whose path starts most like that of the pay."""

    def common_prefix_length(register: Header) -> int:
        pairs = zip(pay.preview.label, register.preview.label, strict=False)
        return next(
            (index for index, (one, other) in enumerate(pairs) if one != other), len(pay.preview.label)
        )

    return max(registers, key=common_prefix_length, default=None)


def detected_table(source: str, layout: Layout, pay: Header, people: Header | None = None) -> DetectedPayroll:
    member = pay.preview.member
    month = single_month(layout, pay) if is_large(member) and not layout.inferred else None
    return DetectedPayroll(
        members=tuple(header.preview.member.label for header in (pay, people) if header),
        name=" ".join(filter(None, (member.name * (member.name != member.label), pay.preview.sheet))),
        source=source,
        title=layout.title
        or ("Breakdown of a payroll" if layout.breakdown else f"Payroll in the layout {source}"),
        read=partial(read_table, layout, pay, people),
        deferred_month=month,
        is_breakdown=layout.breakdown,
        label=pay.preview.label,
    )
