"""A month's legal amounts and taxes, in cents, over arrays of payslips."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.errors import UserError
from bi_pipeline.month import Month
from bi_pipeline.payroll.law import PARAMETERS, Brackets, Value, load_law
from bi_pipeline.sample.payroll.staff import Integers

REQUIRED = ("ceiling", "minimum_wage", "pss", "irrf")


@dataclass(frozen=True)
class LegalAmounts:
    values: dict[str, Value | None]

    @classmethod
    def of(cls, month: Month) -> "LegalAmounts":
        law = load_law()
        values = {parameter: law.value(parameter, month) for parameter in PARAMETERS}
        if missing := [parameter for parameter in REQUIRED if values[parameter] is None]:
            raise UserError(f"The law tables have no {missing[0]} for {month}. Choose a later month.")
        return cls(values)

    def cents(self, parameter: str) -> int:
        """An amount; 0 in a month that does not have it."""
        value = self.values[parameter]
        return int(100 * value) if isinstance(value, Decimal) else 0

    def pss(self, base: Integers, retired: NDArray[np.bool_]) -> Integers:
        """Retirees contribute only on what exceeds the general scheme's ceiling."""
        exempt = np.minimum(base, self.cents("general_scheme_ceiling")) * retired
        return self._due("pss", base) - self._due("pss", exempt)

    def irrf(
        self, income: Integers, allowed: Integers, dependants: Integers, elderly: NDArray[np.bool_]
    ) -> Integers:
        """Income tax, where `allowed` is the contribution and alimony that may be deducted."""
        income = income - elderly * self.cents("irrf_exempt_from_65")
        allowed = allowed + dependants * self.cents("irrf_per_dependant")
        due = self._due("irrf", income - np.maximum(allowed, self.cents("irrf_simplified_discount")))
        taper = self.values["irrf_relief_taper"]
        relief = (
            self.cents("irrf_relief") - (float(taper) / 100 if isinstance(taper, Decimal) else 0) * income
        )
        relieved: Integers = due - np.clip(np.rint(relief), 0, due).astype(np.int64)
        return relieved

    def _due(self, tax: str, base: Integers) -> Integers:
        brackets = self.values[tax]
        assert isinstance(brackets, Brackets)
        thresholds, steps = np.array(brackets.increments()).T
        parts = steps[:, None] * np.maximum(base - 100 * thresholds[:, None], 0)
        due: Integers = np.rint(parts.sum(axis=0)).astype(np.int64)
        return due
