"""Joins a register, a second table that describes the people, to the payslips."""

from dataclasses import dataclass

from bi_pipeline.intake.cells import Cells, load_cells
from bi_pipeline.intake.header import Header
from bi_pipeline.payroll.sources.base import ReadContext
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.columns import register_columns
from bi_pipeline.payroll.sources.tables.facts import FactParser
from bi_pipeline.warehouse.database import read_sql

_AGGREGATES = {
    "posts": "sum(posts)::INTEGER",
    "benefits": "sum(benefits)::INTEGER",
    "weekly_hours": "(sum(weekly_hours) FILTER (posts > 0))::INTEGER",
    "exclusive_dedication": "coalesce(bool_or(exclusive_dedication) FILTER (posts > 0), false)",
}


@dataclass(frozen=True)
class JoinedRegister:
    payslips: str
    """A query for the payslips with the register's facts."""
    cells: Cells
    notes: tuple[str, ...]


def join_register(context: ReadContext, layout: Layout, header: Header, payslips: str) -> JoinedRegister:
    """A person may have several rows. Posts and hours add up; the other facts come from the first post."""
    db, register, people = context.db, context.table("register"), context.table("people")
    cells = load_cells(db, header, context.scratch, register_columns(layout).all_spellings)
    known = db.sql(f"FROM {payslips}").columns
    wanted = layout.people.columns if layout.people else {}
    facts = FactParser(layout, cells, {fact: source for fact, source in wanted.items() if fact not in known})
    facts.amounts([])
    cells = cells.reject_rows(facts.reject_rules)
    values = "".join(f", {value} AS {name}" for name, value in ({"posts": "1"} | facts.sql).items())
    db.execute(f"CREATE TABLE {register} AS SELECT line, {facts.key()} AS key {values} FROM {cells.view}")

    summed = [name for name in _AGGREGATES if name in facts.sql and "posts" in facts.sql]
    aggregates = {name: _AGGREGATES[name] for name in summed}
    if {"post", "posts"} <= set(facts.sql) and "second_post" not in [*facts.sql, *known]:
        aggregates["second_post"] = "(list(post ORDER BY line) FILTER (posts > 0))[2]"
    by_person = read_sql(
        __file__,
        "sql/register_people.sql",
        register=register,
        has_post="post IS NOT NULL" if "post" in facts.sql else "true",
        aggregates="".join(f", {value} AS {name}" for name, value in aggregates.items()),
    )
    db.execute(f"CREATE TABLE {people} AS {by_person}")
    columns = "".join(
        f", {'people' if name in aggregates else 'register'}.{name}" for name in facts.sql | aggregates
    )
    joined = f"""
        SELECT pay.* {columns} FROM {payslips} pay LEFT JOIN {people} people USING (key)
        LEFT JOIN {register} register ON register.line = people.line
    """
    [(absent,)] = db.execute(f"SELECT count(*) FROM {payslips} ANTI JOIN {people} USING (key)").fetchall()
    note = f"{cells.label} has no row for {absent:,} of the payslips, so their posts are unknown."
    return JoinedRegister(joined, cells, (*cells.notes, *([note] if absent else [])))
