"""An agency's invented staff, who are the same in every month."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.sample.payroll import careers as jobs
from bi_pipeline.sample.payroll.irregularities import Irregularity

Integers = NDArray[np.int64]
Dates = NDArray[np.datetime64]

# The career of each post that a planted case needs; any other case is an analyst's one post.
CASE_POSTS = {
    Irregularity.ABOVE_CEILING_ACROSS_POSTS: (jobs.DOCTOR, jobs.NURSE),
    Irregularity.TOO_MANY_POSTS: (jobs.NURSE, jobs.DOCTOR, jobs.TECHNICIAN),
    Irregularity.EXCLUSIVE_WITH_SECOND_POST: (jobs.PROFESSOR, jobs.DOCTOR),
    Irregularity.DUPLICATE_PAYSLIP: (jobs.DOCTOR, jobs.DOCTOR),
    Irregularity.BOTH_HAZARD_ALLOWANCES: (jobs.TECHNICIAN,),
    Irregularity.INCOMPATIBLE_WITH_SUBSIDIO: (jobs.OFFICER,),
    Irregularity.BELOW_MINIMUM_WAGE: (jobs.ASSISTANT,),
    Irregularity.MEAL_ABOVE_AMOUNT: (jobs.ASSISTANT,),
    Irregularity.PAID_AFTER_EXIT: (jobs.ASSISTANT,),
    Irregularity.PAST_COMPULSORY_AGE: (jobs.PROFESSOR,),
    Irregularity.LOANS_ABOVE_MARGIN: (jobs.TECHNICIAN,),
    Irregularity.IRRF_OFF_TABLE: (jobs.AUDITOR,),
    Irregularity.PSS_OFF_TABLE: (jobs.PROFESSOR,),
    Irregularity.ABOVE_CEILING: (jobs.AUDITOR,),
    Irregularity.WRONG_GRADE: (jobs.PROFESSOR,),
    Irregularity.WRONG_PERCENTAGE: (jobs.TECHNICIAN,),
    Irregularity.SLIPPED_DIGIT: (jobs.ASSISTANT,),
}
MAX_POSTS = 3


@dataclass(frozen=True)
class Staff:
    """One row per post. `person` is the registration of its holder's first post."""

    agency: int
    careers: tuple[jobs.Career, ...]
    registration: Integers
    person: Integers
    career: Integers
    step: Integers
    retired: NDArray[np.bool_]
    dependants: Integers
    birth: Dates
    entry: Dates
    retirement: Dates
    exit: Dates
    death: Dates
    case: Integers
    seed: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.registration)

    @property
    def holder(self) -> Integers:
        """For each post, the row of its holder's first post."""
        first: Integers = self.person - self.registration[0]
        return first

    @property
    def pensioner(self) -> NDArray[np.bool_]:
        """The second payslip of whoever is over the ceiling across posts is a survivor's pension."""
        second: NDArray[np.bool_] = self.person != self.registration
        second &= self.case == Irregularity.ABOVE_CEILING_ACROSS_POSTS
        return second

    def of_career(self, field: str) -> NDArray[np.float64]:
        """A numeric field of `Career`, for each post."""
        return np.array([getattr(career, field) for career in self.careers], dtype=float)[self.career]


def generate_staff(
    agency: int,
    registrations: range,
    careers: tuple[jobs.Career, ...],
    year: int,
    irregular: float,
    seed: int,
) -> Staff:
    """Draw an agency's staff, with ages and dates that are lawful for ten years either side of `year`."""
    random = np.random.default_rng([seed, agency])
    size = len(registrations)
    career = random.choice(len(careers), size, p=jobs.career_shares(len(careers)))
    retired = random.random(size) < 0.3
    case, holder = np.zeros(size, dtype=np.int64), np.arange(size)

    starts = MAX_POSTS * random.permutation(size // MAX_POSTS)
    cases = round(size * irregular)
    for number, first in enumerate(starts[: cases + size // 200]):
        kind = (
            Irregularity(1 + (agency * cases + number) % (len(Irregularity) - 1))
            if number < cases
            else Irregularity.NONE
        )
        # After the cases come people with two lawful posts, whom no trail should flag.
        posts = CASE_POSTS.get(kind, (jobs.ANALYST,)) if kind else (jobs.DOCTOR, jobs.NURSE)
        rows = slice(first, first + len(posts))
        career[rows], holder[rows], case[rows] = posts, first, kind
        retired[rows] = kind == Irregularity.RETIREE_WITH_ALLOWANCE

    def years_ago(years: NDArray[np.float64], known: NDArray[np.bool_] | bool = True) -> Dates:
        dates = np.datetime64(f"{year}-01-01") - (365.25 * years[holder]).astype("timedelta64[D]")
        return np.where(known, dates, np.datetime64("NaT", "D"))

    seniority = random.random(size)[holder]
    steps = np.array([job.steps for job in careers])[career]
    age = np.where(
        retired | (case == Irregularity.PAST_COMPULSORY_AGE), 76 + 12 * seniority, 36 + 22 * seniority
    )
    recent_years = random.uniform(0.1, 0.5, size)
    return Staff(
        agency=agency,
        careers=careers,
        registration=np.arange(size) + registrations.start,
        person=holder + registrations.start,
        career=career,
        step=np.minimum(steps * (1.25 * seniority + 0.5 * retired), steps - 1).astype(np.int64),
        retired=retired,
        dependants=random.choice(4, size, p=[0.6, 0.2, 0.15, 0.05])[holder] * ~retired,
        birth=years_ago(age),
        entry=years_ago(age - random.uniform(20, 23, size)),
        retirement=years_ago(age - 62, retired),
        exit=years_ago(recent_years, case == Irregularity.PAID_AFTER_EXIT),
        death=years_ago(recent_years, case == Irregularity.PAID_AFTER_DEATH),
        case=case,
        seed=(seed, agency),
    )
