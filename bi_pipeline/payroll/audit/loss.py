"""What the filter would lose: findings by band of `filter_rank`, and the share among the set-aside."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise

from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.tables.audit import FILTER_LOSS, SET_ASIDE_LOSS

BAND_EDGES = (0, 5, 10, 20, 40, 60, 80, 100)
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Loss:
    estimate: float | None
    lower: float
    upper: float


def estimate_loss(kept: int, found: int, audited: int, set_aside: int) -> Loss:
    """The share of a trail's findings that is set aside, when a sample of `audited` payslips held `found`.

    The interval is exact: it holds every count of findings under which the sample is not in either tail
    of the hypergeometric distribution.
    """

    def share(lost: float) -> float:
        return lost / (lost + kept) if lost else 0.0

    if audited == set_aside:
        return Loss(share(found), share(found), share(found))
    if not audited:
        return Loss(None, 0.0, share(set_aside))

    from scipy.stats import hypergeom

    tail = (1 - CONFIDENCE) / 2
    counts = range(found, set_aside - (audited - found) + 1)
    low = bisect_left(counts, True, key=lambda n: bool(hypergeom.sf(found - 1, set_aside, n, audited) > tail))
    high = bisect_left(counts, True, key=lambda n: bool(hypergeom.cdf(found, set_aside, n, audited) <= tail))
    return Loss(share(found * set_aside / audited), share(counts[low]), share(counts[high - 1]))


def band_table(weight: float) -> str:
    """The query of `filter_loss`, in which each set-aside finding counts as `weight` findings."""
    bands = ", ".join(f"('{low}-{high}', {high / 100}::DOUBLE)" for low, high in pairwise(BAND_EDGES))
    return read_sql(__file__, "sql/filter_loss.sql", bands=bands, weight=f"{weight:.9f}")


def measure_loss(context: StepContext) -> StepOutput:
    import pyarrow as pa

    [(set_aside, unaudited)] = context.db.execute(
        "SELECT count(*), (SELECT count(*) FROM set_aside_unaudited) FROM payslip_scores WHERE set_aside"
    ).fetchall()
    audited = set_aside - unaudited
    counts = context.db.execute("""
        SELECT trail, count(*) FILTER (NOT set_aside), count(*) FILTER (set_aside)
        FROM findings GROUP BY trail ORDER BY trail
    """).fetchall()
    losses = [estimate_loss(kept, found, audited, set_aside) for _, kept, found in counts]
    table = pa.table(
        {
            "trail": [trail for trail, _, _ in counts],
            "kept_findings": [kept for _, kept, _ in counts],
            "set_aside_findings": [found for _, _, found in counts],
            "audited_share": [audited / set_aside if set_aside else 1.0] * len(counts),
            "loss": [loss.estimate for loss in losses],
            "lower": [loss.lower for loss in losses],
            "upper": [loss.upper for loss in losses],
        }
    )
    estimates = [loss.estimate for loss in losses if loss.estimate is not None]
    return StepOutput(
        {FILTER_LOSS: band_table(set_aside / audited if audited else 1.0), SET_ASIDE_LOSS: table},
        metadata={"mean loss, %": round(100 * sum(estimates) / len(estimates), 2)} if estimates else {},
    )
