"""Parses a column's heading into a period, or part of one, and a label."""

import re
from dataclasses import dataclass

from bi_pipeline.intake.periods import is_month_name, month_number, parse_period, year_number
from bi_pipeline.intake.rows import is_number
from bi_pipeline.revenue.sources.measures import Measure
from bi_pipeline.revenue.sources.vocabulary import is_summary

_WITH_POINTS = re.compile(r"\d\d?\.\d\d?\.\d\d(\d\d)?|\d{4}\.\d\d\.\d\d|\d\d\.(19|20)\d\d")

DECIMAL_MONTH = r"((?:19|20)\d\d)[.,](0[1-9]|1[0-2]|[1-9])(?:e0)?"
"""A month that went through a spreadsheet as a number, so that October 1993 may have become `1993.1`."""


@dataclass(frozen=True)
class Heading:
    kind: str | None
    """`date` for a whole month or day, `year`, `month` for a month of any year, or `span` for a quarter."""
    period: str
    label: str
    measure: Measure = Measure.RECEIPTS
    about: str = ""
    """The text that names its series: its own label, or for a budget that of the receipts."""
    part: float | None = None
    """For a ten-day part or a fortnight, the share of the month that has passed at its end."""


def period_kind(text: str) -> str | None:
    if year_number(text):
        return "year"
    if re.fullmatch(r"(19|20)\d\d\.(0[1-9]|1[0-2])(e0)?", text):
        return "date"
    if is_number(text) and not (_WITH_POINTS.fullmatch(text) or re.fullmatch(r"\d{6}|\d{8}", text)):
        return None
    if is_month_name(text) and not re.fullmatch(r"\d+[ºo]", text):
        return "month"
    period = parse_period(text) or parse_period(text, "mdy")
    return "date" if period and period.month else None


def is_amount(text: str) -> bool:
    """Whether a cell is a number, and not a date that is written with points."""
    return is_number(text) and not _WITH_POINTS.fullmatch(text)


def could_be_period(text: str) -> bool:
    """Whether a cell names a period, given that its column is meant to."""
    is_decimal = re.fullmatch(DECIMAL_MONTH, text)
    return bool(period_kind(text) or month_number(text) or is_decimal or parse_period(text, serials=True))


def parse_heading(text: str) -> Heading:
    """The longest period at either end of a heading, as in `jan/21`, `Previsto 2021` or `2021 Jan ICMS`."""
    if kind := "date" if re.fullmatch(r"(19|20)\d\d\.1(e0)?", text) else period_kind(text):
        return Heading(kind, text, "")
    breaks = re.finditer(r"[ _]+(?:[-–] +)?|(?<=[a-z]{2})(?=[A-Z][a-z]{2})", text)
    gaps = [] if is_summary(text) else [match.span() for match in breaks][:12]
    splits = [(text[:start], text[end:]) for start, end in gaps]
    for period, label in sorted([*splits, *(pair[::-1] for pair in splits)], key=lambda pair: -len(pair[0])):
        if (kind := period_kind(period)) and not is_summary(label) and any(map(str.isalpha, label)):
            # The letter in `mar/24 [A]` only marks the column for a formula.
            name = "" if re.fullmatch(r"[\[(][a-dA-D][\])]", label) else label
            return Heading(kind, period, name, about=name)
    return Heading(None, "", text, about=text)
