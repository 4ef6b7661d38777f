"""Finding the one person that `forget` was given, under all of their ids."""

import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bi_pipeline.errors import UserError
from bi_pipeline.home import Home
from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.cases.decision_log import latest_decisions, read_log
from bi_pipeline.payroll.forgotten import ForgottenPerson, define_marks, identity_columns, read_register
from bi_pipeline.payroll.sources.base import cpf_hash_sql
from bi_pipeline.warehouse.database import Database, path_literal, read_sql

PSEUDONYM_PREFIX = "forgotten-"
CPF = re.compile(r"\d{3}\.?\d{3}\.?\d{3}-?\d\d")


class Identity(NamedTuple):
    """One way in which a payroll knows someone, with the marks of its id and those of its keys."""

    agency: str | None
    person_id: str | None
    person_key: str
    name: str | None
    link_key: str | None
    id_marks: tuple[str, ...]
    key_marks: tuple[str, ...]


@dataclass(frozen=True)
class Person:
    identities: Sequence[Identity]
    entry: ForgottenPerson
    """What the register is to hold of them."""
    new_ids: dict[str, str]
    """The pseudonym of each `person_id`."""
    cpf: str | None
    """Its digits, if that is what was given. The home stores none."""

    @property
    def names(self) -> list[str]:
        return sorted({each.name for each in self.identities if each.name})


def stored_rows(home: Home, *patterns: str) -> str | None:
    """A query for the rows of the home's Parquet files that match, whichever release wrote them."""
    paths = [path for pattern in patterns for path in sorted(home.root.glob(pattern))]
    files = ", ".join(map(path_literal, paths))
    return f"read_parquet([{files}], union_by_name = true, hive_partitioning = false)" if paths else None


def find_person(home: Home, db: Database, given: str, agency: str | None) -> Person:
    """`given` is a `person_id`, a `person_key`, a CPF, a whole name, or the id of a finding or case."""
    define_marks(db, home)
    _create_identities(home, db)
    given = given.strip()
    cpf = re.sub(r"\D", "", given) if CPF.fullmatch(given) else None
    query = read_sql(__file__, "named_people.sql", cpf_hash=cpf_hash_sql("$cpf"), prefix=PSEUDONYM_PREFIX)
    parameters = {"given": given, "cpf": cpf, "agency": agency, "keys": _keys_of_finding(home, db, given)}
    named = _identities(db, query, parameters)
    if not named:
        raise UserError(
            f"Nobody in {home.root} has that id, CPF or name{' in that agency' if agency else ''}. They may "
            "have been forgotten already, or be only in a large file that has not been run."
        )
    identities, others = _same_person(db, named[0], across_agencies=agency is None)
    if not set(named) <= set(identities):
        choices = sorted({f'{each.person_key} --agency "{each.agency or ""}"' for each in named})
        raise UserError("\n  ".join(["That fits several people. Give one of these instead:", *choices[:20]]))
    # An id that someone else bears too must not mark this person.
    shared = {mark for each in others for mark in (*each.id_marks, *each.key_marks)}
    return _with_pseudonyms(home, identities, shared, cpf)


def _create_identities(home: Home, db: Database) -> None:
    """The table `identities`: everyone in a result or the cache, and those whom only a decision knows."""
    rows = stored_rows(
        home, "warehouse/payroll/*/payslips/[!.]*/payslips.parquet", "cache/payroll/[!.]*/*-payslips.parquet"
    )
    columns = identity_columns(db.sql(f"FROM {rows}").columns if rows else ())
    decided = [
        {"agency": entry.agency, "person_key": entry.person_key}
        for entry in latest_decisions(read_log(home.cases)).values()
    ]
    query = read_sql(
        __file__, "identities.sql", payslips=f"(SELECT DISTINCT {columns} {f'FROM {rows}' if rows else ''})"
    )
    db.execute(f"CREATE OR REPLACE TEMP TABLE identities AS {query}", [decided])


def _keys_of_finding(home: Home, db: Database, given: str) -> list[dict[str, str | None]]:
    if not re.fullmatch(r"[FC][0-9A-F]{14}", id := given.upper()):
        return []
    decisions = latest_decisions(read_log(home.cases)).values()
    found = [(each.agency, each.person_key) for each in decisions if id in (each.finding_id, each.case_id)]
    if findings := stored_rows(home, "warehouse/payroll/*/findings/[!.]*/findings.parquet"):
        query = f"SELECT agency, person_key FROM {findings} WHERE ? IN (finding_id, case_id)"
        found += db.execute(query, [id]).fetchall()
    return [{"agency": agency, "person_key": key} for agency, key in found]


def _identities(db: Database, query: str, parameters: object) -> list[Identity]:
    rows = db.execute(
        f"""
        SELECT agency, person_id, person_key, name, link_key,
            [id_mark(agency, person_id), name_mark(name, person_id)],
            [id_mark(agency, person_key), id_mark(agency, link_key)]
        FROM ({query}) ORDER BY ALL
        """,
        parameters,
    ).fetchall()
    return [Identity._make((*row[:5], *(tuple(filter(None, marks)) for marks in row[5:]))) for row in rows]


def _same_person(
    db: Database, first: Identity, across_agencies: bool
) -> tuple[list[Identity], list[Identity]]:
    """Every identity that a key, or an id with the name, joins to `first`; and others who share an id."""
    found = [first]
    while True:
        values = [each for one in found for each in (one.person_id, one.person_key, one.link_key) if each]
        query = """
            FROM identities WHERE list_has_any(
                [ltrim(person_id, '0'), ltrim(person_key, '0'), ltrim(link_key, '0')], $values
            )"""
        near = _identities(db, query, {"values": [value.lstrip("0") for value in values]})
        links = set[object]().union(*(_links(each, across_agencies) for each in found))
        joined = [each for each in near if links & _links(each, across_agencies)]
        if len(joined) == len(found):
            return joined, [each for each in near if each not in joined]
        found = joined


def _links(identity: Identity, across_agencies: bool) -> set[object]:
    """The trails take one id in two agencies for one person. So does this, unless the names differ."""
    links: set[object] = {*identity.key_marks}
    if across_agencies and identity.person_id:
        links.add((identity.person_id.lstrip("0"), fold(identity.name or "")))
    return links


def _with_pseudonyms(
    home: Home, identities: Sequence[Identity], shared: Iterable[str], cpf: str | None
) -> Person:
    """After a `forget` that was interrupted, the register's pseudonyms are used again."""
    own = {mark for each in identities for mark in (*each.id_marks, *each.key_marks)}.difference(shared)
    entry = next((each for each in read_register(home) if own & each.marks.keys()), None)
    pseudonym = entry.pseudonym if entry else PSEUDONYM_PREFIX + secrets.token_hex(4)
    marks = dict(entry.marks) if entry else {}
    by_number: dict[str, str] = {}
    # Pseudonyms sort as the ids did, since a trail that flags one of several payslips picks it by its id.
    for each in sorted(identities, key=lambda each: each.person_id or ""):
        if each.person_id:
            known = next(filter(None, map(marks.get, each.id_marks)), None)
            fresh = f"{pseudonym}-{len(set(filter(None, marks.values()))) + 1:02d}"
            new_id = by_number.setdefault(each.person_id.lstrip("0"), known or fresh)
            marks |= dict.fromkeys(own.intersection(each.id_marks), new_id)
    marks = dict.fromkeys(sorted(own)) | marks
    new_ids = {each.person_id: by_number[each.person_id.lstrip("0")] for each in identities if each.person_id}
    return Person(identities, ForgottenPerson(pseudonym=pseudonym, marks=marks), new_ids, cpf)
