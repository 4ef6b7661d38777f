"""The kinds of irregularity that are planted."""

from enum import IntEnum, auto


class Irregularity(IntEnum):
    """What is wrong with a payslip. Most kinds last for months, as real ones do."""

    NONE = 0
    ABOVE_CEILING = auto()
    ABOVE_CEILING_ACROSS_POSTS = auto()
    BOTH_HAZARD_ALLOWANCES = auto()
    MEAL_TWICE = auto()
    MEAL_ABOVE_AMOUNT = auto()
    RETIREE_WITH_ALLOWANCE = auto()
    PAID_AFTER_DEATH = auto()
    PAID_AFTER_EXIT = auto()
    PAST_COMPULSORY_AGE = auto()
    TOO_MANY_POSTS = auto()
    EXCLUSIVE_WITH_SECOND_POST = auto()
    PSS_MISSING = auto()
    PSS_OFF_TABLE = auto()
    IRRF_MISSING = auto()
    IRRF_OFF_TABLE = auto()
    LOANS_ABOVE_MARGIN = auto()
    DEDUCTIONS_ABOVE_GROSS = auto()
    INCOMPATIBLE_WITH_SUBSIDIO = auto()
    BELOW_MINIMUM_WAGE = auto()
    THIRTEENTH_TWICE = auto()
    DUPLICATE_PAYSLIP = auto()
    PAY_JUMP = auto()
    NET_DOES_NOT_ADD_UP = auto()
    # No law table tells these from lawful pay. Only the payroll's own rules do.
    WRONG_GRADE = auto()
    WRONG_PERCENTAGE = auto()
    SLIPPED_DIGIT = auto()
    RAISED_WITHOUT_CAUSE = auto()
