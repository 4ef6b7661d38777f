"""The state of every case, computed from the findings, the decision log and later payrolls."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import Account, Restitution, build_accounts
from bi_pipeline.payroll.cases.decision_log import LogEntry, latest_decisions
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.schema import MONEY

_COLUMN_TYPES = {
    **dict.fromkeys(("amount", "amount_at_stake", "owed", "repaid"), MONEY),
    "stalled": "BOOLEAN",
    "decided_at": "TIMESTAMP",
}


@dataclass(frozen=True)
class CaseState:
    """The accounts by case id, and the names of the temporary tables that hold the rest."""

    accounts: Mapping[str, Account]
    decisions: str
    """The latest decision on each decided finding."""
    statuses: str
    """The rows of `finding_statuses`."""
    cases: str
    """The rows of `cases`."""
    repayments: str
    """The rows of `repayments`."""


def compute_case_state(
    db: Database,
    entries: Sequence[LogEntry],
    *,
    findings: str,
    payslip_facts: str,
    month: Month,
    stalled_months: int,
) -> CaseState:
    """Apply the log's entries to `findings`, with the restitutions in `payslip_facts`, as of `month`.

    `findings` and `payslip_facts` are table names or subqueries. A later call replaces this one's tables.
    """
    decisions = _load_decisions(db, entries)
    accounts = build_accounts(entries, _restitutions(db, payslip_facts, decisions))
    totals = _load_account_totals(db, accounts, month, stalled_months)
    statuses, cases = "current_statuses", "current_cases"
    query = read_sql(__file__, "sql/finding_statuses.sql", findings=findings, decisions=decisions)
    db.execute(f"CREATE OR REPLACE TEMP TABLE {statuses} AS {query}")
    query = read_sql(__file__, "sql/cases.sql", statuses=statuses, decisions=decisions, account_totals=totals)
    db.execute(f"CREATE OR REPLACE TEMP VIEW {cases} AS {query}")
    return CaseState(accounts, decisions, statuses, cases, _load_repayments(db, accounts))


def _restitutions(db: Database, payslip_facts: str, decisions: str) -> list[Restitution]:
    debtors = f"SELECT person_key FROM {decisions} WHERE decision = 'repay' AND person_key IS NOT NULL"
    if not db.execute(f"{debtors} LIMIT 1").fetchall():
        return []
    rows = db.execute(f"""
        SELECT month, agency, person_key, sum(restitution) FROM {payslip_facts}
        WHERE restitution <> 0 AND person_key IN ({debtors}) GROUP BY ALL
    """).fetchall()
    return [Restitution(*row) for row in rows]


def _load_decisions(db: Database, entries: Sequence[LogEntry]) -> str:
    rows = (
        {
            **entry.model_dump(),
            "note": entry.note or None,
            "decided_by": entry.by,
            "decided_at": entry.at.isoformat(),
        }
        for entry in latest_decisions(entries).values()
    )
    columns = "month finding_id case_id trail agency person_key facts amount_at_stake decision owed"
    return _load_table(db, "latest_decisions", f"{columns} note decided_by decided_at", rows)


def _load_account_totals(
    db: Database, accounts: Mapping[str, Account], month: Month, stalled_months: int
) -> str:
    rows = (
        {
            "case_id": case_id,
            "owed": account.owed,
            "repaid": account.repaid,
            "last_repayment": account.last_repayment,
            "stalled": account.is_stalled(month, stalled_months),
        }
        for case_id, account in accounts.items()
    )
    return _load_table(db, "account_totals", "case_id owed repaid last_repayment stalled", rows)


def _load_repayments(db: Database, accounts: Mapping[str, Account]) -> str:
    rows = (
        {"case_id": case_id, **payment._asdict()}
        for case_id, account in accounts.items()
        for payment in account.payments
    )
    return _load_table(db, "current_repayments", "case_id paid_in amount origin", rows)


def _load_table(db: Database, name: str, columns: str, rows: Iterable[Mapping[str, object]]) -> str:
    """Store `rows` as a temporary table with the space-separated `columns`, and return its name."""
    import pyarrow as pa

    rows = list(rows)
    cells = {
        column: pa.array([None if row[column] is None else str(row[column]) for row in rows], pa.string())
        for column in columns.split()
    }
    casts = ", ".join(f"{column}::{_COLUMN_TYPES.get(column, 'VARCHAR')} AS {column}" for column in cells)
    db.register("text_rows", pa.table(cells))
    db.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS SELECT {casts} FROM text_rows")
    db.unregister("text_rows")
    return name
