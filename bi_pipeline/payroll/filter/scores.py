"""The `payslip_scores` step: each payslip's rank, and whether it is set aside."""

from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from bi_pipeline.payroll.filter.categories import parallel_map
from bi_pipeline.payroll.filter.density import Floats
from bi_pipeline.payroll.filter.examples import FEATURE_COLUMNS, FEATURES, lot
from bi_pipeline.payroll.filter.forest import Features, Forest, grow_forest
from bi_pipeline.payroll.filter.ranking import Flags, ascending, learned_ranks, rank_within, risk
from bi_pipeline.payroll.filter.rarity import Labels
from bi_pipeline.payroll.filter.signals import MEASURED
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables.filter import PAYSLIP_SCORES

if TYPE_CHECKING:
    import pyarrow as pa

EARLIER_MONTHS = 6
# The forest grows on at most this many findings of each trail, and this many clean payslips.
MOST_FINDINGS, MOST_CLEAN = 1_000, 12_000
BATCH = 16_384

_TRAINING = f"""
    WITH examples AS NOT MATERIALIZED (
        SELECT *, true AS pilot FROM filter_pilot UNION ALL SELECT *, false FROM earlier_filter_examples
    ), hits AS (
        FROM (SELECT month, payslip_id, unnest(trails) AS trail FROM examples)
        QUALIFY row_number() OVER (PARTITION BY trail ORDER BY month DESC, {lot("training")}, payslip_id)
            <= {MOST_FINDINGS}
    ), stakes AS (
        -- One is added so that a trail seen once does not count as wholly known.
        SELECT month, payslip_id, sum(1000000 // (findings + 1))::DOUBLE AS stake
        FROM hits JOIN (SELECT trail, count(*) AS findings FROM hits GROUP BY ALL) USING (trail) GROUP BY ALL
    ), clean AS (
        SELECT month, payslip_id, 0 AS stake FROM examples WHERE len(trails) = 0
        ORDER BY NOT pilot, {lot("training")}, month, payslip_id LIMIT {MOST_CLEAN}
    )
    SELECT stake, {", ".join(FEATURES)}
    FROM examples JOIN (FROM stakes UNION ALL FROM clean) USING (month, payslip_id) ORDER BY month, payslip_id
"""


def score_published(context: StepContext, share: float) -> StepOutput:
    """The most probable payslips of each category are set aside."""
    payslips = context.db.sql(f"""
        SELECT payslip_id, category, log_density FROM {MEASURED} ORDER BY {lot("tie")}, payslip_id
    """).to_arrow_table()
    rank = rank_within(_categories(payslips), ascending(-payslips["log_density"].to_numpy()))
    return _outcome(payslips, rank, rank, np.zeros(len(rank), np.bool_), share)


def score_learned(context: StepContext, share: float) -> StepOutput:
    """The payslips least like earlier findings, and least surprising, are set aside."""
    training = context.db.sql(_TRAINING).to_arrow_table()
    stakes = training["stake"].to_numpy()
    _measure_lift(context, grow_forest(_matrix(training), stakes))
    payslips = context.db.sql("""
        SELECT payslip_id, category, log_density, surprise, lift,
            payslip_id IN (SELECT payslip_id FROM filter_pilot) AS pilot
        FROM lifts ORDER BY lot, payslip_id
    """).to_arrow_table()
    pilot = payslips["pilot"].to_numpy()
    risks = risk(payslips["lift"].to_numpy(), payslips["surprise"].to_numpy())
    learned = {
        "earlier months": _earlier_months(context.db),
        "findings learned from": int((stakes > 0).sum()),
    }
    return _outcome(
        payslips, *learned_ranks(risks, _categories(payslips), pilot, share), pilot, share, learned
    )


def _measure_lift(context: StepContext, forest: Forest) -> None:
    """Make the view `lifts`. The features pass through a few batches at a time, since they are wide."""
    import pyarrow as pa

    carried = ["payslip_id", "category", "log_density", "lot", "surprise"]
    reader = context.db.sql(f"""
        SELECT payslip_id, category, log_density, {lot("tie")} AS lot, {FEATURE_COLUMNS} FROM {MEASURED}
    """).to_arrow_reader(BATCH)

    def lifted(batch: "pa.RecordBatch") -> "pa.RecordBatch":
        return batch.select(carried).append_column("lift", pa.array(forest.lift(_matrix(batch))))

    done = [lifted(pa.RecordBatch.from_pylist([], reader.schema))]
    while batches := list(islice(reader, 4 * context.workers)):
        done += parallel_map(lifted, batches, context.workers)
    context.db.register("lifts", pa.Table.from_batches(done))


def _matrix(rows: "pa.Table | pa.RecordBatch") -> Features:
    return np.column_stack([rows[name] for name in FEATURES])


def _categories(payslips: "pa.Table") -> Labels:
    return np.asarray(payslips["category"].combine_chunks().dictionary_encode().indices, np.intp)


def _earlier_months(db: Database) -> int:
    return len(db.sql("SELECT DISTINCT month FROM earlier_filter_examples").fetchall())


def _outcome(
    payslips: "pa.Table",
    risk_rank: Floats,
    filter_rank: Floats,
    pilot: Flags,
    share: float,
    learned: dict[str, int] | None = None,
) -> StepOutput:
    import pyarrow as pa

    set_aside = filter_rank <= share
    copied = {name: payslips[name] for name in ("payslip_id", "log_density")}
    ranked = {"risk_rank": risk_rank, "filter_rank": filter_rank, "set_aside": set_aside, "pilot": pilot}
    counts = {"set aside": int(set_aside.sum()), "kept": int((~set_aside).sum()), "pilot": int(pilot.sum())}
    return StepOutput({PAYSLIP_SCORES: pa.table(copied | ranked)}, metadata=counts | (learned or {}))
