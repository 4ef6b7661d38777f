"""What the audit trails read and find."""

from bi_pipeline.warehouse.schema import MONEY, MONTH, PAYSLIP_ID, Column, Table

TRAIL = Column("trail", "VARCHAR", "The audit trail.")
SOURCE = Column("source", "VARCHAR", "The reader or layout that recognised the payroll.")

HIT_COLUMNS = (
    MONTH,
    PAYSLIP_ID,
    TRAIL,
    Column("amount_at_stake", MONEY, "What was overpaid, underpaid or not withheld, if the finding holds."),
    Column("reason", "VARCHAR", "One sentence with the numbers, in the home's language."),
    Column("facts", "VARCHAR", "A digest of what the finding rests on. A dismissal lasts while it holds."),
    Column("confidence", "DOUBLE", "For a statistical finding, how sure it is, from 0 to 1."),
    Column("practice", "VARCHAR", "A digest of the practice that the trail takes it to be part of."),
)

STATUS_COLUMNS = (
    TRAIL,
    Column("scope", "INTEGER", "The row of `payslip_scopes`."),
    Column("status", "VARCHAR", "`ran`, `not_applicable` or `broken`."),
    Column("detail", "VARCHAR", "Why the trail did not run."),
)

PAYSLIP_SCOPES = Table(
    "payslip_scopes",
    "The groups of payslips that share a file and an agency, and so their fields and their law.",
    (
        MONTH,
        Column("scope", "INTEGER", "The group's number within the month."),
        SOURCE,
        Column("agency", "VARCHAR", "The paying body."),
        Column("fields", "VARCHAR[]", "The optional columns and item classes that the file can show."),
    ),
    internal=True,
)

SET_ASIDE_AUDIT = Table(
    "set_aside_audit", "What the trails find among the set-aside payslips.", HIT_COLUMNS, internal=True
)

SET_ASIDE_STATUS = Table(
    "set_aside_status", "Whether each trail ran on the set-aside payslips.", STATUS_COLUMNS, internal=True
)

SET_ASIDE_UNAUDITED = Table(
    "set_aside_unaudited",
    "The set-aside payslips that the sample left out, and that no trail has seen.",
    (MONTH, PAYSLIP_ID),
    internal=True,
)

FINDINGS = Table(
    "findings",
    "One row per trail and payslip that it flags. A finding is a lead for an auditor, not proof.",
    (
        *HIT_COLUMNS[:5],
        Column("set_aside", "BOOLEAN", "Whether the filter had set the payslip aside."),
        Column("severity", "VARCHAR", "The trail's severity: `low`, `medium` or `high`."),
        Column("finding_id", "VARCHAR", "Names the finding in `cases`; a rerun or corrected file keeps it."),
        Column("case_id", "VARCHAR", "Shared by the findings of one trail on one person, over the months."),
        HIT_COLUMNS[5],
        Column("person_key", "VARCHAR", "The person, as in `payslips`; NULL where the source has none."),
        Column("agency", "VARCHAR", "The paying body."),
        Column("category", "VARCHAR", "The staff category."),
        Column("file", "VARCHAR", "The inbox file that holds the payslip."),
        Column("line", "BIGINT", "Its first line there, counted from 1."),
        Column("statistical", "BOOLEAN", "Whether the rule was learned from the payroll, and is no law."),
        HIT_COLUMNS[6],
        Column("practice", "VARCHAR", "Shared by findings that look like one practice; else NULL."),
        Column("widespread", "BOOLEAN", "The trail flags so much of the agency that the headline omits it."),
    ),
)

AUDIT_WARNINGS = Table(
    "audit_warnings",
    "What a reader should know before trusting the month's findings, or the lack of them.",
    (
        MONTH,
        Column(
            "kind",
            "VARCHAR",
            "`expired_law`, `widespread`, `supplied_twice`, `repeated_rows`, `unreadable_registry`, "
            "`unknown_status`, `unknown_deductions` or `local_ceiling`.",
        ),
        Column("message", "VARCHAR", "The cause and the remedy, in the home's language."),
    ),
)

TRAIL_RUNS = Table(
    "trail_runs",
    "What each trail did on each source. A source has a row for each status that its agencies had.",
    (
        MONTH,
        TRAIL,
        SOURCE,
        Column("status", "VARCHAR", "`passed`, `findings`, `not_applicable` or `broken`."),
        Column("detail", "VARCHAR", "Why the trail did not run."),
        Column("payslips", "BIGINT", "The payslips audited, or that would have been."),
        Column("findings", "BIGINT", "Findings; NULL where the trail did not run."),
        Column("amount_at_stake", MONEY, "Their total."),
        Column("title", "VARCHAR", "The trail's title, in the home's language."),
        Column("severity", "VARCHAR", "`low`, `medium` or `high`."),
        Column("legal_basis", "VARCHAR", "The rule's legal basis."),
        Column("basis_confirmed", "BOOLEAN", "Whether that basis was checked against a source."),
        Column("statistical", "BOOLEAN", "Whether the rule is learned from the payroll, and is no law."),
    ),
)

FILTER_LOSS = Table(
    "filter_loss",
    "Each trail's findings by band of `filter_rank`, the first to be set aside first. The mean of "
    "`cumulative_share` over the trails is what setting aside every band up to this one would lose.",
    (
        MONTH,
        TRAIL,
        Column("band", "VARCHAR", "Percentiles: 0-5, 5-10, 10-20, 20-40, 40-60, 60-80 or 80-100."),
        Column("findings", "BIGINT", "Findings in the band."),
        Column("share", "DOUBLE", "Their share of the trail's findings, scaled up where they are a sample."),
        Column("cumulative_share", "DOUBLE", "The share in this band and those before it."),
    ),
)

SET_ASIDE_LOSS = Table(
    "set_aside_loss",
    "The share of each trail's findings that lies among the set-aside payslips, with a 95% interval.",
    (
        MONTH,
        TRAIL,
        Column("kept_findings", "BIGINT", "Findings among the kept payslips."),
        Column("set_aside_findings", "BIGINT", "Findings among the set-aside payslips that were audited."),
        Column("audited_share", "DOUBLE", "The share of the set-aside payslips that was audited."),
        Column("loss", "DOUBLE", "The share lost: exact if all were audited, else an estimate."),
        Column("lower", "DOUBLE", "The interval's lower end."),
        Column("upper", "DOUBLE", "The interval's upper end."),
    ),
)
