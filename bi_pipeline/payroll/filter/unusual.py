"""The `unusual_payslips` step: the least ordinary payslips that no trail caught, and why they stand out."""

from collections import defaultdict

from bi_pipeline.language import Language
from bi_pipeline.payroll.audit.facts import SUMS
from bi_pipeline.payroll.filter import wording
from bi_pipeline.payroll.filter.measures import Measure
from bi_pipeline.payroll.filter.signals import FEW_PEERS, MEASURED, MIXTURE, SIGNALS, Signal
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.tables.filter import UNUSUAL_PAYSLIPS

MAX_LISTED = 100
# A signal is reported if it is rarer than about one in a hundred. A payslip without one is not listed.
MIN_STRENGTH = 4.6


def list_unusual(context: StepContext, language: Language) -> StepOutput:
    import pandas as pd

    db = context.db
    db.execute(f"""
        CREATE TEMP TABLE chosen AS
        SELECT payslip_id FROM payslip_signals ANTI JOIN findings USING (payslip_id)
        WHERE first_strength >= {MIN_STRENGTH} ORDER BY surprise DESC, payslip_id LIMIT {MAX_LISTED};
        CREATE TEMP TABLE listed AS
        SELECT *, row_number() OVER (ORDER BY surprise DESC, payslip_id) AS place,
            [first_signal] || if(second_strength >= {MIN_STRENGTH}, [second_signal], []) AS signals
        FROM {MEASURED} JOIN chosen USING (payslip_id)
    """)
    listed = db.sql("SELECT payslip_id, signals FROM listed ORDER BY place").fetchall()
    texts: dict[str, dict[int, str]] = defaultdict(dict)
    for index in sorted({index for _, indices in listed for index in indices}):
        explained = f"FROM listed WHERE {index} IN signals"
        for payslip, text in _reasons(db, explained, SIGNALS[index], Translator(language)).items():
            texts[payslip][index] = text
    rows = [(p, SIGNALS[indices[0]].name, " ".join(texts[p][i] for i in indices)) for p, indices in listed]
    db.register("reasons", pd.DataFrame(rows, columns=["payslip_id", "signal", "reason"], dtype="string"))
    return StepOutput(
        {UNUSUAL_PAYSLIPS: "FROM listed JOIN reasons USING (payslip_id) ORDER BY place"},
        metadata={"payslips listed": len(rows)},
    )


def _reasons(db: Database, explained: str, signal: Signal, _: Translator) -> dict[str, str]:
    """A sentence about `signal` for each payslip of the query `explained`."""
    if signal.measure:
        return _comparison_reasons(db, explained, signal.measure, signal.group, _)
    if signal is MIXTURE:
        rows = db.sql(f"SELECT payslip_id, gross, deductions FROM ({explained})").fetchall()
        return {payslip: wording.mixture_reason(_, gross, deductions) for payslip, gross, deductions in rows}
    if signal is FEW_PEERS:
        rows = db.sql(f"""
            SELECT e.payslip_id, count(*) FROM ({explained}) e JOIN payslip_signals USING (peers) GROUP BY 1
        """).fetchall()
        return {payslip: wording.few_peers_reason(_, peers) for payslip, peers in rows}
    return _rare_pair_reasons(db, explained, _)


def _comparison_reasons(
    db: Database, explained: str, measure: Measure, group: str, _: Translator
) -> dict[str, str]:
    query = read_sql(
        __file__,
        "unusual_comparison.sql",
        explained=explained,
        measured=MEASURED,
        group=f"hash(kind, ({measure.value}) <> 0)" if group == "holders" else group,
        value=measure.value,
    )
    return {
        payslip: wording.comparison_reason(_, measure, group, *statistics)
        for payslip, *statistics in db.sql(query).fetchall()
    }


def _rare_pair_reasons(db: Database, explained: str, _: Translator) -> dict[str, str]:
    classes = list(SUMS)
    reasons: dict[str, str] = {}
    pairs = db.sql(f"SELECT odd_pair, list(payslip_id) FROM ({explained}) GROUP BY 1").fetchall()
    for pair, payslips in pairs:
        first, second = (classes[index] for index in divmod(pair, len(classes)))
        [(count, size)] = db.sql(
            f"SELECT count(*) FILTER ({first} <> 0 AND {second} <> 0), count(*) FROM payslip_facts"
        ).fetchall()
        reasons |= dict.fromkeys(payslips, wording.rare_pair_reason(_, first, second, count, size))
    return reasons
