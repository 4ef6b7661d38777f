"""Phrases that profiles and runs share."""

from collections.abc import Sequence
from decimal import Decimal


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def headline(payslips: int, gross: Decimal) -> str:
    return f"{counted(payslips, 'payslip')}, R$ {gross:,.2f} gross"


def span(months: Sequence[str]) -> str:
    """Sorted months in a few words."""
    return months[0] if len(months) == 1 else f"{len(months)} months from {months[0]} to {months[-1]}"
