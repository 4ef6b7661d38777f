"""The register of forgotten people, and the pseudonyms that replace them whenever a payroll is read.

The register holds no name and no id. It knows a person by *marks*: hashes under the home's secret of their
key, of their id with the agency, and of their id with the name.
"""

from collections.abc import Sequence

from pydantic import BaseModel, TypeAdapter, ValidationError

from bi_pipeline.errors import UserError
from bi_pipeline.files import digest, write_text
from bi_pipeline.home import Home
from bi_pipeline.intake.cells import unique_name
from bi_pipeline.warehouse.database import Database, read_sql

REGISTER = "forgotten.json"
IDENTITY_COLUMNS = ("agency", "person_id", "person_key", "name")


class ForgottenPerson(BaseModel, frozen=True):
    pseudonym: str
    marks: dict[str, str | None]
    """Each mark, with the pseudonym of the id that it comes from. The mark of a key has none."""


_PEOPLE = TypeAdapter(list[ForgottenPerson])


def read_register(home: Home) -> list[ForgottenPerson]:
    try:
        return _PEOPLE.validate_json((home.root / REGISTER).read_bytes())
    except FileNotFoundError:
        return []
    except ValidationError:
        raise UserError(
            f"{home.root / REGISTER} is damaged. Restore it from a backup: without it, a run would bring "
            "back the people who were forgotten."
        ) from None


def write_register(home: Home, people: Sequence[ForgottenPerson]) -> None:
    write_text(home.root / REGISTER, _PEOPLE.dump_json(list(people), indent=1).decode() + "\n")


def register_version(home: Home) -> str:
    """A digest of the register, for the fingerprint of whatever calls `pseudonymise`."""
    return digest([person.model_dump() for person in read_register(home)])


def with_marks(db: Database, rows: str, home: Home) -> str:
    """A query for the distinct identities in `rows`, each with `key_mark`, `post_mark` and `name_mark`."""
    present = db.sql(f"FROM {rows}").columns
    columns = ", ".join(
        f"{name if name in present else 'NULL'}::VARCHAR AS {name}" for name in IDENTITY_COLUMNS
    )
    db.execute("SET VARIABLE cpf_key = ?", [home.cpf_key()])
    return read_sql(__file__, "forgotten_marks.sql", identities=f"(SELECT DISTINCT {columns} FROM {rows})")


def pseudonymise(db: Database, rows: str, home: Home) -> str:
    """`rows`, with a pseudonym and no name for each forgotten person.

    `rows` and the result are table names or queries in parentheses, with any of `IDENTITY_COLUMNS`.
    """
    people = read_register(home)
    present = [name for name in IDENTITY_COLUMNS if people and name in db.sql(f"FROM {rows}").columns]
    if not {"person_id", "person_key"}.intersection(present):
        return rows
    marks = [
        {"mark": mark, "new_key": person.pseudonym, "new_id": new_id}
        for person in people
        for mark, new_id in person.marks.items()
    ]
    found = unique_name("forgotten")
    query = read_sql(__file__, "forgotten_matches.sql", marked=with_marks(db, rows, home))
    db.execute(f"CREATE TEMP TABLE {found} AS {query}", [marks])
    erased = {"person_id": "f.new_id", "person_key": "f.new_key", "name": "NULL"}
    replaced = ", ".join(
        f"CASE WHEN f.new_key IS NULL THEN r.{name} ELSE {value} END AS {name}"
        for name, value in erased.items()
        if name in present
    )
    same = " AND ".join(f"r.{name}::VARCHAR IS NOT DISTINCT FROM f.{name}" for name in present)
    return f"(SELECT r.* REPLACE ({replaced}) FROM {rows} r LEFT JOIN {found} f ON {same})"
