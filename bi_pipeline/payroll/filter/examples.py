"""What the filter learns from: the trails over a sample of a month, and over a random pilot.

A month's examples are read by later months only. Its pilot is all that its own filter sees of its findings.
"""

import math
from dataclasses import replace

from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.filter.measures import scaled_columns
from bi_pipeline.payroll.filter.signals import MEASURED
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.schema import MONTH, PAYSLIP_ID, Column, Table

# Bounds that keep the cost of learning the same for a payroll of any size.
MOST_EXAMPLES = 20_000
MOST_PILOTS = 5_000
# A smaller pilot would teach nothing, so none is drawn.
FEWEST_PILOTS = 20

_LABELS = {
    "payslip_type": ("supplementary",),
    "status": ("retired", "pensioner"),
    "bond": ("statutory", "member", "elected", "commissioned", "seconded", "intern"),
}

FEATURES = {
    **{f"m_{name}": f"nullif({sql}, 'NaN')" for name, sql in scaled_columns().items()},
    **{f"is_{value}": f"{column} = '{value}'" for column, values in _LABELS.items() for value in values},
    # Any number will do for a name: a tree cuts on both sides of it.
    **{f"{column}_code": f"hash({column}) % 1024" for column in ("agency", "category")},
    "thinness": "thinness",
    "surprise": "surprise",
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


def lot(purpose: str) -> str:
    """SQL for a payslip's place in a random order that every run agrees on."""
    return f"md5_number_lower('{purpose} ' || month || payslip_id)"


def audit_pilot(context: StepContext, audit: Audit, share: float) -> StepOutput:
    [(payslips,)] = context.db.sql("SELECT count(*) FROM payslip_signals").fetchall()
    size = min(math.floor(round(share * payslips, 6)), MOST_PILOTS)
    if size < FEWEST_PILOTS:
        return StepOutput({FILTER_PILOT: FILTER_PILOT.empty_query()}, metadata={"payslips": 0})
    return _audited(context, audit, FILTER_PILOT, _first(size, lot("pilot")))


def audit_examples(context: StepContext, audit: Audit) -> StepOutput:
    """The most surprising payslips hold the rare findings, and a random draw of the rest the common ones."""
    surprising = _first(MOST_EXAMPLES // 2, "surprise DESC")
    order = f"payslip_id NOT IN ({surprising}), {lot('example')}"
    return _audited(context, audit, FILTER_EXAMPLES, _first(MOST_EXAMPLES, order))


def _first(count: int, order: str) -> str:
    return f"SELECT payslip_id FROM payslip_signals ORDER BY {order}, payslip_id LIMIT {count}"


def _audited(context: StepContext, audit: Audit, table: Table, sample: str) -> StepOutput:
    db = context.db
    db.execute(f"CREATE TEMP TABLE sampled AS {sample}")
    audit.run(context, "SELECT payslip_id FROM sampled")
    [(payslips, flagged)] = db.sql(
        "SELECT count(*), (SELECT count(DISTINCT payslip_id) FROM trail_hits) FROM sampled"
    ).fetchall()
    rows = f"""
        SELECT payslip_id, coalesce(trails, []) AS trails, {FEATURE_COLUMNS}
        FROM {MEASURED} JOIN sampled USING (payslip_id)
        LEFT JOIN (SELECT payslip_id, list(trail ORDER BY trail) AS trails FROM trail_hits GROUP BY ALL)
        USING (payslip_id) ORDER BY payslip_id
    """
    return StepOutput({table: rows}, metadata={"payslips": payslips, "payslips with a finding": flagged})
