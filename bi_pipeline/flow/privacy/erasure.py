"""Erasing one person from a stored row, or from an entry of the decision log."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from itertools import product
from typing import Any

from bi_pipeline.flow.privacy.people import CPF, Person
from bi_pipeline.warehouse.database import literal

Record = dict[str, Any]

MIN_TELLING_ID = 5
"""A shorter id, met in a text about someone else, is more likely an amount or a line number."""

_TEXT_COLUMNS = ("reason", "note", "problems")
_KEY_COLUMNS = ("person_key", "link_key", "person")
_DECEASED_COLUMNS = ("deceased_key", "deceased_link_key")
_PAYSLIP_TYPES = (None, "normal", "supplementary")
_MAX_PAYSLIPS = 100
_PARTICLES = {"das", "dos"}


class Eraser:
    """It gives a person the ids that a run would give them, so that their decisions stay with them."""

    def __init__(self, person: Person, payslips: Iterable[Record], findings: Iterable[Record]) -> None:
        """`payslips` and `findings` hold at least all of the person's stored and decided ones."""
        self.person, self.pseudonym = person, person.entry.pseudonym
        self.keys = {
            (each.agency, key)
            for each in person.identities
            for key in (each.person_key, each.link_key)
            if key
        }
        self.payslip_ids = {
            (row["month"], row["payslip_id"]): self._new_payslip_id(row)
            for row in payslips
            if self._has_key(row)
        }
        self.new_ids = {
            old: new
            for row in findings
            if self._has_key(row)
            for old, new in self._new_finding_ids(row).items()
        }
        """The new id of each of their findings and cases."""
        ids = {*person.new_ids, *(key for _, key in self.keys), *(id for _, id in self.payslip_ids)}
        telling = [*person.names, *self.new_ids, *(id for id in ids if len(id) >= MIN_TELLING_ID)]
        cpf = [r"[.-]?".join(person.cpf)] if person.cpf else []
        parts = [part for name in person.names for part in name.split() if len(part) > 2]
        parts = [part for part in parts if part.lower() not in _PARTICLES]
        self._words = "|".join([*map(_word_pattern, telling), *cpf])
        self._in_any_text = _pattern(telling, cpf)
        self._in_own_text = _pattern([*telling, *ids, *parts], [CPF.pattern])

    def condition(self, columns: Collection[str]) -> str:
        """SQL that holds for every row that `erase` could change, and for few others."""
        keys = {key for _, key in self.keys}
        values = {
            "payslip_id": {id for _, id in self.payslip_ids},
            **dict.fromkeys(("finding_id", "case_id"), self.new_ids.keys()),
            **dict.fromkeys(("person_key", *_DECEASED_COLUMNS), keys),
        }
        tests = [
            f"{name} IN ({', '.join(map(literal, each))})"
            for name, each in values.items()
            if each and name in columns
        ]
        tests += [
            f"regexp_matches(lower(strip_accents({name}::VARCHAR)), {literal(self._words)})"
            for name in _TEXT_COLUMNS
            if self._words and name in columns
        ]
        return f"coalesce({' OR '.join(tests) or 'false'}, false)"

    def erase(self, row: Record) -> Record:
        payslip_id = self.payslip_ids.get((row.get("month"), row.get("payslip_id")))
        own_id = row.get("finding_id") or row.get("case_id")
        is_theirs = bool(payslip_id) or self._has_key(row) or own_id in self.new_ids
        new: Record = {name: self.pseudonym for name in _DECEASED_COLUMNS if self._has_key(row, name)}
        if is_theirs:
            new |= {"payslip_id": payslip_id, "person_id": self.person.new_ids.get(row.get("person_id", ""))}
            new |= {name: self.new_ids.get(row.get(name, "")) for name in ("finding_id", "case_id")}
            new |= dict.fromkeys(_KEY_COLUMNS, self.pseudonym)
        erased = row | {name: value for name, value in new.items() if value and row.get(name)}
        # `post_key` is a hash of the id, with no secret in it.
        erased |= {name: None for name in ("name", "post_key") if is_theirs and name in row}
        pattern = self._in_own_text if is_theirs else self._in_any_text
        return erased | {name: _redact(row[name], pattern) for name in _TEXT_COLUMNS if row.get(name)}

    def _has_key(self, row: Mapping[str, Any], column: str = "person_key") -> bool:
        return (row.get("agency"), row.get(column)) in self.keys

    def _new_payslip_id(self, row: Record) -> str:
        agency, _, occurrence = row["payslip_id"].rpartition(row["person_id"].replace("#", "##"))
        return f"{agency}{self.person.new_ids[row['person_id']]}{occurrence}"

    def _new_finding_ids(self, row: Record) -> dict[str, str]:
        """The ids are hashes, as in `findings.sql`, so what went into one is found by trying."""
        month, trail, agency = row["month"], row["trail"], row["agency"]
        ids = self.person.new_ids.items()
        new_id, old_id = next(
            ((new, old) for old, new in ids if _hashed("C", trail, agency, old) == row["case_id"]),
            (self.pseudonym + row["case_id"], None),
        )
        rest = next(
            (
                rest
                for rest in product(range(1, _MAX_PAYSLIPS), _PAYSLIP_TYPES)
                if _hashed("F", month, trail, agency, old_id, *reversed(rest)) == row["finding_id"]
            ),
            (row["finding_id"], None),
        )
        return {
            row["case_id"]: _hashed("C", trail, agency, new_id),
            row["finding_id"]: _hashed("F", month, trail, agency, new_id, *reversed(rest)),
        }


def unaccented(text: str) -> str:
    """Each letter stays in its place, so that a match in this is a match in `text`."""
    return "".join(unicodedata.normalize("NFD", letter)[0] for letter in text)


def _hashed(prefix: str, *parts: object) -> str:
    text = "|".join(str(part) for part in parts if part is not None)
    return prefix + hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()[:14].upper()


def _word_pattern(word: str) -> str:
    return r"\s+".join(map(re.escape, unaccented(word).lower().split()))


def _pattern(words: Iterable[str], patterns: Iterable[str]) -> re.Pattern[str]:
    """Whole words only, and an id not where it is part of an amount."""
    choices = "|".join([*patterns, *sorted(map(_word_pattern, words), key=len, reverse=True)]) or "(?!)"
    return re.compile(rf"(?<!\w)(?<!\d[.,])(?:{choices})(?!\w|[.,]\d)", re.I)


def _redact(text: str | list[str], pattern: re.Pattern[str]) -> str | list[str]:
    if isinstance(text, list):
        return [str(_redact(each, pattern)) for each in text]
    composed = unicodedata.normalize("NFC", text)
    matches = list(pattern.finditer(unaccented(composed)))
    for match in reversed(matches):
        composed = f"{composed[: match.start()]}…{composed[match.end() :]}"
    return composed if matches else text
