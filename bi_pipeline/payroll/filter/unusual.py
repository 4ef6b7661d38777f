"""The `unusual_payslips` step: the least ordinary payslips that no trail caught, and why they stand out."""

from collections import defaultdict

from bi_pipeline.language import Language, money
from bi_pipeline.payroll.audit.facts import SUMS
from bi_pipeline.payroll.filter.measures import Measure
from bi_pipeline.payroll.filter.signals import FEW_PEERS, MEASURED, MIXTURE, SIGNALS, Signal
from bi_pipeline.payroll.filter.wording import comparison, name_of, sentence
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables.filter import UNUSUAL_PAYSLIPS

MOST = 100
# A signal is worth telling from a rarity of about one in a hundred. A payslip without one is not listed.
WORTH_TELLING = 4.6


def list_unusual(context: StepContext, language: Language) -> StepOutput:
    import pandas as pd

    db = context.db
    db.execute(f"""
        CREATE TEMP TABLE chosen AS
        SELECT payslip_id FROM payslip_signals ANTI JOIN findings USING (payslip_id)
        WHERE first_strength >= {WORTH_TELLING} ORDER BY surprise DESC, payslip_id LIMIT {MOST};
        CREATE TEMP TABLE listed AS
        SELECT *, row_number() OVER (ORDER BY surprise DESC, payslip_id) AS place,
            [first_signal] || if(second_strength >= {WORTH_TELLING}, [second_signal], []) AS signals
        FROM {MEASURED} JOIN chosen USING (payslip_id)
    """)
    listed = db.sql("SELECT payslip_id, signals FROM listed ORDER BY place").fetchall()
    told: dict[str, dict[int, str]] = defaultdict(dict)
    for index in sorted({index for _, indices in listed for index in indices}):
        db.execute(f"CREATE OR REPLACE TEMP VIEW explained AS FROM listed WHERE {index} IN signals")
        for payslip, text in _explanations(db, SIGNALS[index], language).items():
            told[payslip][index] = text
    rows = [(p, SIGNALS[indices[0]].name, " ".join(told[p][i] for i in indices)) for p, indices in listed]
    db.register("reasons", pd.DataFrame(rows, columns=["payslip_id", "signal", "reason"], dtype="string"))
    return StepOutput(
        {UNUSUAL_PAYSLIPS: "FROM listed JOIN reasons USING (payslip_id) ORDER BY place"},
        metadata={"payslips listed": len(rows)},
    )


def _explanations(db: Database, signal: Signal, language: Language) -> dict[str, str]:
    """A sentence about `signal` for each payslip of the view `explained`."""
    if signal.measure:
        return _comparisons(db, signal.measure, signal.group, language)
    if signal is MIXTURE:
        rows = db.sql("SELECT payslip_id, gross, deductions FROM explained").fetchall()
        return {
            payslip: sentence("mixture", language, gross=money(x, language), deductions=money(y, language))
            for payslip, x, y in rows
        }
    if signal is FEW_PEERS:
        rows = db.sql(
            "SELECT e.payslip_id, count(*) FROM explained e JOIN payslip_signals USING (peers) GROUP BY 1"
        ).fetchall()
        return {
            payslip: sentence("few_peers" if count > 1 else "no_peers", language, count=count)
            for payslip, count in rows
        }
    return _pairs(db, language)


def _comparisons(db: Database, measure: Measure, group: str, language: Language) -> dict[str, str]:
    members = f"hash(kind, ({measure.value}) <> 0)" if group == "holders" else group
    values = f"SELECT payslip_id, {members} AS members, ({measure.value})::DOUBLE AS value FROM"
    rows = db.sql(f"""
        WITH own AS ({values} explained), counted AS (
            SELECT members, value, count(*) AS payslips FROM ({values} {MEASURED})
            WHERE members IN (SELECT members FROM own) AND value IS NOT NULL GROUP BY ALL
        ), placed AS (
            SELECT *, sum(payslips) OVER (PARTITION BY members ORDER BY value) AS up_to,
                sum(payslips) OVER (PARTITION BY members) AS size
            FROM counted
        ), middles AS (
            SELECT members, min(value) AS median FROM placed WHERE 2 * up_to >= size GROUP BY ALL
        )
        SELECT payslip_id, value, median, size, if(value >= median, size - up_to, up_to - payslips)
        FROM own JOIN placed USING (members, value) JOIN middles USING (members)
    """).fetchall()
    return {payslip: comparison(measure, group, language, *numbers) for payslip, *numbers in rows}


def _pairs(db: Database, language: Language) -> dict[str, str]:
    classes = list(SUMS)
    told: dict[str, str] = {}
    for pair, payslips in db.sql("SELECT odd_pair, list(payslip_id) FROM explained GROUP BY 1").fetchall():
        first, second = (classes[index] for index in divmod(pair, len(classes)))
        [(count, size)] = db.sql(
            f"SELECT count(*) FILTER ({first} <> 0 AND {second} <> 0), count(*) FROM payslip_facts"
        ).fetchall()
        names = {"first": name_of(first, language), "second": name_of(second, language)}
        told |= dict.fromkeys(payslips, sentence("pair", language, count=count, size=size, **names))
    return told
