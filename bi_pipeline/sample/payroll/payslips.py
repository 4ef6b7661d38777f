"""One agency's payslips for one month, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.sample.payroll.rubrics import DEDUCTIONS, INCOMES, Rubric
from bi_pipeline.sample.payroll.staff import Integers, Staff


@dataclass(frozen=True)
class Payslips:
    """One row per post of `staff`. Amounts are in cents; `planted` holds each row's `Irregularity`."""

    month: Month
    staff: Staff
    amounts: dict[Rubric, Integers]
    net_error: Integers
    planted: Integers

    def total(self, rubrics: Iterable[Rubric]) -> Integers:
        return sum((self.amounts[rubric] for rubric in rubrics), np.zeros_like(self.net_error))

    @property
    def gross(self) -> Integers:
        return self.total(INCOMES)

    @property
    def deductions(self) -> Integers:
        return self.total(DEDUCTIONS)

    def items(self) -> tuple[Integers, Integers, Integers]:
        """The row, the rubric's index in `Rubric` and the amount of each item, row after row."""
        table = np.column_stack([self.amounts[rubric] for rubric in Rubric])
        row, rubric = np.nonzero(table)
        return row, rubric, table[row, rubric]
