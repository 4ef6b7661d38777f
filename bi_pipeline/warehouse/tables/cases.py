"""Auditors' decisions as they bear on each month. The decisions themselves are in the home's `cases/`."""

from bi_pipeline.warehouse.schema import MONEY, MONTH, Column, Table

CASE_ID = Column("case_id", "VARCHAR", "The case: the findings of one trail on one person.")
_DECISION = (
    Column("note", "VARCHAR", "The auditor's note."),
    Column("decided_by", "VARCHAR", "Who decided; NULL if nobody has."),
    Column("decided_at", "TIMESTAMP", "When, in UTC."),
)

CASES = Table(
    "cases",
    "The cases as of the month: those with a finding in it, and those decided or assigned earlier.",
    (
        MONTH,
        CASE_ID,
        Column("trail", "VARCHAR", "The audit trail."),
        Column("agency", "VARCHAR", "The paying body."),
        Column("person_key", "VARCHAR", "The person, as in `payslips`; NULL where the source has none."),
        Column(
            "status",
            "VARCHAR",
            "`repay` while there is a balance; else the latest finding's: `open`, `confirmed`, `dismissed` "
            "or `repaid`.",
        ),
        Column(
            "finding_id", "VARCHAR", "The month's finding, or else the latest that was decided or assigned."
        ),
        Column("finding_month", "VARCHAR", "That finding's month."),
        Column("amount_at_stake", MONEY, "That finding's amount."),
        Column("owed", MONEY, "What auditors marked to be repaid, over the case's findings."),
        Column("repaid", MONEY, "The sum of its `repayments`."),
        Column("balance", MONEY, "Owed less repaid."),
        Column("last_repayment", "VARCHAR", "The month of the latest repayment."),
        Column("stalled", "BOOLEAN", "Whether a balance has gone `audit.stalled_months` with no repayment."),
        *_DECISION,
        Column("owner", "VARCHAR", "Who is to answer for the case."),
        Column("due", "DATE", "By when."),
        Column(
            "awaited", "BOOLEAN", "Whether that answer is still to come. It is overdue once `due` has passed."
        ),
        Column(
            "follow_up", "VARCHAR", "What the payroll shows of a confirmed case: `still_paid` or `stopped`."
        ),
        Column("last_paid", "VARCHAR", "With a `follow_up`: the last month with a finding."),
        Column("monthly_payment", MONEY, "What was at stake in that month, if it is an overpayment."),
        Column(
            "removed_month", "VARCHAR", "The month of the latest decided finding that a correction removed."
        ),
    ),
)

FINDING_STATUSES = Table(
    "finding_statuses",
    "One row per finding of the month, with the decision that holds for it.",
    (
        MONTH,
        Column("finding_id", "VARCHAR", "The finding."),
        CASE_ID,
        Column("status", "VARCHAR", "`open`, `confirmed`, `dismissed` or `repay`."),
        Column(
            "carried", "BOOLEAN", "Whether the decision was made on an earlier finding of the same facts."
        ),
        Column("owed", MONEY, "What is to be repaid for this finding."),
        *_DECISION,
        Column("version", "VARCHAR", "Changes with the facts and the decision. The workbook carries it."),
    ),
)

REPAYMENTS = Table(
    "repayments",
    "Every repayment up to the month, so the latest month holds them all.",
    (
        MONTH,
        CASE_ID,
        Column("paid_in", "VARCHAR", "The month of the repayment."),
        Column("amount", MONEY, "What was repaid; negative where an auditor took back an entry."),
        Column("origin", "VARCHAR", "`entered` by an auditor, or a restitution rubric in the `payroll`."),
    ),
)

WORKBOOK_IMPORTS = Table(
    "workbook_imports",
    "What came of each workbook in `inbox/decisions/` that is about the month or an earlier one.",
    (
        MONTH,
        Column("workbook", "VARCHAR", "The file's name in that folder."),
        Column("imported_by", "VARCHAR", "Who last saved the file, or else its name."),
        Column("imported_at", "TIMESTAMP", "When it was imported, in UTC."),
        Column("recorded", "INTEGER", "The decisions, assignments and repayments that it added."),
        Column("refused", "BOOLEAN", "Whether a fault kept all of it out."),
        Column("problems", "VARCHAR[]", "Those faults, or else its conflicts."),
    ),
)
