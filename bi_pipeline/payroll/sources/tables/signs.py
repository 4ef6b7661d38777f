"""Detects the sign with which a table writes deductions, and converts them to positive amounts."""

from collections.abc import Mapping, Sequence

from bi_pipeline.errors import InputError
from bi_pipeline.payroll.sources.layout import Layout

# A rubric with fewer amounts of the opposite sign than this may just be a few refunds.
_MIN_CONTRARY_AMOUNTS = 20


def deduction_sign(layout: Layout, label: str, counts: Mapping[str, Sequence[int]]) -> str:
    """How deductions are written, given each rubric's count of positive and of negative amounts."""
    positive, negative = (sum(pair[side] for pair in counts.values()) for side in (0, 1))
    sign = layout.deduction_sign or ("negative" if negative > positive else "positive")
    if sign not in ("positive", "negative"):
        return sign
    to_check = {"most deductions": (positive, negative)} if layout.deduction_sign else counts
    for name, pair in to_check.items():
        usual, contrary = pair if sign == "positive" else reversed(pair)
        if contrary >= _MIN_CONTRARY_AMOUNTS and contrary > 9 * usual:
            raise InputError(
                f"{label}: deductions are taken to be {sign} amounts, but {name} have the other sign. "
                'In a layout, set deduction_sign = "either" if each is a deduction whatever its sign, '
                'or to "positive" or "negative" if the other sign marks a refund.'
            )
    return sign


def positive_deduction_sql(amount: str, sign: str, payslip_sum: str) -> str:
    """SQL for a deduction's amount, such that an ordinary deduction is positive and a refund negative."""
    return {
        "positive": amount,
        "negative": f"-{amount}",
        "either": f"abs({amount})",
        "by_payslip": f"CASE WHEN {payslip_sum} < 0 THEN -{amount} ELSE {amount} END",
    }[sign]
