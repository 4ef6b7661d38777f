"""The audit workbook's sheets."""

from bi_pipeline.payroll.cases.words import DECISIONS, HEADERS, SHEET, STATUSES
from bi_pipeline.reports.audit.labels import run_labels, severity_labels
from bi_pipeline.reports.audit.tables import ReportTables
from bi_pipeline.reports.rejected import rejected_sheet
from bi_pipeline.reports.workbook import Field, Sheet, label_case
from bi_pipeline.translation import Translator


def sheets(tables: ReportTables, _: Translator, anonymous: bool) -> list[Sheet]:
    """An anonymous workbook has no column for a person, and so none for a decision about one."""

    def unless_anonymous(*fields: Field) -> tuple[Field, ...]:
        return () if anonymous else fields

    headers = HEADERS[_.language]
    yes_or_no = {"true": _("yes"), "false": _("no")}
    follow_ups = {"still_paid": _("Still paid"), "stopped": _("Payment stopped")}
    trail, agency = Field(_("Trail"), "title", width=36), Field(_("Agency"), "agency", width=14)
    person = unless_anonymous(
        Field(_("Name"), "name", width=30), Field(_("Person's id"), "person_id", width=14)
    )
    peers = (agency, Field(_("Category"), "category", width=28))
    at_stake = Field(_("At stake"), "amount_at_stake", "money", 16)
    pay = (Field(_("Gross"), "gross", "money", 14), Field(_("Deductions"), "deductions", "money", 14))
    origin = unless_anonymous(Field(_("File"), "file", width=28), Field(_("Line"), "line", "count"))
    reason = Field(_("Reason"), "reason", width=100)
    status = Field(headers["status"], label_case("status", STATUSES[_.language]), width=12)
    noted = unless_anonymous(Field(_("Recorded note"), "note", width=30))
    finding_id = unless_anonymous(Field(headers["finding_id"], "finding_id", width=19))
    assignment = unless_anonymous(
        Field(headers["new_owner"], "NULL", editable=True),
        Field(headers["new_due"], "NULL", "date", editable=True),
    )
    owner, due = unless_anonymous(Field(headers["owner"], "owner")), Field(headers["due"], "due", width=12)
    override = unless_anonymous(
        Field(headers["override"], "NULL", width=11, editable=True, choices=[_("yes")])
    )
    version = unless_anonymous(Field(headers["version"], "version"))

    findings = (
        *finding_id,
        trail,
        *person,
        at_stake,
        *unless_anonymous(
            Field(
                headers["decision"],
                "NULL",
                width=14,
                editable=True,
                choices=[*DECISIONS[_.language].values()],
            ),
            Field(headers["amount"], "NULL", "money", 14, editable=True),
            Field(headers["note"], "NULL", width=26, editable=True),
        ),
        reason,
        status,
        Field(_("New"), label_case("is_new", yes_or_no), width=8),
        *peers,
        *pay,
        *origin,
        *noted,
        *owner,
        *unless_anonymous(due),
        *assignment,
        *override,
        *version,
        Field(_("Statistical"), label_case("statistical", yes_or_no), width=11),
        Field(_("Widespread"), label_case("widespread", yes_or_no), width=13),
        Field(_("Practice"), "practice", width=19),
    )
    cases = (
        *unless_anonymous(Field("case_id", "case_id", width=19)),
        trail,
        *person,
        agency,
        status,
        Field(_("Month of the finding"), "finding_month", width=12),
        at_stake,
        Field(_("Owed"), "owed", "money", 16),
        Field(_("Repaid"), "repaid", "money", 16),
        Field(_("Balance"), "balance", "money", 16),
        Field(_("Last repayment"), "last_repayment", width=13),
        Field(_("Stalled"), label_case("stalled", yes_or_no), width=10),
        *noted,
        *unless_anonymous(
            Field(headers["repayment"], "NULL", "money", 14, editable=True),
            Field(headers["paid_in"], "NULL", width=12, editable=True),
            Field(headers["repayment_note"], "NULL", width=26, editable=True),
        ),
        *owner,
        due,
        Field(_("Answer awaited"), label_case("awaited", yes_or_no), width=11),
        *assignment,
        *override,
        Field(_("Follow-up"), label_case("follow_up", follow_ups), width=14),
        Field(_("Last paid"), "last_paid", width=12),
        Field(_("Monthly payment"), "monthly_payment", "money", 16),
        Field(_("Finding removed by a correction"), "removed_month"),
        *version,
    )
    findings_with_cases = f"""
        {tables.findings}
        LEFT JOIN (
            SELECT finding_id, version, owner, due
            FROM finding_statuses LEFT JOIN (SELECT case_id, owner, due FROM cases) USING (case_id)
        ) USING (finding_id)
    """
    trails = (
        trail,
        Field(_("Source"), "source"),
        Field(_("Outcome"), label_case("status", run_labels(_))),
        Field(_("Payslips"), "payslips", "count", 14),
        Field(_("Findings"), "findings", "count"),
        at_stake,
        Field(_("Severity"), label_case("severity", severity_labels(_)), width=12),
        Field(_("Legal basis"), "legal_basis", width=50),
        Field(_("Basis confirmed"), label_case("basis_confirmed", yes_or_no), width=13),
        Field(_("Why it did not run"), "detail", width=80),
    )
    unusual = (Field(_("Rank"), "place", "count"), *person, *peers, *pay, reason, *origin)
    return [
        Sheet(SHEET[_.language], findings, f"{findings_with_cases} ORDER BY place"),
        Sheet(_("Unusual payslips"), unusual, f"{tables.unusual} ORDER BY place"),
        Sheet(_("Cases"), cases, f"{tables.cases} ORDER BY place"),
        Sheet(_("Trails"), trails, "trail_runs ORDER BY amount_at_stake DESC, trail, source, status, detail"),
        rejected_sheet(_),
        Sheet(
            _("Warnings"),
            [Field(_("Warning"), "message", width=160)],
            "audit_warnings ORDER BY kind, message",
        ),
    ]
