"""A whole synthetic payroll, produced an agency at a time so that memory stays bounded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.sample.payroll.careers import BASE_CAREERS, Career, careers
from bi_pipeline.sample.payroll.irregularities import Irregularity
from bi_pipeline.sample.payroll.legal_amounts import LegalAmounts
from bi_pipeline.sample.payroll.pay import compute_payslips
from bi_pipeline.sample.payroll.payslips import Payslips
from bi_pipeline.sample.payroll.staff import generate_staff

FIRST_AGENCY = 99001
FIRST_REGISTRATION = 1_000_001
AGENCY_SIZE = 10_000


@dataclass(frozen=True)
class SyntheticPayroll:
    """`size` payslips a month, with `irregular` planted cases per payslip.

    Ages suit the ten years either side of `year`; the planted deaths and exits fall just before it.
    """

    size: int
    seed: int = 0
    irregular: float = 0.02
    year: int = 2025

    @property
    def careers(self) -> tuple[Career, ...]:
        return careers(max(len(BASE_CAREERS), round(math.sqrt(self.size) / 5)))

    def payslips(self, month: Month) -> Iterator[Payslips]:
        """The month's payslips, agency by agency."""
        law = LegalAmounts.of(month)
        catalogue = self.careers
        agencies = max(math.ceil(self.size / AGENCY_SIZE), min(3, math.ceil(self.size / 1000)))
        for index in range(agencies):
            first, last = (FIRST_REGISTRATION + self.size * end // agencies for end in (index, index + 1))
            staff = generate_staff(
                FIRST_AGENCY + index, range(first, last), catalogue, self.year, self.irregular, self.seed
            )
            yield compute_payslips(staff, month, law)

    def planted(self, month: Month) -> dict[str, Irregularity]:
        """The planted irregularities, by registration (the files' person id). Other payslips are lawful."""
        return {
            str(agency.staff.registration[row]): Irregularity(agency.planted[row])
            for agency in self.payslips(month)
            for row in np.flatnonzero(agency.planted)
        }
