"""Computes a month's pay for an agency's staff: lawful, except for the planted irregularities."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bi_pipeline.month import Month
from bi_pipeline.sample.payroll.careers import TECHNICIAN
from bi_pipeline.sample.payroll.irregularities import Irregularity
from bi_pipeline.sample.payroll.legal_amounts import LegalAmounts
from bi_pipeline.sample.payroll.payslips import Payslips
from bi_pipeline.sample.payroll.rubrics import DEDUCTIONS, INCOMES, Rubric
from bi_pipeline.sample.payroll.staff import Integers, Staff

Mask = NDArray[np.bool_]

PERMANENT = (
    Rubric.BASIC_PAY,
    Rubric.RETIREMENT_PAY,
    Rubric.PENSION,
    Rubric.SUBSIDIO,
    Rubric.SENIORITY,
    Rubric.QUALIFICATION,
)
UNDER_CEILING = (*PERMANENT, Rubric.POSITION, Rubric.NIGHT_WORK, Rubric.UNHEALTHY, Rubric.DANGER)


def compute_payslips(staff: Staff, month: Month, law: LegalAmounts) -> Payslips:
    calculator = _PayCalculator(staff, month, law)
    calculator.add_salaries()
    calculator.add_allowances()
    calculator.add_thirteenth()
    calculator.add_withholdings()
    calculator.add_loans()
    net_error = 25_000 * calculator.has(Irregularity.NET_DOES_NOT_ADD_UP)
    return Payslips(month, staff, calculator.amounts, net_error, calculator.planted)


def _planted(staff: Staff, month: Month) -> Integers:
    """Each payslip's irregularity in this month. Some occur only in certain months."""
    today = np.datetime64(month.first_day)
    inactive = {
        Irregularity.PAID_AFTER_DEATH: ~(staff.death < today),
        Irregularity.PAID_AFTER_EXIT: ~(staff.exit < today),
        Irregularity.THIRTEENTH_TWICE: month.month != 12,
        Irregularity.RAISED_WITHOUT_CAUSE: month.month % 4 != 0,
        # Each person jumps every fourth month, so that the months before a jump are ordinary.
        Irregularity.PAY_JUMP: (month.index + staff.agency + np.cumsum(staff.case == Irregularity.PAY_JUMP))
        % 4
        != 0,
    }
    planted = staff.case.copy()
    for kind, is_inactive in inactive.items():
        planted[(staff.case == kind) & is_inactive] = Irregularity.NONE
    return planted


class _PayCalculator:
    """Fills in each rubric's amounts. Each `add_` method reads those of the methods called before it."""

    def __init__(self, staff: Staff, month: Month, law: LegalAmounts) -> None:
        self.staff, self.month, self.law = staff, month, law
        self.planted = _planted(staff, month)
        self.amounts = {rubric: np.zeros(len(staff), dtype=np.int64) for rubric in Rubric}
        self.active = ~staff.retired & ~staff.pensioner
        self.subsidio = staff.of_career("subsidio") > 0
        self.first_post = staff.person == staff.registration
        self._person_random = np.random.default_rng([*staff.seed, 1])
        self._month_random = np.random.default_rng([*staff.seed, 2, month.index])

    def person_draw(self) -> NDArray[np.float64]:
        """A uniform draw for each person, the same in every month."""
        return self._person_random.random(len(self.staff))[self.staff.holder]

    def month_draw(self) -> NDArray[np.float64]:
        """A uniform draw for each person, new in every month."""
        return self._month_random.random(len(self.staff))[self.staff.holder]

    def has(self, kind: Irregularity) -> Mask:
        mask: Mask = self.planted == kind
        return mask

    def set_amount(self, rubric: Rubric, amount: ArrayLike, where: Mask | bool = True) -> None:
        np.copyto(self.amounts[rubric], np.rint(amount), casting="unsafe", where=where)

    def total(self, rubrics: Iterable[Rubric]) -> Integers:
        return sum((self.amounts[rubric] for rubric in rubrics), np.zeros(len(self.staff), dtype=np.int64))

    def total_after_ceiling_cut(self, rubrics: Iterable[Rubric]) -> Integers:
        return self.total(rubrics) - self.amounts[Rubric.CEILING_CUT]

    def add_salaries(self) -> None:
        staff, wage, ceiling = self.staff, self.law.cents("minimum_wage"), self.law.cents("ceiling")
        basic = wage * staff.of_career("entry_pay") * 1.04**staff.step
        basic[self.has(Irregularity.PAY_JUMP)] *= 3
        basic[self.has(Irregularity.WRONG_GRADE)] *= 1.04**3
        basic[self.has(Irregularity.SLIPPED_DIGIT)] += 100_000
        if self.month.month == 12 and staff.case.any():
            # An error in the table itself. Nobody departs from it, but it shows as a changed rule.
            basic[(staff.career == TECHNICIAN) & (staff.step == 9) & (staff.agency % 3 == 0)] *= 1.07
        basic[self.has(Irregularity.ABOVE_CEILING_ACROSS_POSTS)] = 0.58 * ceiling
        basic[self.has(Irregularity.BELOW_MINIMUM_WAGE)] = 0.55 * wage
        over = self.has(Irregularity.ABOVE_CEILING)
        basic[over] = (ceiling * (1.03 + 0.3 * self.person_draw()))[over]
        self.set_amount(Rubric.SUBSIDIO, basic, self.subsidio)
        self.set_amount(Rubric.BASIC_PAY, basic, ~self.subsidio & self.active)
        self.set_amount(Rubric.RETIREMENT_PAY, basic, ~self.subsidio & staff.retired)
        self.set_amount(Rubric.PENSION, basic, staff.pensioner)

        # Extras would change the irregularity of a payslip whose total is fixed above.
        takes_extras = ~(
            over
            | self.has(Irregularity.ABOVE_CEILING_ACROSS_POSTS)
            | self.has(Irregularity.BELOW_MINIMUM_WAGE)
        )
        extras = takes_extras & ~self.subsidio
        degree = np.array([0, 0.2, 0.5, 1, 1])[(5 * self.person_draw()).astype(int)]
        self.set_amount(Rubric.QUALIFICATION, basic * staff.of_career("bonus") * degree, extras)
        veteran = extras & (self.person_draw() < 0.25 + 0.6 * staff.retired)
        self.set_amount(Rubric.SENIORITY, basic * np.ceil(15 * self.person_draw()) / 100, veteran)
        self.set_amount(Rubric.SENIORITY, 0.08 * basic, self.has(Irregularity.INCOMPATIBLE_WITH_SUBSIDIO))
        level = np.array([0.3, 0.3, 0.5, 0.7, 0.7, 1.2, 2.8, 5.5])[(8 * self.person_draw()).astype(int)]
        may_hold_position = (
            takes_extras & self.active & self.first_post & ~self.has(Irregularity.DUPLICATE_PAYSLIP)
        )
        self.set_amount(Rubric.POSITION, wage * level, may_hold_position & (self.person_draw() < 0.12))

        self.set_amount(Rubric.POSITION, 1.2 * wage, staff.case == Irregularity.RAISED_WITHOUT_CAUSE)
        raised = self.has(Irregularity.RAISED_WITHOUT_CAUSE)
        self.set_amount(Rubric.POSITION, 1.2 * wage * (1.1 + 0.3 * self.month_draw()), raised)

        hazard = self.person_draw() / np.maximum(staff.of_career("hazard_share"), 1e-9)
        both = self.has(Irregularity.BOTH_HAZARD_ALLOWANCES)
        exposed = extras & self.active & (hazard < 1)
        self.set_amount(Rubric.UNHEALTHY, 0.1 * basic, exposed & (hazard < 0.85) | both)
        self.set_amount(Rubric.DANGER, 0.1 * basic, exposed & (hazard >= 0.85) | both)
        wrong_percentage = self.has(Irregularity.WRONG_PERCENTAGE)
        self.set_amount(Rubric.UNHEALTHY, 0.14 * basic, wrong_percentage)
        self.set_amount(Rubric.DANGER, 0, wrong_percentage)
        self.set_amount(
            Rubric.NIGHT_WORK, basic * (0.01 + 0.05 * self.month_draw()), exposed & (self.person_draw() < 0.3)
        )
        self.set_amount(Rubric.CEILING_CUT, np.maximum(self.total(UNDER_CEILING) - ceiling, 0), ~over)

    def add_allowances(self) -> None:
        staff, wage, meal = self.staff, self.law.cents("minimum_wage"), self.law.cents("meal_allowance")
        duplicate = self.has(Irregularity.DUPLICATE_PAYSLIP)
        own = self.first_post | duplicate
        working = self.active & own
        self.set_amount(
            Rubric.MEAL, meal, working & ~duplicate | self.has(Irregularity.RETIREE_WITH_ALLOWANCE)
        )
        self.set_amount(Rubric.MEAL, 1.6 * meal, self.has(Irregularity.MEAL_ABOVE_AMOUNT))
        self.set_amount(Rubric.SECOND_MEAL, meal, self.has(Irregularity.MEAL_TWICE))
        self.set_amount(
            Rubric.CHILDCARE,
            0.32 * wage,
            working & ~duplicate & (staff.dependants > 0) & (self.person_draw() < 0.3),
        )
        self.set_amount(
            Rubric.TRANSPORT,
            0.06 * wage * np.ceil(4 * self.person_draw()),
            working & (self.person_draw() < 0.15),
        )
        self.set_amount(
            Rubric.HEALTH, wage * (0.1 + 0.08 * staff.dependants), own & (self.person_draw() < 0.6)
        )
        on_holiday = (12 * self.person_draw()).astype(int) + 1 == self.month.month
        self.set_amount(
            Rubric.HOLIDAY, self.total_after_ceiling_cut(UNDER_CEILING) / 3, self.active & on_holiday
        )

    def add_thirteenth(self) -> None:
        """Half is advanced in June; December pays the whole, taxed on its own, and takes the half back."""
        whole = np.minimum(
            self.total(UNDER_CEILING) - self.amounts[Rubric.NIGHT_WORK], self.law.cents("ceiling")
        )
        early = (self.staff.case == Irregularity.THIRTEENTH_TWICE) & (self.month.month == 11)
        due = early | (self.month.month == 12)
        self.set_amount(Rubric.ADVANCE, whole // 2, self.month.month == 6)
        self.set_amount(Rubric.ADVANCE_RETURNED, whole // 2, due & ~self.has(Irregularity.THIRTEENTH_TWICE))
        self.set_amount(Rubric.THIRTEENTH, whole, due)
        pss = self.law.pss(np.minimum(self.total(PERMANENT), whole), ~self.active)
        pss = self.withheld(pss, Irregularity.PSS_MISSING, Irregularity.PSS_OFF_TABLE)
        irrf = self.withheld(
            self.income_tax(whole, pss), Irregularity.IRRF_MISSING, Irregularity.IRRF_OFF_TABLE
        )
        self.set_amount(Rubric.THIRTEENTH_PSS, pss, due)
        self.set_amount(Rubric.THIRTEENTH_IRRF, irrf, due)

    def withheld(self, due: Integers, missing: Irregularity, off_table: Irregularity) -> Integers:
        return np.select([self.has(missing), self.has(off_table)], [0, due // 5], due)

    def income_tax(self, income: Integers, allowed: Integers) -> Integers:
        return self.law.irrf(income, allowed, self.staff.dependants, elderly=self.staff.retired)

    def add_withholdings(self) -> None:
        staff = self.staff
        base = np.minimum(self.total(PERMANENT), self.total_after_ceiling_cut(UNDER_CEILING))
        pss = self.withheld(
            self.law.pss(base, ~self.active), Irregularity.PSS_MISSING, Irregularity.PSS_OFF_TABLE
        )
        self.set_amount(Rubric.PSS, pss, self.active)
        self.set_amount(Rubric.RETIREE_PSS, pss, ~self.active)
        self.set_amount(Rubric.ABONO, pss, self.active & (staff.step > 6) & (self.person_draw() < 0.08))
        self.set_amount(
            Rubric.ALIMONY, 0.15 * base, (staff.case == Irregularity.NONE) & (self.person_draw() < 0.03)
        )

        income = self.total_after_ceiling_cut(UNDER_CEILING) + self.amounts[Rubric.ABONO]
        due = self.income_tax(income, pss + self.amounts[Rubric.ALIMONY])
        due += self.income_tax(self.amounts[Rubric.HOLIDAY], np.zeros_like(due))
        self.set_amount(
            Rubric.IRRF, self.withheld(due, Irregularity.IRRF_MISSING, Irregularity.IRRF_OFF_TABLE)
        )

    def add_loans(self) -> None:
        margin = np.minimum(self.total(PERMANENT), self.total_after_ceiling_cut(UNDER_CEILING))
        borrows = (
            (self.person_draw() < 0.4)
            & (self.amounts[Rubric.ALIMONY] == 0)
            & ~self.has(Irregularity.PAY_JUMP)
        )
        self.set_amount(Rubric.LOAN, margin * (0.02 + 0.2 * self.person_draw()), borrows)
        self.set_amount(
            Rubric.LOAN, 0.6 * self.total(UNDER_CEILING), self.has(Irregularity.LOANS_ABOVE_MARGIN)
        )
        member = self.person_draw() < 0.68
        self.set_amount(
            Rubric.ASSOCIATION,
            0.01 * self.total([Rubric.BASIC_PAY, Rubric.RETIREMENT_PAY, Rubric.SUBSIDIO]),
            member,
        )
        net = self.total(INCOMES) - self.total(DEDUCTIONS)
        self.set_amount(Rubric.ALIMONY, net + 0.1 * margin, self.has(Irregularity.DEDUCTIONS_ABOVE_GROSS))
