"""Refines a payroll's items with a side table that breaks them down. It never adds or removes money.

An item is replaced by the side table's amounts only where they add up to it, to the cent.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from bi_pipeline.intake.cells import unique_name
from bi_pipeline.intake.identities import Cents, find_identity
from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.classes import UNKNOWN
from bi_pipeline.payroll.extraction.loading import LoadedPayroll
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline.warehouse.database import Database, literal, read_sql

_MAX_PAIRS = 3000
_MIN_SHARE = 0.5


@dataclass(frozen=True)
class _Rubric:
    number: int
    name: str
    kind: str
    heading: str | None
    stated_class: str | None
    cents: Cents
    """Its amount for each of some people who are in both tables."""


def apply_breakdowns(
    db: Database, tables: Sequence[LoadedPayroll], month: str, rules: RubricTable
) -> tuple[list[LoadedPayroll], list[str]]:
    """The payrolls among `tables` with their items refined, and a note on each breakdown."""
    payrolls = [each for each in tables if not each.payroll.is_breakdown]
    notes = []
    for side in reversed([each for each in tables if each.payroll.is_breakdown]):
        names: list[str] = []
        used = 0
        for index in reversed(range(len(payrolls))):
            if not names:
                payrolls[index], names, used = _refine(db, payrolls[index], side, month, rules)
        [(total,)] = db.execute(
            f"SELECT coalesce(sum(amount), 0) FROM {side.tables.items} JOIN {side.tables.rubrics} "
            f"USING (rubric_number) JOIN {side.tables.payslips} USING (payslip_number) "
            f"WHERE month = {literal(month)} AND kind <> 'memo'"
        ).fetchall()
        label, listed = side.payroll.label(side.file), ", ".join(f'"{name}"' for name in names)
        if names:
            notes.append(f"{label} breaks down R$ {used:,.2f} of {listed}, and adds no money.")
        if total != used:
            notes.append(
                f"R$ {total - used:,.2f} in {label} do not add up to the payroll's item that they should "
                "be part of, and are left out. Check them against the source."
            )
    return payrolls, notes


def _refine(
    db: Database, main: LoadedPayroll, side: LoadedPayroll, month: str, rules: RubricTable
) -> tuple[LoadedPayroll, list[str], int]:
    """The payroll refined, the rubrics that were broken down, and by how much."""
    shared = set(main.report.columns) & set(side.report.columns)
    if "person_id" not in shared:
        return main, [], 0
    person = (
        "coalesce(lower(strip_accents(name)), person_id)" if "name" in shared else "ltrim(person_id, '0')"
    )
    pairs = unique_name("pairs")
    db.execute(f"""
        CREATE TEMP TABLE {pairs} AS
        SELECT main, side, row_number() OVER (ORDER BY main, side) - 1 AS pair
        FROM (SELECT payslip_number AS main, {person} AS person, month FROM {main.tables.payslips})
        JOIN (SELECT payslip_number AS side, {person} AS person, month FROM {side.tables.payslips})
            USING (person, month)
        WHERE month = {literal(month)}
    """)
    wholes = _match(_rubrics(db, main, pairs, "main"), _rubrics(db, side, pairs, "side"), rules)
    if not wholes:
        return main, [], 0
    [(first,)] = db.execute(f"SELECT max(rubric_number) + 1 FROM {main.tables.rubrics}").fetchall()
    parts, refined = unique_name("parts"), unique_name("refined")
    rows = [
        {"part": part.number, "whole": whole.number, "rubric_number": first + index, "rubric": part.name}
        | {"kind": whole.kind, "class": _class(part, whole, rules)}
        for index, (part, whole) in enumerate(wholes)
    ]
    db.register(parts, pa.Table.from_pylist(rows))
    query = read_sql(
        __file__,
        "sql/refined_items.sql",
        pairs=pairs,
        parts=parts,
        main=main.tables.items,
        side=side.tables.dated_items,
    )
    db.execute(f"CREATE TEMP TABLE {refined} AS {query}")
    [(used,)] = db.execute(f"SELECT coalesce(sum(amount), 0) FROM {refined}").fetchall()
    tables = replace(
        main.tables,
        items=f"""(
            FROM {main.tables.items} ANTI JOIN (SELECT payslip_number, whole AS rubric_number FROM {refined})
                USING (payslip_number, rubric_number)
            UNION ALL BY NAME SELECT * EXCLUDE (whole) FROM {refined}
        )""",
        rubrics=f"(FROM {main.tables.rubrics} UNION ALL BY NAME SELECT * EXCLUDE (part, whole) FROM {parts})",
    )
    return replace(main, tables=tables), list(dict.fromkeys(whole.name for _, whole in wholes)), used


def _rubrics(db: Database, payroll: LoadedPayroll, pairs: str, end: str) -> list[_Rubric]:
    [(count,)] = db.execute(f"SELECT least(count(*), {_MAX_PAIRS}) FROM {pairs}").fetchall()
    rows = db.execute(f"""
        SELECT rubric_number, coalesce(name, rubric), kind, heading, class, pairs, amounts
        FROM {payroll.tables.rubrics} LEFT JOIN (
            SELECT rubric_number, list(pair) AS pairs, list((100 * amount)::BIGINT) AS amounts
            FROM {payroll.tables.items} JOIN {pairs} ON payslip_number = {end} AND pair < {count} GROUP BY ALL
        ) USING (rubric_number)
        WHERE kind <> 'memo' ORDER BY rubric_number
    """).fetchall()
    return [
        _Rubric(
            number, name, kind, heading, stated, np.bincount(at or [], cents or [], count).astype(np.int64)
        )
        for number, name, kind, heading, stated, at, cents in rows
    ]


def _match(
    items: Sequence[_Rubric], parts: Sequence[_Rubric], rules: RubricTable
) -> list[tuple[_Rubric, _Rubric]]:
    """Each part with the item that it adds up to."""
    classes = {item.number: rules.classify([item.name], item.kind) for item in items}
    matched: dict[int, tuple[_Rubric, _Rubric]] = {}
    for item in sorted(items, key=lambda item: -np.count_nonzero(item.cents)):
        # A side table whose amounts belong under another title would put them in the wrong classes.
        others = set(classes.values()) - {classes[item.number], UNKNOWN}
        free = [
            part
            for part in parts
            if part.number not in matched
            and ("_e_" in fold(part.heading or "") or rules.classify([part.heading], item.kind) not in others)
        ]
        if not free or not item.cents.any():
            continue
        columns = np.column_stack([part.cents for part in free])
        ones = np.ones(len(free), np.int64)
        identity = find_identity(item.cents, columns, ones, 0 * ones)
        if identity.share >= _MIN_SHARE:
            matched |= {
                part.number: (part, item) for part, sign in zip(free, identity.signs, strict=True) if sign
            }
    return list(matched.values())


def _class(part: _Rubric, whole: _Rubric, rules: RubricTable) -> str:
    """A part whose name says nothing is what its whole is. A part of an indemnity stays an indemnity."""
    own = rules.classify([part.name.rpartition(" / ")[2]], whole.kind, part.stated_class)
    inherited = rules.classify([whole.name], whole.kind, whole.stated_class)
    is_allowance = own in ("meal", "transport", "childcare")
    if is_allowance and re.search("retroat|atras|anterior", fold(whole.name)):
        return "back_pay"
    return inherited if own == UNKNOWN or (inherited == "indemnity" and not is_allowance) else own
