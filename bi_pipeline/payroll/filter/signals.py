"""The `payslip_signals` step: how surprising each payslip is, and why. It does not read the trails."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.audit.facts import SUMS
from bi_pipeline.payroll.filter.categories import parallel_map, rows_by_label, single_threaded_blas
from bi_pipeline.payroll.filter.density import Floats
from bi_pipeline.payroll.filter.measures import MEASURES, PAY, Measure, scaled_columns
from bi_pipeline.payroll.filter.mixtures import stored_densities
from bi_pipeline.payroll.filter.rarity import Histogram, Labels, SurpriseAccumulator, Values, rarest_pairs
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.schema import MONEY, MONTH, PAYSLIP_ID, Column, Table

if TYPE_CHECKING:
    import pyarrow as pa

Group = Literal["peers", "kind", "band"]

PAYSLIP_SIGNALS = Table(
    "payslip_signals",
    "How surprising each payslip is among its peers, in the whole payroll and against the person's last pay.",
    (
        MONTH,
        PAYSLIP_ID,
        Column("earlier_pay", MONEY, "The person's highest recurring pay in the month before."),
        Column("earlier_gross", MONEY, "Their highest gross pay then."),
        Column("person_pay", MONEY, "Recurring pay over all the person's payslips."),
        Column("departure", "FLOAT", "The highest confidence that an item on it breaks a pay rule; else 0."),
        Column("kind", "UBIGINT", "Equal for payslips of one type and status."),
        Column("peers", "UBIGINT", "Equal for those that share the category too."),
        Column("band", "UBIGINT", "Equal for those of one kind and about the same pay."),
        Column("log_density", "DOUBLE", "The log of the category's density at the payslip, per R$²."),
        Column("mixture_rarity", "FLOAT", "The rarity of its gross pay and deductions under the mixture."),
        Column("odd_pair", "INTEGER", "The two classes of item on it that go together least."),
        Column("surprise", "FLOAT", "The root of the sum of its squared rarities."),
        Column("first_signal", "SMALLINT", "Its strongest signal."),
        Column("first_strength", "FLOAT", "That signal's rarity."),
        Column("second_signal", "SMALLINT", "Its strongest signal on another topic."),
        Column("second_strength", "FLOAT", "That signal's rarity."),
    ),
    internal=True,
)

MEASURED = "payslip_facts JOIN payslip_signals USING (month, payslip_id)"
"""The FROM clause that the measures are read from, once this step is done."""

# The mixture is smoothed by 10% of pay. Far from every component a Gaussian's rarity grows without bound.
SMOOTHING_WIDTH, MAX_MIXTURE_RARITY = 0.1, 10.0
# With fewer peers than this, a payslip counts as rare for that alone.
MIN_PEERS = 20


@dataclass(frozen=True)
class Signal:
    """One way to be rare: a measure within a group, or one of the three that look at the whole payslip."""

    name: str
    topic: str
    measure: Measure | None = None
    group: Group | Literal["holders"] = "peers"
    """`holders` are the payslips of a kind on which the measure is not zero."""


MIXTURE, PAIR, FEW_PEERS = Signal("mixture", "pay"), Signal("pair", "pair"), Signal("few_peers", "few_peers")
_GROUPS: tuple[Group, ...] = ("peers", "kind", "band")
SIGNALS = (
    MIXTURE,
    PAIR,
    FEW_PEERS,
    *(Signal(m.name, m.topic, m, group) for m in MEASURES for group in _GROUPS),
    *(Signal(m.name, m.topic, m, "holders") for m in MEASURES),
)

_COPIED_COLUMNS = ("payslip_id", "earlier_pay", "earlier_gross", "person_pay", "departure", *_GROUPS)


def measure_signals(context: StepContext) -> StepOutput:
    """`payslip_signals`, from this and last month's facts, `payroll_mixtures` and `pay_rule_departures`."""
    with_groups = read_sql(__file__, "sql/payslips_with_groups.sql", pay=PAY)
    classes = " | ".join(f"(({name} <> 0)::BIGINT << {bit})" for bit, name in enumerate(SUMS))
    payslips = context.db.sql(f"""
        SELECT {", ".join(_COPIED_COLUMNS)}, category, gross::DOUBLE AS x, deductions::DOUBLE AS y,
            {classes} AS classes, {", ".join(f"{sql} AS m_{name}" for name, sql in scaled_columns().items())}
        FROM ({with_groups})
    """).to_arrow_table()
    if not len(payslips):
        return StepOutput({PAYSLIP_SIGNALS: PAYSLIP_SIGNALS.empty_query()})

    groups = {group: _group_codes(payslips[group]) for group in _GROUPS}
    log_density, mixture_rarity = _score_with_mixtures(context, payslips)
    few_peers = np.log(np.maximum(MIN_PEERS / np.bincount(groups["peers"]), 1), dtype=np.float32)
    topics = [signal.topic for signal in SIGNALS]
    surprise = SurpriseAccumulator(len(payslips))
    with single_threaded_blas():
        pair_rarity, odd_pair = rarest_pairs(payslips["classes"].to_numpy(), len(SUMS))
        # The weights bring these three into line with the measures' rarities.
        whole_payslip: dict[Signal, Values] = {
            MIXTURE: mixture_rarity / np.float32(2),
            PAIR: 2 * pair_rarity,
            FEW_PEERS: 2 * few_peers[groups["peers"]],
        }
        for signal, rarity in chain(whole_payslip.items(), _measure_rarities(payslips, groups)):
            surprise.add(rarity, SIGNALS.index(signal), topics.index(signal.topic))

    rows = payslips.select(_COPIED_COLUMNS)
    for name, values in {
        "log_density": log_density,
        "mixture_rarity": mixture_rarity,
        "odd_pair": odd_pair,
        "surprise": surprise.total,
        "first_signal": surprise.reasons[0],
        "first_strength": surprise.strengths[0],
        "second_signal": surprise.reasons[1],
        "second_strength": surprise.strengths[1],
    }.items():
        rows = rows.append_column(name, [values])
    return StepOutput({PAYSLIP_SIGNALS: rows})


def _group_codes(column: "pa.ChunkedArray") -> Labels:
    # Numbered by value, so that a group has the same row in a histogram whatever the order of the payslips.
    encoded = column.combine_chunks().dictionary_encode()
    return np.take(np.argsort(np.argsort(encoded.dictionary.to_numpy())), np.asarray(encoded.indices))


def _score_with_mixtures(context: StepContext, payslips: "pa.Table") -> tuple[Floats, Values]:
    densities = stored_densities(context.db, context.month)
    points = np.column_stack([payslips["x"], payslips["y"]])
    rows = rows_by_label(payslips["category"])
    log_density, mixture_rarity = np.empty(len(points)), np.empty(len(points), np.float32)

    def score(category: str) -> None:
        indices, density = rows[category], densities[category]
        log_density[indices] = density.log_density(points[indices])
        mixture_rarity[indices] = np.clip(
            -density.log_share_nearby(points[indices], SMOOTHING_WIDTH), 0, MAX_MIXTURE_RARITY
        )

    parallel_map(score, rows, context.workers)
    return log_density, mixture_rarity


def _measure_rarities(payslips: "pa.Table", groups: dict[Group, Labels]) -> Iterator[tuple[Signal, Values]]:
    for measure in MEASURES:
        values = payslips[f"m_{measure.name}"].to_numpy()
        if not np.fmin.reduce(values) < np.fmax.reduce(values):
            continue
        signal = partial(Signal, measure.name, measure.topic, measure)
        known = ~np.isnan(values)
        yield signal("peers"), measure.weight * _rarity(Histogram.isolation, values, groups["peers"], known)
        if measure.follows_pay:
            yield signal("band"), measure.weight * _rarity(Histogram.isolation, values, groups["band"], known)
        # Whatever a whole category shares is ordinary within it, so compare with the whole payroll too.
        extremity = measure.weight * _rarity(Histogram.extremity, values, groups["kind"], known)
        if measure.unit == "money" and measure.topic != "change":
            # Many zeros would hide the smallest amount that is paid.
            among_holders = measure.weight * _rarity(
                Histogram.extremity, values, groups["kind"], known & (values != 0)
            )
            yield signal("holders"), among_holders * (among_holders > extremity)
            extremity *= extremity >= among_holders
        yield signal("kind"), extremity


def _rarity(
    statistic: Callable[[Histogram], Values], values: Values, groups: Labels, mask: NDArray[np.bool_]
) -> Values:
    """The rarity of the values in `mask` among one another; 0 for the rest."""
    if mask.all():
        return statistic(Histogram.of(values, groups))
    rarity = np.zeros(len(values), np.float32)
    rarity[mask] = statistic(Histogram.of(values[mask], groups[mask]))
    return rarity
