"""Which class a rubric belongs to, from the built-in `rubrics.csv` and the one in the home."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.files import read_user_text
from bi_pipeline.home import Home
from bi_pipeline.intake.names import fold, fold_words
from bi_pipeline.payroll.classes import CLASSES, UNKNOWN

FILE_NAME = "rubrics.csv"
KINDS = ("income", "deduction", "memo")


@dataclass(frozen=True)
class Rule:
    rubric: str
    """A code or a name. `*` stands for any text up to the start of a word, and `?` for a character."""
    kind: str
    """The kind of item that the rule is for; empty for any."""
    item_class: str

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        wildcards = {"*": "(.*_)?", "?": "."}
        pieces = re.split(r"([*?])", self.rubric.rstrip("*"))
        open_end = ".*" if self.rubric.endswith("*") else ""
        return re.compile("".join(wildcards.get(piece) or fold(piece) for piece in pieces) + open_end)

    def matches(self, folded: str, kind: str) -> bool:
        return self.kind in ("", kind) and self._pattern.fullmatch(folded) is not None


@dataclass(frozen=True)
class RubricTable:
    own: tuple[Rule, ...] = ()
    """The user's rules, which come before everything else."""

    def classify(self, texts: Sequence[str | None], kind: str, stated: str | None = None) -> str:
        """The class of a rubric, from its names and codes in the order in which they count.

        `stated` is what its layout says, if anything.
        """
        folded = list(dict.fromkeys(how(text) for text in texts if text for how in (fold, fold_words)))
        by_class_name = next((text for text in folded if text in CLASSES), None)
        # A spreadsheet drops the leading zeros of the codes in the user's table.
        own = _first_match(
            self.own, [*folded, *(text.lstrip("0") for text in folded if text.isdigit())], kind
        )
        return own or stated or by_class_name or _built_in_class(tuple(folded), kind) or UNKNOWN


def load_rubrics(home: Home) -> RubricTable:
    path = home.root / FILE_NAME
    return RubricTable(_read_rules(path) if path.exists() else ())


@cache
def built_in() -> tuple[Rule, ...]:
    return _read_rules(Path(__file__).with_name(FILE_NAME))


@lru_cache(maxsize=2**14)
def _built_in_class(texts: tuple[str, ...], kind: str) -> str | None:
    return _first_match(built_in(), texts, kind)


def _first_match(rules: Sequence[Rule], texts: Sequence[str], kind: str) -> str | None:
    return next((rule.item_class for text in texts for rule in rules if rule.matches(text, kind)), None)


def _read_rules(path: Path) -> tuple[Rule, ...]:
    lines = read_user_text(path).splitlines()
    rows = csv.reader(lines, delimiter=max(",;\t", key="".join(lines[:1]).count))
    header = [fold(name) for name in next(rows, ["rubric", "class"])]
    if not {"rubric", "class"} <= set(header):
        raise UserError(f'{path}, line 1: the header must have "rubric" and "class", and may have "kind".')
    return tuple(
        _parse_rule(dict(zip(header, map(str.strip, row), strict=False)), f"{path}, line {rows.line_num}")
        for row in rows
        if any(map(str.strip, row))
    )


def _parse_rule(row: dict[str, str], location: str) -> Rule:
    rule = Rule(row.get("rubric", ""), fold(row.get("kind", "")), fold(row.get("class", "")))
    if not rule.rubric:
        raise UserError(f"{location}: the rubric is empty. Give a code or a name.")
    if rule.kind not in ("", *KINDS):
        raise UserError(f'{location}: "{rule.kind}" is not a kind. {suggestion(rule.kind, KINDS)}')
    if rule.item_class not in (*CLASSES, UNKNOWN):
        raise UserError(
            f'{location}: "{rule.item_class}" is not a class. {suggestion(rule.item_class, CLASSES)}'
        )
    return rule
