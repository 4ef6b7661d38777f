"""The method's constants, as the queries name them. Amounts are in cents."""

from bi_pipeline.payroll.pay_rules.model import KINDS, MIN_PAYSLIPS

# These come and go for lawful reasons, so they have no scale, no own amount and no entitlement.
IRREGULAR_CLASSES = ("overtime", "back_pay", "occasional", "holiday", "thirteenth", "thirteenth_advance")
# These are a base, or follow a tax table, a contract or a ruling.
NEVER_RATES = (
    *("basic_pay", "subsidio", "overtime", "back_pay", "occasional", "irrf", "loan", "alimony", "absence"),
    *("restitution", "ceiling_cut", "thirteenth_ceiling_cut", "benefit_cut"),
)
# These may add up several allowances in one column.
LUMPED_CLASSES = ("indemnity", "other_agency_pay", "unknown")
# The first guess at a percentage's base.
USUAL_BASE = ("basic_pay", "subsidio", "personal_advantage", "bonus")

SCALE_KEYS = [
    [],
    *(["function"], ["grade"], ["post"], ["category"], ["weekly_hours"]),
    *(["post", "grade"], ["post", "function"], ["post", "weekly_hours"], ["grade", "weekly_hours"]),
    *(["post", "grade", "weekly_hours"], ["category", "status", "post", "grade", "weekly_hours"]),
    ["category", "status", "post", "grade", "function", "weekly_hours"],
]

PARAMETERS = {
    "kinds": list(KINDS),
    "keys": SCALE_KEYS,
    "irregular_classes": IRREGULAR_CLASSES,
    "never_rates": NEVER_RATES,
    "lumped_classes": LUMPED_CLASSES,
    "min_payslips": MIN_PAYSLIPS,
    # The fewest payslips that make an amount a shared one, and that make an excluded group.
    "min_holders": 3,
    "min_group": 15,
    # The different amounts that a rate is fitted to.
    "sample": 200,
    # A difference counts from 2.5%, but always from R$ 1,000 and never under R$ 5.
    "min_share": 0.025,
    "min_difference": 500,
    "large_difference": 100_000,
    # A month may be split between an amount and one of this many steps on either side of it.
    "near_steps": 4,
    # A scale is no rule if more than this share are paid over it without cause.
    "max_scale_misses": 0.06,
    # The rubric's share of breaches weighs as much as this many peers.
    "prior_weight": 50,
    # Up to this many people may share an error. More are a practice.
    "max_sharers": 30,
    # A breach is a finding if under this share of comparable items have one like it. It is contested where
    # the amount is the person's usual one, or that of another step of the scale.
    "max_doubt": {"own_amount": 0.1, "listed": 0.035, "contested": 0.015, "shortfall": 0.005, "other": 0.05},
}
