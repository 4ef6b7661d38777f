"""Running one trail's query into a table of hits, with plain errors for a user's faulty trail."""

import re

import duckdb

from bi_pipeline.errors import UserError
from bi_pipeline.payroll.audit.trail import Trail
from bi_pipeline.warehouse.database import Database, literal
from bi_pipeline.warehouse.schema import MONEY

RESULT_COLUMNS = ("payslip_id", "amount_at_stake", "reason")


def create_hits_table(db: Database) -> str:
    """Returns the name of an empty temporary table."""
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE trail_hits
        (
            payslip_id VARCHAR, trail VARCHAR, amount_at_stake {MONEY}, reason VARCHAR, facts VARCHAR,
            confidence DOUBLE, practice VARCHAR
        )
    """)
    return "trail_hits"


def insert_hits(db: Database, trail: Trail, hits: str, audited: str) -> None:
    """Add the trail's result to the table `hits`: at most one row for each payslip of the view `audited`."""
    if not trail.file:
        db.execute(_insert_statement(trail, hits, f"({trail.text}\n)"))
        return
    view = _create_checked_view(db, trail)
    try:
        result = f"(FROM {view} WHERE payslip_id::VARCHAR IN (SELECT payslip_id FROM {audited}))"
        db.execute(_insert_statement(trail, hits, result))
    except duckdb.Error as error:
        # Neither is the trail's fault, and a stored "broken" status would remain after the cause is gone.
        if isinstance(error, duckdb.InterruptException) or "No space left" in str(error):
            raise
        # DuckDB quotes the offending cell, which may be a name or a CPF.
        kind = type(error).__name__.removesuffix("Exception")
        raise UserError(
            f"it failed while running ({kind} error). The message is withheld, since it may quote a cell. "
            "Check its casts, arithmetic and joins."
        ) from None


def _insert_statement(trail: Trail, hits: str, result: str) -> str:
    return f"""
        INSERT INTO {hits}
        SELECT payslip_id::VARCHAR, {literal(trail.name)}, coalesce(sum(amount_at_stake::{MONEY}), 0),
            coalesce(nullif({_concat("reason")}, ''), {literal(trail.title)}),
            md5(coalesce({_concat(f"coalesce(facts::VARCHAR, amount_at_stake::{MONEY}::VARCHAR)")}, ''))[:12],
            max(try_cast(confidence AS DOUBLE)), md5(min(practice::VARCHAR))[:12]
        FROM ({result} UNION ALL BY NAME (SELECT NULL AS facts, NULL AS confidence, NULL AS practice LIMIT 0))
        GROUP BY 1
    """


def _concat(expression: str) -> str:
    return f"array_to_string(list_sort(list({expression}::VARCHAR)), ' ')"


def _create_checked_view(db: Database, trail: Trail) -> str:
    """Validate a user's query without reading a row. Returns the name of a view of it."""
    try:
        statements = db.extract_statements(trail.text)
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            raise UserError("a trail is one SELECT statement and nothing else.")
        db.execute(f"CREATE OR REPLACE TEMP VIEW trail_result AS {trail.text}")
        columns = [name.lower() for name in db.sql("FROM trail_result").columns]
    except duckdb.Error as error:
        line = re.search(r"^LINE ([0-9]+):", str(error), re.MULTILINE)
        cause = " ".join(str(error).partition("\n\n")[0].split())
        raise UserError(f"line {line[1]}: {cause}" if line else cause) from None
    if missing := [name for name in RESULT_COLUMNS if name not in columns]:
        raise UserError(f"its result lacks {', '.join(missing)}. Select {', '.join(RESULT_COLUMNS)}.")
    return "trail_result"
