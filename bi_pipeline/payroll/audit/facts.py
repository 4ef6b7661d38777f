"""One wide row per payslip, so that no trail has to scan the items."""

from bi_pipeline.payroll.audit.sums import CLASS_SUMS, sum_items_by_class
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
)

SUMS = {
    **CLASS_SUMS,
    "unknown_income": "Earnings of no known class: all of them, where the source gives only totals.",
    "unknown_deduction": "Deductions of no known class, likewise.",
}

# Where the source does not state a status or a bond, the category's name often does.
_STATUS_PATTERNS = {"retired": r"aposentad|inativ|\bretire", "pensioner": "pensionista|pensioner"}
_BOND_PATTERNS = {"intern": r"estagi[aá]ri|\binterns?\b"}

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
        Column("reversals", MONEY, "Earnings taken back as negative items, as a positive sum."),
        Column("usual_meal", MONEY, "The meal allowance that most of the scope's recipients get, if any."),
        Column("meal_items", "INTEGER", "How many items pay the meal allowance."),
        Column("rubric_set", "UBIGINT", "Equal for payslips that have the same rubrics."),
        Column("person_payslips", "INTEGER", "The person's payslips in the month; 1 where none is known."),
        Column("post_key", "UBIGINT", "Equal for a person's payslips that pay the same post."),
        Column("scope", "INTEGER", "Numbers the month's pairs of file and agency."),
    ),
)

_OTHER_AGGREGATES = ("reversals", "meal_items", "rubric_set")


def build_payslip_facts(context: StepContext) -> StepOutput:
    sums = sum_items_by_class(context)
    scopes = read_sql(__file__, "sql/scopes.sql", sums=sums, min_payslips=_MIN_PAYSLIPS)
    context.db.execute(f"CREATE OR REPLACE TEMP TABLE scopes AS {scopes}")
    facts = read_sql(
        __file__,
        "sql/payslip_facts.sql",
        sums=sums,
        scopes="scopes",
        implied_status=_implied_by_category(_STATUS_PATTERNS),
        implied_bond=_implied_by_category(_BOND_PATTERNS),
        sum_columns=", ".join(f"coalesce({name}, 0) AS {name}" for name in [*CLASS_SUMS, *_OTHER_AGGREGATES]),
        regular_pay=" + ".join(f"coalesce(sums.{name}, 0)" for name in REGULAR_CLASSES),
    )
    return StepOutput({PAYSLIP_FACTS: facts, PAYSLIP_SCOPES: "FROM scopes ORDER BY scope"})


def _implied_by_category(patterns: dict[str, str]) -> str:
    """SQL for the first key whose pattern matches the category's name."""
    cases = (f"WHEN regexp_matches(category, '{regex}', 'i') THEN '{key}'" for key, regex in patterns.items())
    return f"CASE {' '.join(cases)} END"
