"""One wide row per payslip, so that no trail has to scan the items."""

from bi_pipeline.payroll.audit.sums import CLASS_SUMS, create_sums
from bi_pipeline.step import StepContext, StepOutput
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
_IMPLIED = {
    "status": {"retired": r"aposentad|inativ|\bretire", "pensioner": "pensionista|pensioner"},
    "bond": {"intern": r"estagi[aá]ri|\binterns?\b"},
}

# Fewer payslips than this say nothing of an agency's practice.
_ENOUGH = 10

# Trails have no use for a name, and without one none can put it in a reason.
_COPIED = tuple(column for column in PAYSLIPS.columns if column.name != "name")

PAYSLIP_FACTS = Table(
    "payslip_facts",
    "Each payslip with its items summed by class: what the trails read. A class that it lacks is 0.",
    (
        *_COPIED,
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

_COUNTS = ("reversals", "meal_items", "rubric_set")

# The abono refunds the pension contribution. Sources with no column for it put it among personal advantages.
_HIDDEN_ABONO = """CASE
    WHEN NOT shows_abono AND coalesce(status, 'active') = 'active' AND pss BETWEEN 0 AND personal_advantage
    THEN pss ELSE 0
END"""

# A contribution that nobody in an agency pays was left out of its export, so its trails must not run.
_SCOPES = f"""
    WITH meals AS (
        SELECT file, agency, CASE WHEN meal_items = 1 THEN meal END AS allowance, count(*) AS people,
            bool_or(pss > 0) AS withholds
        FROM payslips LEFT JOIN sums USING (payslip_id) GROUP BY ALL
    ), groups AS (
        SELECT file, agency, sum(people) AS payslips, bool_or(withholds) AS withholds,
            max(people) FILTER (allowance > 0) AS alike, sum(people) FILTER (allowance > 0) AS recipients,
            CASE WHEN alike >= {_ENOUGH} AND alike > recipients / 2 THEN arg_max(allowance, people) END
                AS usual_meal
        FROM meals GROUP BY file, agency
    ), files AS (
        SELECT file, min(source) AS source, min(fields) AS shown FROM payroll_files GROUP BY file
    )
    SELECT row_number() OVER (ORDER BY file, agency) AS scope, file, agency, source, usual_meal,
        [field FOR field IN shown IF field <> 'pss' OR withholds OR payslips < {_ENOUGH}] AS fields,
        coalesce('abono' IN shown, false) AS shows_abono
    FROM groups LEFT JOIN files USING (file)
"""


def _implied(column: str) -> str:
    cases = (
        f"WHEN regexp_matches(category, '{words}', 'i') THEN '{v}'" for v, words in _IMPLIED[column].items()
    )
    return f"CASE {' '.join(cases)} END AS implied_{column}"


def build_payslip_facts(context: StepContext) -> StepOutput:
    create_sums(context)
    context.db.execute(f"CREATE TEMP TABLE scopes AS {_SCOPES}")
    facts = f"""
        WITH several AS (
            SELECT person_key, count(*) AS payslips FROM payslips GROUP BY ALL HAVING count(*) > 1
        ), categories AS (
            SELECT category, {", ".join(map(_implied, _IMPLIED))}
            FROM (SELECT DISTINCT category FROM payslips)
        ), summed AS (
            SELECT p.* REPLACE ({", ".join(f"coalesce({c}, implied_{c}) AS {c}" for c in _IMPLIED)}),
                {", ".join(f"coalesce({name}, 0) AS {name}" for name in [*CLASS_SUMS, *_COUNTS])},
                gross - coalesce(known_income, 0) AS unknown_income,
                deductions - coalesce(known_deduction, 0) AS unknown_deduction,
                {" + ".join(f"coalesce(sums.{name}, 0)" for name in REGULAR_CLASSES)} AS regular_pay,
                coalesce(several.payslips, 1) AS person_payslips, scope, usual_meal, shows_abono
            FROM payslips p LEFT JOIN sums USING (payslip_id) LEFT JOIN several USING (person_key)
            LEFT JOIN categories USING (category)
            JOIN scopes s ON s.file IS NOT DISTINCT FROM p.file AND s.agency IS NOT DISTINCT FROM p.agency
        )
        SELECT *, hash(agency, person_id, category, post, status, entry_date) AS post_key,
            regular_pay + other_agency_pay + least(occasional + back_pay, 0) - greatest(ceiling_cut, 0)
                - greatest(absence, 0) - {_HIDDEN_ABONO} AS ceiling_pay
        FROM summed
    """
    return StepOutput({PAYSLIP_FACTS: facts, PAYSLIP_SCOPES: "FROM scopes ORDER BY scope"})
