"""The rules learned from a payroll, and the amounts that break them."""

from bi_pipeline.warehouse.schema import MONEY, MONTH, PAYSLIP_ID, Column, Table

RULE_ID = Column(
    "rule_id", "VARCHAR", "The rule. It keeps its id from month to month while its values change."
)
AGENCY = Column("agency", "VARCHAR", "The paying body.")
RUBRIC = Column("rubric", "VARCHAR", "The source's code or name for the item.")
DESCRIPTION = Column("description", "VARCHAR", "The rule in words, in the home's language.")
PAYSLIPS = Column("payslips", "BIGINT", "The payslips that it covers.")

PAY_RULES = Table(
    "pay_rules",
    "One row per rule that an agency's payroll reveals, and per earning that follows none.",
    (
        MONTH,
        RULE_ID,
        AGENCY,
        RUBRIC,
        Column("item", "VARCHAR", "The rubric with its class, in the home's language."),
        Column("item_kind", "VARCHAR", "`income` or `deduction`."),
        Column(
            "kind",
            "VARCHAR",
            "`scale`, `listed`, `rate`, `own_amount`, `earlier_amounts`, `entitlement`, `one_off` or `none`.",
        ),
        DESCRIPTION,
        Column("amount", MONEY, "A scale's amount, or a rate's cap."),
        Column("rates", "DOUBLE[]", "A rate's values, or the month's general raises of own amounts."),
        PAYSLIPS,
        Column("held", "BIGINT", "Those on which it holds to the cent."),
        Column("departures", "BIGINT", "Those that are findings. The rest are allowed for, or too doubtful."),
        Column("explained", MONEY, "The earnings that it explains. Each item counts under one rule only."),
    ),
)

PAY_RULE_DEPARTURES = Table(
    "pay_rule_departures",
    "One row per item that breaks a rule. The trail `off_pay_rule` makes findings of them.",
    (
        MONTH,
        PAYSLIP_ID,
        RUBRIC,
        RULE_ID,
        Column("amount", MONEY, "What the payslip has."),
        Column("expected", MONEY, "What the rule gives."),
        Column("amount_at_stake", MONEY, "The difference, in either direction."),
        Column("confidence", "DOUBLE", "The share of comparable items that do not break the rule that way."),
        Column("reason", "VARCHAR", "The departure in words, with its numbers."),
        Column(
            "facts", "VARCHAR", "What a dismissal rests on: the rubric, and the amount over the expected one."
        ),
    ),
)

PAY_RULE_CHANGES = Table(
    "pay_rule_changes",
    "The rules that are new or changed since the month before. An agency's first month has none.",
    (
        MONTH,
        RULE_ID,
        AGENCY,
        RUBRIC,
        Column("change", "VARCHAR", "`new` or `changed`."),
        DESCRIPTION,
        Column("earlier_description", "VARCHAR", "The rule as it was; NULL for a new one."),
        Column("rise", "DOUBLE", "The growth of its amount, such as 0.05."),
        Column("general", "BOOLEAN", "Whether most of the rubric's scale rose by as much."),
        PAYSLIPS,
    ),
)
