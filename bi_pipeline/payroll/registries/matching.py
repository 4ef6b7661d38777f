"""Finds the month's payslips that the registries name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.month import Month
from bi_pipeline.payroll.forgotten import pseudonymise
from bi_pipeline.payroll.person_keys import birth_key_sql
from bi_pipeline.payroll.registries.columns import WATCH_LIST
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import literal, read_sql
from bi_pipeline.warehouse.tables.registries import REGISTRY_FILES, REGISTRY_MATCHES, WATCHED_ITEMS


@dataclass(frozen=True)
class RegistryFile:
    file: InputFile
    registry: str | None
    month: Month | None
    """The month from which it counts; None for every month."""
    fault: str | None = None


def match_registries(
    context: StepContext, in_force: Callable[[Month], Sequence[RegistryFile]], home: Home
) -> StepOutput:
    """`in_force` gives the lists that count in a month."""
    files = in_force(context.month)
    if not files:
        tables = (REGISTRY_MATCHES, REGISTRY_FILES, WATCHED_ITEMS)
        return StepOutput({table: table.empty_query() for table in tables}, metadata={"lists": 0})

    from bi_pipeline.payroll.registries.watch_list import watched_items

    db = context.db
    entries, listed = _read_lists(context, files, home)
    rules = entries.pop(WATCH_LIST, None)
    watched, notes = watched_items(db, rules) if rules else (WATCHED_ITEMS.empty_query(), [])
    matches = read_sql(
        __file__,
        "sql/matches.sql",
        entries=" UNION ALL ".join(entries.values()),
        birth_key=birth_key_sql("name", "birth_date"),
        month_end=context.month.last_day,
    )
    db.execute(f"CREATE TEMP TABLE matches AS {matches if entries else REGISTRY_MATCHES.empty_query()}")
    [(count,)] = db.execute("SELECT count(*) FROM matches").fetchall()
    return StepOutput(
        {REGISTRY_MATCHES: "FROM matches", REGISTRY_FILES: listed, WATCHED_ITEMS: watched},
        metadata={"lists": len(files), "matches": count},
        notes=notes,
    )


def _read_lists(
    context: StepContext, files: Sequence[RegistryFile], home: Home
) -> tuple[dict[str, str], str]:
    """A query for each registry's entries, and one for the rows of `registry_files`."""
    from bi_pipeline.payroll.registries.reader import read_list

    queries: dict[str, list[str]] = {}
    rows = []
    for each in files:
        count, fault = None, each.fault
        try:
            if not fault:
                read = read_list(context.db, each.file, home, context.scratch)
                named = f"{literal(read.registry)} AS registry, {literal(each.file.name)} AS file"
                is_rules = read.registry == WATCH_LIST
                entries = read.table if is_rules else pseudonymise(context.db, read.table, home)
                queries.setdefault(read.registry, []).append(f"SELECT *, {named} FROM {entries}")
                count = read.entries
        except InputError as error:
            fault = str(error)
        row = (each.registry, each.file.name, each.file.sha256, each.month, count, fault)
        rows.append(f"({', '.join('NULL' if cell is None else literal(cell) for cell in row)})")
    listed = f"FROM (VALUES {', '.join(rows)}) t({', '.join(REGISTRY_FILES.column_names[1:])})"
    return {registry: " UNION ALL ".join(parts) for registry, parts in queries.items()}, listed
