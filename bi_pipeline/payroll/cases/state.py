"""The state of every case, computed from the findings, the decision log and later payrolls."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass

from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import Account, Restitution, build_accounts, kept_restitutions
from bi_pipeline.payroll.cases.decision_log import (
    AssignmentEntry,
    DecisionEntry,
    LogEntry,
    decision_changes,
    latest_decisions,
)
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.schema import MONEY

ONE_OFF_TRAILS = ["benefit_wrongly_raised", "thirteenth_twice", "unexplained_jump"]
"""They flag an event, so a later month without a finding does not show that anything stopped."""

NOT_PAYMENT_TRAILS = [
    *("below_minimum_wage", "deductions_above_gross", "loans_above_margin", "net_mismatch"),
    *("inss_off_table", "irrf_missing", "irrf_off_table", "pss_missing", "pss_off_table"),
    *("irregular_cpf", "pension_dates"),
]
"""What they put at stake is not an overpayment, so it does not count as a monthly payment."""

_COLUMN_TYPES = {
    **dict.fromkeys(("amount", "amount_at_stake", "owed", "repaid"), MONEY),
    **dict.fromkeys(("stalled", "answered"), "BOOLEAN"),
    "changes": "INTEGER",
    "due": "DATE",
    "decided_at": "TIMESTAMP",
}


@dataclass(frozen=True)
class PayrollHistory:
    """The tables or subqueries that cases are computed from. By default, those of every published month."""

    findings: str = "findings"
    trail_runs: str = "trail_runs"
    payslip_facts: str = "payslip_facts"
    payroll_files: str = "payroll_files"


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
    payrolls: PayrollHistory,
    *,
    month: Month,
    stalled_months: int,
    only_month: bool = False,
) -> CaseState:
    """Apply the log's entries to the findings, as of `month`. A later call replaces this one's tables.

    With `only_month`, an earlier month's finding makes a case only if it was decided or assigned.
    """
    decisions, assignments = _load_decisions(db, entries), _load_assignments(db, entries)
    accounts = build_accounts(entries, _restitutions(db, entries, payrolls.payslip_facts, decisions))
    wanted = f"month = '{month}' OR case_id IN (SELECT case_id FROM {assignments})" if only_month else "true"
    statuses, cases = "current_statuses", "current_cases"
    findings = f"(FROM {payrolls.findings} WHERE {wanted})"
    query = read_sql(__file__, "sql/finding_statuses.sql", findings=findings, decisions=decisions)
    db.execute(f"CREATE OR REPLACE TEMP TABLE {statuses} AS {query}")
    query = read_sql(
        __file__,
        "sql/cases.sql",
        statuses=statuses,
        decisions=decisions,
        account_totals=_load_account_totals(db, accounts, month, stalled_months),
        assignments=assignments,
        follow_ups=_load_follow_ups(db, payrolls, decisions),
    )
    db.execute(f"CREATE OR REPLACE TEMP VIEW {cases} AS {query}")
    return CaseState(accounts, decisions, statuses, cases, _load_repayments(db, accounts))


def _restitutions(
    db: Database, entries: Sequence[LogEntry], payslip_facts: str, decisions: str
) -> list[Restitution]:
    """Those in the payrolls, and those that the log kept of payrolls that the home no longer has."""
    debtors = f"SELECT person_key FROM {decisions} WHERE decision = 'repay' AND person_key IS NOT NULL"
    if not db.execute(f"{debtors} LIMIT 1").fetchall():
        return []
    rows = db.execute(f"""
        SELECT month, agency, person_key, sum(restitution) FROM {payslip_facts}
        WHERE restitution <> 0 AND person_key IN ({debtors}) GROUP BY ALL
    """).fetchall()
    if kept := kept_restitutions(entries).values():
        held = set(db.execute(f"SELECT DISTINCT month, agency FROM {payslip_facts}").fetchall())
        rows += [(e.month, e.agency, e.person_key, e.amount) for e in kept if (e.month, e.agency) not in held]
    return [Restitution(*row) for row in rows]


def _load_decisions(db: Database, entries: Sequence[LogEntry]) -> str:
    changes = decision_changes(entries)
    rows = (
        {
            **entry.model_dump(),
            "note": entry.note or None,
            "decided_by": entry.by,
            "decided_at": entry.at.isoformat(),
            "changes": len(changes[entry.finding_id]),
        }
        for entry in latest_decisions(entries).values()
    )
    columns = "month finding_id case_id trail agency person_key facts amount_at_stake decision owed"
    return _load_table(db, "latest_decisions", f"{columns} note decided_by decided_at changes", rows)


def _load_assignments(db: Database, entries: Sequence[LogEntry]) -> str:
    """A case is `answered` once it has had a decision since its due date was set."""
    rows: dict[str, dict[str, object]] = {}
    for entry in entries:
        row = rows.get(entry.case_id)
        if isinstance(entry, AssignmentEntry):
            answered = row is not None and row["due"] == entry.due and row["answered"]
            rows[entry.case_id] = {**entry.model_dump(), "answered": answered}
        elif row and isinstance(entry, DecisionEntry):
            row["answered"] = entry.decision != "open"
    return _load_table(db, "latest_assignments", "case_id owner due answered", rows.values())


def _load_follow_ups(db: Database, payrolls: PayrollHistory, decisions: str) -> str:
    query = read_sql(__file__, "sql/follow_ups.sql", decisions=decisions, **asdict(payrolls))
    trails = {"one_off": ONE_OFF_TRAILS, "not_payments": NOT_PAYMENT_TRAILS}
    db.execute(f"CREATE OR REPLACE TEMP TABLE follow_ups AS {query}", trails)
    return "follow_ups"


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
