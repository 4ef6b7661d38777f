"""The rubrics of the synthetic payroll, under SIAPE-like codes."""

from enum import Enum


class Rubric(Enum):
    """A pay item: its code, and whether it is an income or a deduction."""

    BASIC_PAY = "00001", "income"
    RETIREMENT_PAY = "00005", "income"
    PENSION = "00596", "income"
    SUBSIDIO = "82483", "income"
    SENIORITY = "00013", "income"
    QUALIFICATION = "82606", "income"
    POSITION = "00256", "income"
    NIGHT_WORK = "00028", "income"
    UNHEALTHY = "00053", "income"
    DANGER = "00067", "income"
    MEAL = "00136", "income"
    SECOND_MEAL = "82848", "income"
    CHILDCARE = "00700", "income"
    TRANSPORT = "00951", "income"
    HEALTH = "82737", "income"
    ABONO = "82273", "income"
    HOLIDAY = "00220", "income"
    THIRTEENTH = "00176", "income"
    ADVANCE = "00177", "income"
    ADVANCE_RETURNED = "00177", "deduction"
    CEILING_CUT = "00507", "deduction"
    PSS = "98002", "deduction"
    RETIREE_PSS = "98015", "deduction"
    THIRTEENTH_PSS = "98004", "deduction"
    IRRF = "99001", "deduction"
    THIRTEENTH_IRRF = "99003", "deduction"
    LOAN = "34113", "deduction"
    ASSOCIATION = "30100", "deduction"
    ALIMONY = "97002", "deduction"

    def __init__(self, code: str, kind: str) -> None:
        self.code = code
        self.kind = kind


INCOMES = tuple(rubric for rubric in Rubric if rubric.kind == "income")
DEDUCTIONS = tuple(rubric for rubric in Rubric if rubric.kind == "deduction")
