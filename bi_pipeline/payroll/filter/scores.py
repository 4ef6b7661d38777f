"""The `payslip_scores` step: each payslip's rank, and whether it is set aside."""

from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from bi_pipeline.payroll.filter.categories import parallel_map
from bi_pipeline.payroll.filter.density import Floats
from bi_pipeline.payroll.filter.examples import FEATURE_COLUMNS, FEATURES, random_order
from bi_pipeline.payroll.filter.forest import Features, Forest, fit_forest
from bi_pipeline.payroll.filter.ranking import Flags, learned_ranks, rank_within, risk, stable_argsort
from bi_pipeline.payroll.filter.rarity import Labels
from bi_pipeline.payroll.filter.signals import MEASURED
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.tables.filter import PAYSLIP_SCORES

if TYPE_CHECKING:
    import pyarrow as pa

EARLIER_MONTHS = 6
# The forest is fitted on at most this many findings of each trail, and this many clean payslips.
MAX_FINDINGS, MAX_CLEAN = 1_000, 12_000
BATCH_ROWS = 16_384


def score_published(context: StepContext, share: float) -> StepOutput:
    """The most probable payslips of each category are set aside."""
    payslips = context.db.sql(f"""
        SELECT payslip_id, category, log_density FROM {MEASURED} ORDER BY {random_order("tie")}, payslip_id
    """).to_arrow_table()
    rank = rank_within(_category_codes(payslips), stable_argsort(-payslips["log_density"].to_numpy()))
    return _scores_output(payslips, rank, rank, np.zeros(len(rank), np.bool_), share)


def score_learned(context: StepContext, share: float) -> StepOutput:
    """The payslips least like earlier findings, and least surprising, are set aside."""
    training = _training_set(context.db)
    stakes = training["stake"].to_numpy()
    context.db.register("lifts", _predict_lifts(context, fit_forest(_feature_matrix(training), stakes)))
    payslips = context.db.sql("""
        SELECT payslip_id, category, log_density, surprise, departure, lift,
            payslip_id IN (SELECT payslip_id FROM filter_pilot) AS pilot
        FROM lifts ORDER BY tie_break, payslip_id
    """).to_arrow_table()
    pilot = payslips["pilot"].to_numpy()
    risks = risk(*(payslips[name].to_numpy() for name in ("lift", "surprise", "departure")))
    learned = {
        "earlier months": _earlier_months(context.db),
        "findings learned from": int((stakes > 0).sum()),
    }
    return _scores_output(
        payslips, *learned_ranks(risks, _category_codes(payslips), pilot, share), pilot, share, learned
    )


def _training_set(db: Database) -> "pa.Table":
    """Stakes and features, from `filter_pilot` and `earlier_filter_examples`."""
    query = read_sql(
        __file__,
        "sql/training_set.sql",
        random_order=random_order("training"),
        max_findings=MAX_FINDINGS,
        max_clean=MAX_CLEAN,
        features=", ".join(FEATURES),
    )
    return db.sql(query).to_arrow_table()


def _predict_lifts(context: StepContext, forest: Forest) -> "pa.Table":
    """Each payslip with its lift. The features are wide, so only a few batches are in memory at a time."""
    import pyarrow as pa

    carried = ["payslip_id", "category", "log_density", "tie_break", "surprise", "departure"]
    reader = context.db.sql(f"""
        SELECT payslip_id, category, log_density, {random_order("tie")} AS tie_break, {FEATURE_COLUMNS}
        FROM {MEASURED}
    """).to_arrow_reader(BATCH_ROWS)

    def with_lift(batch: "pa.RecordBatch") -> "pa.RecordBatch":
        return batch.select(carried).append_column("lift", pa.array(forest.lift(_feature_matrix(batch))))

    done = [with_lift(pa.RecordBatch.from_pylist([], reader.schema))]
    while batches := list(islice(reader, 4 * context.workers)):
        done += parallel_map(with_lift, batches, context.workers)
    return pa.Table.from_batches(done)


def _feature_matrix(rows: "pa.Table | pa.RecordBatch") -> Features:
    return np.column_stack([rows[name] for name in FEATURES])


def _category_codes(payslips: "pa.Table") -> Labels:
    return np.asarray(payslips["category"].combine_chunks().dictionary_encode().indices, np.intp)


def _earlier_months(db: Database) -> int:
    return len(db.sql("SELECT DISTINCT month FROM earlier_filter_examples").fetchall())


def _scores_output(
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
