"""The payroll as extracted."""

from bi_pipeline.warehouse.schema import MONEY, MONTH, PAYSLIP_ID, Column, Table

PAYSLIPS = Table(
    "payslips",
    "One row per payslip. A column is NULL where the source lacks it.",
    (
        MONTH,
        PAYSLIP_ID,
        Column("person_id", "VARCHAR", "The source's id, else a hash of the CPF or name; else empty."),
        Column("agency", "VARCHAR", "The paying body; empty where the source names none."),
        Column("category", "VARCHAR", "The staff category: the peers that a payslip is compared with."),
        Column("gross", MONEY, "Every earning, indemnities included."),
        Column("deductions", MONEY, "Every deduction, the ceiling cut included, as a positive sum."),
        Column("net", MONEY, "Gross less deductions."),
        Column("stated_net", MONEY, "The net as the source states it."),
        Column("outside_stated_net", MONEY, "Earnings that the source leaves out of its stated net."),
        Column("person_key", "VARCHAR", "The person across posts and months: a CPF hash, else `person_id`."),
        Column("name", "VARCHAR", "The person's name."),
        Column("post", "VARCHAR", "The post held."),
        Column("grade", "VARCHAR", "The step within the post: its class, level or reference."),
        Column("function", "VARCHAR", "The função or commissioned post held, by its symbol or name."),
        Column("status", "VARCHAR", "`active`, `retired` or `pensioner`."),
        Column(
            "bond",
            "VARCHAR",
            "`statutory`, `member` (judges and prosecutors), `elected`, `commissioned`, `temporary`, "
            "`employee`, `military`, `seconded` or `intern`.",
        ),
        Column("payslip_type", "VARCHAR", "`normal` or `supplementary`."),
        Column("posts", "INTEGER", "How many posts the payslip pays; a função is not a post."),
        Column("weekly_hours", "INTEGER", "Contracted hours a week, over those posts."),
        Column("exclusive_dedication", "BOOLEAN", "Whether a post is under exclusive dedication."),
        Column("birth_date", "DATE", "Date of birth."),
        Column("entry_date", "DATE", "Date of entry into the post."),
        Column("exit_date", "DATE", "Date of leaving the payroll."),
        Column("death_date", "DATE", "Date of death."),
        Column("dependants", "INTEGER", "Dependants for income tax."),
        Column("link_key", "VARCHAR", "A keyed hash of the CPF's six middle digits and the name."),
        Column("cpf_valid", "BOOLEAN", "Whether a whole CPF's check digits are right."),
        Column("payment", "VARCHAR", "`paid`, `negative_net`, `no_totals`, `not_calculated` or `suspended`."),
        Column("second_post", "VARCHAR", "Another post that the same payslip pays."),
        Column("benefits", "INTEGER", "How many retirements or pensions the payslip pays."),
        Column("retirement_kind", "VARCHAR", "The kind of retirement, in the source's words."),
        Column("pension_kind", "VARCHAR", "The kind of pension, in the source's words."),
        Column("relationship", "VARCHAR", "What the pensioner was to the deceased, in the source's words."),
        Column("pension_share", "DOUBLE", "The pensioner's share of the pension, from 0 to 1."),
        Column("benefit_start", "DATE", "When the retirement or pension began."),
        Column("benefit_end", "DATE", "When the pension ends."),
        Column("deceased_key", "VARCHAR", "Whoever left the pension: a CPF hash, else the source's id."),
        Column("deceased_link_key", "VARCHAR", "That person's `link_key`."),
        Column("deceased_death_date", "DATE", "That person's date of death."),
        Column("deceased_pay", MONEY, "That person's pay, on which the pension is based."),
        Column("file", "VARCHAR", "The inbox file that holds the payslip."),
        Column("line", "BIGINT", "Its first line there, counted from 1."),
    ),
)

PAYSLIP_ITEMS = Table(
    "payslip_items",
    "One row per rubric of a payslip.",
    (
        MONTH,
        PAYSLIP_ID,
        Column("rubric", "VARCHAR", "The source's code or name for the item."),
        Column("kind", "VARCHAR", "`income`, `deduction` or `memo`."),
        Column("amount", MONEY, "Positive for an ordinary item of either kind; negative for a reversal."),
        Column("class", "VARCHAR", "What the rubric is, such as `basic_pay` or `irrf`; else `unknown`."),
        Column("earned_month", "VARCHAR", "The month that it pays for, as YYYY-MM, if the source says."),
    ),
)

PAYROLL_FILES = Table(
    "payroll_files",
    "One row per file read for a month, with the count of its lines.",
    (
        MONTH,
        Column("file", "VARCHAR", "The file's name in the inbox."),
        Column("sha256", "VARCHAR", "The file's hash."),
        Column("source", "VARCHAR", "The reader or layout that recognised it."),
        Column("fields", "VARCHAR[]", "The optional payslip columns and item classes that it can show."),
        Column("lines_read", "BIGINT", "Lines in the file: the sum of the next three columns."),
        Column("lines_loaded", "BIGINT", "Lines that became payslips or items."),
        Column("lines_skipped", "BIGINT", "Lines left out for a stated reason."),
        Column("lines_rejected", "BIGINT", "Lines that are in `rejected_rows`."),
        Column("skip_reasons", "VARCHAR", "Those reasons, with their counts."),
    ),
)
