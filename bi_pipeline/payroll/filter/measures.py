"""What the filter measures on a payslip.

A measure is an amount, a share or a count. None holds a legal value or a threshold: those belong to the
trails, and the filter learns them from the trails' findings.
"""

from dataclasses import dataclass
from typing import Literal

from bi_pipeline.payroll.audit.facts import SUMS

Unit = Literal["money", "share", "count"]

PAY = "(regular_pay + unknown_income - ceiling_cut)"
"""Recurring pay. Where a source gives only totals, it is all earnings."""

# These vary from month to month for lawful reasons, so their rarity has less weight.
_IRREGULAR = {
    *("thirteenth", "thirteenth_advance", "thirteenth_returned", "thirteenth_ceiling_cut", "holiday"),
    *("indemnity", "back_pay", "occasional", "overtime", "childcare", "transport"),
}
_SIZE_OF_PAY = {"basic_pay", "subsidio", "unknown_income"}


@dataclass(frozen=True)
class Measure:
    name: str
    unit: Unit
    value: str
    """SQL over `payslip_facts` and `payslip_signals`; NULL where it has no meaning."""
    scaled: str
    """SQL for it on a scale where 0.15 is a difference worth noticing: 15% of an amount, or one post."""
    topic: str
    """Measures of one topic move together, so an explanation gives only one of them."""
    weight: float = 1.0
    follows_pay: bool = False
    """Whether people with the same pay should agree on it."""


def _asinh(value: str, knee: float) -> str:
    return f"asinh(({value})::DOUBLE / {knee})"


def _amount(name: str, topic: str = "", weight: float = 1.0, value: str = "", knee: float = 100) -> Measure:
    return Measure(name, "money", value or name, _asinh(value or name, knee), topic or name, weight)


def _share(topic: str, whole: str, knee: float) -> Measure:
    value = f"CASE WHEN {whole} > 0 THEN {topic}::DOUBLE / {whole}::DOUBLE END"
    return Measure(f"{topic}_share", "share", value, _asinh(value, knee), topic, follows_pay=True)


def _count(name: str, step: float = 1, value: str = "", weight: float = 1.0) -> Measure:
    return Measure(name, "count", value or name, f"{value or name} / {step}", name, weight)


def _change(name: str, now: str, before: str, weight: float, factor: float) -> Measure:
    scaled = f"{factor} * ({_asinh(now, 100)} - {_asinh(before, 100)})"
    return Measure(name, "money", f"{now} - {before}", scaled, "change", weight)


def _days_since(event: str) -> Measure:
    value = f"greatest((month || '-01')::DATE - {event}_date, 0)"
    return Measure(f"since_{event}", "count", value, _asinh(value, 3), "departure")


def _class_amount(name: str) -> Measure:
    topic = "pay" if name in _SIZE_OF_PAY else "deductions" if name == "unknown_deduction" else name
    return _amount(name, topic, 0.5 if name in _IRREGULAR else 1.0)


MEASURES = (
    _amount("gross", "pay", 0.6),
    _amount("net", "pay", 0.6),
    _amount("pay", value=PAY),
    _amount("person_pay", "pay"),
    _amount("other_pay", "person_payslips", value=f"person_pay - {PAY}"),
    _amount("deductions", weight=0.6),
    *map(_class_amount, SUMS),
    _amount("net_gap", value="stated_net + coalesce(outside_stated_net, 0) - net", knee=1),
    _share("deductions", "gross", 0.1),
    *(_share(name, PAY, 0.03) for name in ("irrf", "pss", "loan")),
    _change("pay_change", PAY, "earlier_pay", weight=1.0, factor=3),
    _change("gross_change", "gross", "earlier_gross", weight=0.5, factor=1),
    # An unusual amount raises several measures and an unusual count only one, so counts weigh double.
    *(_count(name, weight=2.0) for name in ("person_payslips", "posts", "meal_items")),
    _count("weekly_hours", 20),
    _count("age", 10, "date_sub('year', birth_date, (month || '-01')::DATE)"),
    *map(_days_since, ("exit", "death")),
)

# A misread cell must not make a histogram huge. On the scale of amounts this is R$ 160 million.
MAX_SCALED = 15


def scaled_columns() -> dict[str, str]:
    """Each measure on its scale, as SQL for a FLOAT that is NaN where the measure has no meaning."""
    return {
        measure.name: f"""(
            CASE WHEN ({measure.value}) IS NULL THEN 'NaN'::DOUBLE
            ELSE least(greatest({measure.scaled}, -{MAX_SCALED}), {MAX_SCALED}) END
        )::FLOAT"""
        for measure in MEASURES
    }
