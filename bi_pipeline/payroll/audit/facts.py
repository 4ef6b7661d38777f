"""One wide row per payslip, so that no trail has to scan the items."""

from bi_pipeline.payroll.audit.sums import CLASS_SUMS, sum_items_by_class
from bi_pipeline.payroll.audit.vocabulary import KINSHIPS, WORDS, create_meanings
from bi_pipeline.payroll.person_keys import folded_name_sql
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.schema import MONEY, Column, Table
from bi_pipeline.warehouse.tables.audit import PAYSLIP_SCOPES
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS

REGULAR_CLASSES = (
    "basic_pay",
    "subsidio",
    "personal_advantage",
    "bonus",
    "position",
    "unhealthy_allowance",
    "danger_allowance",
    "special_benefit",
)

SUMS = {
    **CLASS_SUMS,
    "unknown_income": "Earnings of no known class: all of them, where the source gives only totals.",
    "unknown_deduction": "Deductions of no known class, likewise.",
}

# The fewest payslips from which an agency's usual practice is inferred.
_MIN_PAYSLIPS = 10

# The name is left out, so that no trail can copy it into a reason.
_PAYSLIP_COLUMNS = tuple(column for column in PAYSLIPS.columns if column.name != "name")

PAYSLIP_FACTS = Table(
    "payslip_facts",
    "Each payslip with its items summed by class: what the trails read. A class that it lacks is 0.",
    (
        *_PAYSLIP_COLUMNS,
        *(Column(name, MONEY, description) for name, description in SUMS.items()),
        Column("regular_pay", MONEY, f"What recurs each month: {', '.join(REGULAR_CLASSES)}."),
        Column("ceiling_pay", MONEY, "What counts towards the ceiling, overtime apart, after the cut."),
        Column("ceilings", "INTEGER", "How many ceilings it has: one for each post or retirement it pays."),
        Column("reversals", MONEY, "Earnings taken back as negative items, as a positive sum."),
        Column("usual_meal", MONEY, "The meal allowance that most of the scope's recipients get, if any."),
        Column("meal_items", "INTEGER", "How many items pay the meal allowance."),
        Column("rubric_set", "UBIGINT", "Equal for payslips that have the same rubrics."),
        Column("person_payslips", "INTEGER", "The person's payslips in the month; 1 where none is known."),
        Column("post_key", "UBIGINT", "Equal for a person's payslips that pay the same post."),
        Column("scope", "INTEGER", "Numbers the month's pairs of file and agency."),
        Column(
            "person", "VARCHAR", "Equal for a person's payslips of the month, across sources. Never NULL."
        ),
        Column("by_name_alone", "BOOLEAN", "Only a name tells the person, so `person` may join namesakes."),
        Column("may_be_retired", "BOOLEAN", "Nobody is marked retired, and it lacks the allowances of most."),
        Column("left_out", "VARCHAR", "Why no trail judges it: `not_paid`, or a `copy` from another source."),
        Column("post_kind", "VARCHAR", "By the post's title: `teacher`, `health`, `elected` or `other`."),
        Column("second_post_kind", "VARCHAR", "The same for `second_post`."),
        Column("kinship", "VARCHAR", f"By the pension's words: {', '.join(f'`{k}`' for k in KINSHIPS)}."),
        Column("is_military", "BOOLEAN", "Whether the bond or the pension is military."),
        Column("general_scheme", "BOOLEAN", "Whether the bond or a rubric's name puts it under the INSS."),
    ),
)

_OTHER_AGGREGATES = ("reversals", "meal_items", "rubric_set")
# A hashed key that comes with no whole CPF was made from the name, which namesakes share.
_IS_NAME_KEY = "(cpf_valid IS NULL AND regexp_full_match(person_key, '[0-9a-f]{16}'))"


def build_payslip_facts(context: StepContext) -> StepOutput:
    db, sums = context.db, sum_items_by_class(context)
    tables = {"sums": sums, "meanings": create_meanings(db), "words": WORDS, "is_name_key": _IS_NAME_KEY}
    scopes = read_sql(__file__, "sql/scopes.sql", min_payslips=_MIN_PAYSLIPS, **tables)
    db.execute(f"CREATE OR REPLACE TEMP TABLE scopes AS {scopes}")
    [(sources,)] = db.execute("SELECT count(DISTINCT source) FROM scopes").fetchall()
    copies = read_sql(__file__, "sql/copies.sql", scopes="scopes", folded_name=folded_name_sql("name"))
    people = read_sql(__file__, "sql/people.sql", copies=copies if sources > 1 else "''", **tables)
    db.execute(f"CREATE OR REPLACE TEMP TABLE people AS {people}")
    facts = read_sql(
        __file__,
        "sql/payslip_facts.sql",
        scopes="scopes",
        people="people",
        sum_columns=", ".join(f"coalesce({name}, 0) AS {name}" for name in [*CLASS_SUMS, *_OTHER_AGGREGATES]),
        regular_pay=" + ".join(f"coalesce(sums.{name}, 0)" for name in REGULAR_CLASSES),
        **tables,
    )
    return StepOutput({PAYSLIP_FACTS: facts, PAYSLIP_SCOPES: "FROM scopes ORDER BY scope"})
