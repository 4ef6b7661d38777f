"""The register of forgotten people, and the pseudonyms that replace them whenever a payroll is read.

The register holds no name and no id. It knows a person by *marks*: hashes under the home's secret of each
of their ids and keys, and of each id with the name.
"""

from collections.abc import Collection, Sequence

from pydantic import BaseModel, TypeAdapter, ValidationError

from bi_pipeline.errors import UserError
from bi_pipeline.files import digest, write_text
from bi_pipeline.home import Home
from bi_pipeline.intake.cells import unique_name
from bi_pipeline.warehouse.database import Database, read_sql

REGISTER = "forgotten.json"

# For each column: the column of `forgotten_matches.sql` that says whether to replace it, and with what.
_REPLACEMENTS = {
    "person_id": ("new_key", "f.new_id"),
    "name": ("new_key", "NULL"),
    **dict.fromkeys(("person_key", "link_key"), ("new_key", "f.new_key")),
    **dict.fromkeys(("deceased_key", "deceased_link_key"), ("new_deceased_key", "f.new_deceased_key")),
}
IDENTITY_COLUMNS = ("agency", *_REPLACEMENTS)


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


def define_marks(db: Database, home: Home) -> None:
    """Define the macros `id_mark(agency, id)` and `name_mark(name, id)`."""
    db.execute("SET VARIABLE cpf_key = ?", [home.cpf_key()])
    db.execute(read_sql(__file__, "forgotten_marks.sql"))


def pseudonymise(db: Database, rows: str, home: Home) -> str:
    """`rows`, with a pseudonym for each id and key of a forgotten person, and without their name.

    `rows` and the result are table names or queries in parentheses, with any of `IDENTITY_COLUMNS`.
    """
    if not (people := read_register(home)):
        return rows
    present = [name for name in db.sql(f"FROM {rows}").columns if name in IDENTITY_COLUMNS]
    if not _REPLACEMENTS.keys() & present:
        return rows
    marks = [
        {"mark": mark, "pseudonym": person.pseudonym, "new_id": new_id}
        for person in people
        for mark, new_id in person.marks.items()
    ]
    define_marks(db, home)
    found, identities = unique_name("forgotten"), f"(SELECT DISTINCT {identity_columns(present)} FROM {rows})"
    query = read_sql(
        __file__, "forgotten_matches.sql", identities=identities, columns=", ".join(IDENTITY_COLUMNS)
    )
    db.execute(f"CREATE TEMP TABLE {found} AS {query}", [marks])
    replaced = ", ".join(
        f"CASE WHEN f.{match} IS NOT NULL AND r.{name} <> '' THEN {value} ELSE r.{name} END AS {name}"
        for name, (match, value) in _REPLACEMENTS.items()
        if name in present
    )
    same = " AND ".join(f"r.{name}::VARCHAR IS NOT DISTINCT FROM f.{name}" for name in present)
    return f"(SELECT r.* REPLACE ({replaced}) FROM {rows} r LEFT JOIN {found} f ON {same})"


def identity_columns(present: Collection[str]) -> str:
    """A select list of `IDENTITY_COLUMNS`, with NULL for those that a table lacks."""
    return ", ".join(f"{name if name in present else 'NULL'}::VARCHAR AS {name}" for name in IDENTITY_COLUMNS)
