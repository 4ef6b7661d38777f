"""The filter's training data: the trails' findings in a sample of each month, and in a random pilot.

A month's examples are read by later months only. Its own filter sees only the findings in its pilot.
"""

import math
from dataclasses import replace

from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.filter.measures import scaled_columns
from bi_pipeline.payroll.filter.signals import MEASURED
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.schema import MONTH, PAYSLIP_ID, Column, Table

# Bounds that keep the cost of learning the same for a payroll of any size.
MAX_EXAMPLES = 20_000
MAX_PILOT_SIZE = 5_000
# A smaller pilot would be of no use, so none is drawn.
MIN_PILOT_SIZE = 20

_LABELS = {
    "payslip_type": ("supplementary",),
    "status": ("retired", "pensioner"),
    "bond": ("statutory", "member", "elected", "commissioned", "seconded", "intern"),
}

FEATURES = {
    **{f"m_{name}": f"nullif({sql}, 'NaN')" for name, sql in scaled_columns().items()},
    **{f"is_{value}": f"{column} = '{value}'" for column, values in _LABELS.items() for value in values},
    # A name is encoded as an arbitrary number, which a tree can isolate with two splits.
    **{f"{column}_code": f"hash({column}) % 1024" for column in ("agency", "category")},
    "mixture_rarity": "mixture_rarity",
    "surprise": "surprise",
    "departure": "departure",
}
FEATURE_COLUMNS = ", ".join(f"coalesce(({sql})::FLOAT, 0) AS {name}" for name, sql in FEATURES.items())

FILTER_EXAMPLES = Table(
    "filter_examples",
    "A bounded sample of the month's payslips and what the trails find in it, for later months' filters.",
    (
        MONTH,
        PAYSLIP_ID,
        Column("trails", "VARCHAR[]", "The trails that flag it."),
        *(Column(name, "FLOAT", "A feature.") for name in FEATURES),
    ),
    internal=True,
)

FILTER_PILOT = replace(
    FILTER_EXAMPLES,
    name="filter_pilot",
    description="A random sample of the month that is audited before the filter, and never set aside.",
)


def random_order(purpose: str) -> str:
    """SQL for a reproducible pseudo-random sort key. Each `purpose` gives another order."""
    return f"md5_number_lower('{purpose} ' || month || payslip_id)"


def audit_pilot(context: StepContext, audit: Audit, share: float) -> StepOutput:
    """`filter_pilot`: audit a random `share` of the month's payslips."""
    [(payslips,)] = context.db.sql("SELECT count(*) FROM payslip_signals").fetchall()
    size = min(math.floor(round(share * payslips, 6)), MAX_PILOT_SIZE)
    if size < MIN_PILOT_SIZE:
        return StepOutput({FILTER_PILOT: FILTER_PILOT.empty_query()}, metadata={"payslips": 0})
    return _audit_sample(context, audit, FILTER_PILOT, _top_payslips(size, random_order("pilot")))


def audit_examples(context: StepContext, audit: Audit) -> StepOutput:
    """`filter_examples`: audit the most surprising payslips, for rare findings, and a random sample."""
    surprising = _top_payslips(MAX_EXAMPLES // 2, "surprise DESC")
    order = f"payslip_id NOT IN ({surprising}), {random_order('example')}"
    return _audit_sample(context, audit, FILTER_EXAMPLES, _top_payslips(MAX_EXAMPLES, order))


def _top_payslips(count: int, order: str) -> str:
    return f"SELECT payslip_id FROM payslip_signals ORDER BY {order}, payslip_id LIMIT {count}"


def _audit_sample(context: StepContext, audit: Audit, table: Table, sample: str) -> StepOutput:
    """Run the trails on the ids that the query `sample` gives; the rows are their features and hits."""
    db = context.db
    db.execute(f"CREATE TEMP TABLE sampled AS {sample}")
    hits = audit.run(context, "SELECT payslip_id FROM sampled").hits
    [(payslips, flagged)] = db.sql(
        f"SELECT count(*), (SELECT count(DISTINCT payslip_id) FROM {hits}) FROM sampled"
    ).fetchall()
    rows = f"""
        SELECT payslip_id, coalesce(trails, []) AS trails, {FEATURE_COLUMNS}
        FROM {MEASURED} JOIN sampled USING (payslip_id)
        LEFT JOIN (SELECT payslip_id, list(trail ORDER BY trail) AS trails FROM {hits} GROUP BY ALL)
        USING (payslip_id) ORDER BY payslip_id
    """
    return StepOutput({table: rows}, metadata={"payslips": payslips, "payslips with a finding": flagged})
