"""Derives `person_id` and `person_key` from whichever of an id, a CPF and a name the table has."""

import re

from bi_pipeline.payroll.person_keys import cpf_valid_sql, link_key_sql
from bi_pipeline.payroll.sources.base import cpf_hash_sql
from bi_pipeline.warehouse.database import Database

_SAMPLE_SIZE = 1000


def person_id_sql(db: Database, source: str, agency: str, ids_are_shared: bool) -> dict[str, str]:
    """SQL over a query for `person_id`, `person_key` and the linking keys, as far as its rows give them.

    If `ids_are_shared`, two people may have one id or one name. A person is then known by the id with the
    name, or else by the name with the post.
    """
    given = db.sql(source).columns
    samples: dict[str, list[str]] = {
        name: _sample(db, source, name) for name in ("person_id", "cpf", "name") if name in given
    }
    folded_name = r"regexp_replace(lower(strip_accents(name)), '\s+', ' ', 'g')"
    expressions = {
        "person_id": f"coalesce({cpf_hash_sql('person_id')}, person_id)"
        if _are_cpfs(samples.get("person_id", []))
        else "person_id",
        "cpf": cpf_hash_sql("cpf"),
        # The name is hashed because ids appear in logs and reports.
        "name": f"left(md5(lower({agency}) || '|' || {folded_name}), 16)",
    }
    ids = samples.get("person_id", [])
    masked = 2 * sum("*" in text for text in ids) > len(ids)
    if masked and "name" in given:
        samples["person_id"] = []
    cpf = "person_id" if "cpf" not in given and (masked or _are_cpfs(ids)) else "cpf"
    keys = _link_keys(given, cpf, is_whole=any(map(is_cpf, samples.get(cpf, []))))
    usable = {name: expression for name, expression in expressions.items() if samples.get(name)}
    if not usable:
        return keys
    person_id = f"coalesce({', '.join(usable.values())})"
    if ids_are_shared and {"person_id", "name"} <= set(usable) and not _are_cpfs(ids):
        usable["person_id"] = f"({usable['person_id']} || '-' || left(md5({folded_name}), 6))"
        usable["name"] = f"coalesce({usable['name']}, person_id)"
    elif ids_are_shared and set(usable) == {"name"} and "post" in given:
        usable["name"] = f"left(md5({usable['name']} || '|' || lower(coalesce(post, ''))), 16)"
    across_posts = [usable[name] for name in ("cpf", "person_id", "name") if name in usable]
    return keys | {
        "person_id": person_id,
        "person_key": f"coalesce({', '.join(across_posts)})",
    }


def _link_keys(given: list[str], cpf: str, is_whole: bool) -> dict[str, str]:
    """SQL for the keys that link a person, and whoever left a pension, to other lists."""
    keys = {"cpf_valid": cpf_valid_sql(cpf)} if is_whole else {}
    if {cpf, "name"} <= set(given):
        keys["link_key"] = link_key_sql(cpf, "name")
    if {"deceased_cpf", "deceased_name"} <= set(given):
        keys["deceased_link_key"] = link_key_sql("deceased_cpf", "deceased_name")
    deceased = {"deceased_cpf": cpf_hash_sql("deceased_cpf"), "deceased_id": "deceased_id"}
    if known := [value for name, value in deceased.items() if name in given]:
        keys["deceased_key"] = f"coalesce({', '.join(known)})"
    return keys


def is_cpf(text: str) -> bool:
    """Whether it is formatted as a CPF, or has valid check digits once lost leading zeros are restored."""
    if re.fullmatch(r"\d{3}\.\d{3}\.\d{3}-\d\d", text):
        return True
    bare = text.replace(".", "").replace("-", "")
    if not (bare.isascii() and bare.isdigit() and 9 <= len(bare) <= 11):
        return False
    digits = list(map(int, bare.zfill(11)))
    return all(
        sum(digit * (position + 1 - index) for index, digit in enumerate(digits[:position])) * 10 % 11 % 10
        == digits[position]
        for position in (9, 10)
    )


def _are_cpfs(ids: list[str]) -> bool:
    # One id in a hundred passes for a CPF by chance, and some real CPFs are mistyped.
    return 2 * sum(map(is_cpf, ids)) > len(ids)


def _sample(db: Database, source: str, column: str) -> list[str]:
    query = f"SELECT {column} FROM ({source}) WHERE {column} IS NOT NULL ORDER BY line LIMIT {_SAMPLE_SIZE}"
    return [text for (text,) in db.execute(query).fetchall()]
