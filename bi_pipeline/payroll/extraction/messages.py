"""Phrases shared by a file's summary and a month's notes."""

from collections.abc import Sequence
from decimal import Decimal


def pluralise(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def headline(payslips: int, gross: Decimal) -> str:
    return f"{pluralise(payslips, 'payslip')}, R$ {gross:,.2f} gross"


def month_range(months: Sequence[str]) -> str:
    """The only month, or the number and range of several. `months` is sorted."""
    return months[0] if len(months) == 1 else f"{len(months)} months from {months[0]} to {months[-1]}"
