"""A trail: an SQL file whose header says what it looks for and what it needs."""

import re
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Literal, cast, get_args

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.files import digest
from bi_pipeline.language import Language
from bi_pipeline.month import Month
from bi_pipeline.payroll.classes import CLASSES
from bi_pipeline.payroll.law.tables import PARAMETERS
from bi_pipeline.step import last_months, year_so_far
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS

Severity = Literal["low", "medium", "high"]

HEADER_KEYS = {
    "title": "Required. What the trail looks for, in a few words.",
    "title pt-br": "The same in Portuguese.",
    "legal basis": "Required. The rule that a finding would break.",
    "confirmed": "`yes` if the legal basis was checked against a source. The default is `no`.",
    "statistical": "`yes` if its rule is learned from the payroll, and is no law.",
    "federal": "`yes` if its law binds only the Union. It is then not applicable to a state or a town.",
    "severity": "Required: `low`, `medium` or `high`.",
    "needs": "Required. Columns and item classes that a source must show, with `,` for and, `|` for or. "
    "`identity` asks for more than a name to tell people apart, `history` for an earlier month of the same "
    "agency, and `registry.NAME` for a [registry](registries.md).",
    "law": "The law tables that it uses.",
    "looks back": "The earlier months that it reads: a number up to 24, or `year` for those since January.",
    "flags": "For the catalogue: the condition, in words.",
    "spares": "For the catalogue: the lawful cases that it leaves alone, with `;` between them.",
    "at stake": "For the catalogue: what the amount at stake is.",
}
REQUIRED_KEYS = ("title", "legal basis", "severity", "needs")

HISTORY = "history"
UNIVERSAL_FIELDS = frozenset({"month", "payslip_id", "category", "gross", "deductions", "net"})
IMPLIED_FIELDS = frozenset({"identity", "post_kind", "kinship"})
FIELDS = frozenset({*PAYSLIPS.column_names, *CLASSES, *IMPLIED_FIELDS, HISTORY})
REGISTRY_PREFIX = "registry."

JOINED_TABLES = {
    "registry_files": "registry_matches",
    "registry_matches": "registry_matches",
    "watched_items": "registry_matches",
    "pay_rule_departures": "pay_rules",
}
"""The tables that a trail may join besides the payroll's own, each with the asset that writes it."""

_GETTEXT_CALL = re.compile(r"\bgettext\(\s*'((?:[^']|'')+)'\s*\)")


@dataclass(frozen=True)
class Trail:
    name: str
    text: str
    title: str
    title_pt: str = ""
    legal_basis: str = ""
    confirmed: bool = False
    statistical: bool = False
    federal: bool = False
    severity: Severity = "low"
    needs: tuple[tuple[str, ...], ...] = ()
    """A source must show one field of each group."""
    law: tuple[str, ...] = ()
    looks_back: int | Literal["year"] = 0
    flags: str = ""
    spares: tuple[str, ...] = ()
    at_stake: str = ""
    file: str = ""
    """Where a user's trail is, within the home; empty for a built-in one."""
    fault: str = ""
    """Why it cannot be run."""

    @property
    def step_name(self) -> str:
        return f"trail_{self.name}"

    @cached_property
    def version(self) -> str:
        """A digest of all that decides its findings. Comments and the catalogue's wording do not."""
        statement = [line.strip() for line in self._statement.splitlines() if line.strip()]
        return digest(statement, asdict(replace(self, text="", flags="", spares=(), at_stake="")))

    @cached_property
    def tokens(self) -> frozenset[str]:
        """Every word of its SQL, comments apart."""
        return frozenset(re.findall(r"\w+", self._statement))

    @cached_property
    def joined_assets(self) -> frozenset[str]:
        """The assets whose tables it joins, or which tell whether a registry that it needs is there."""
        needed = {"registry_matches" for group in self.needs for n in group if n.startswith(REGISTRY_PREFIX)}
        named = {asset for table, asset in JOINED_TABLES.items() if table in self.tokens | needed}
        return frozenset({*named, "payslips"} if self.file else named)

    @property
    def _statement(self) -> str:
        return re.sub(r"(?m)^ *--.*", "", self.text)

    @cached_property
    def messages(self) -> tuple[str, ...]:
        """The texts that its SQL passes to `gettext`."""
        return tuple(text.replace("''", "'") for text in _GETTEXT_CALL.findall(self.text))

    def title_in(self, language: Language) -> str:
        """A built-in trail's title is translated in the catalogue, and a user's in its own header."""
        if language == "pt-BR" and self.title_pt:
            return self.title_pt
        return self.title if self.file else Translator(language).gettext(self.title)

    def window(self, month: Month) -> list[Month]:
        """The earlier months that it reads."""
        return year_so_far(month) if self.looks_back == "year" else list(last_months(self.looks_back)(month))

    def missing_fields(self, fields: frozenset[str]) -> list[str]:
        """What it needs and a source with these fields does not show."""
        shown = fields | UNIVERSAL_FIELDS
        return [" | ".join(group) for group in self.needs if shown.isdisjoint(group)]


def parse_trail(name: str, text: str, file: str = "") -> Trail:
    header = _parse_header(text)
    if missing := [key for key in REQUIRED_KEYS if not header.get(key)]:
        raise UserError(f'the header lacks "{missing[0]}". Add a line "-- {missing[0]}: ..." at the top.')
    needs = tuple(_parse_names(group, "|", FIELDS, "field") for group in _split(header["needs"], ","))
    looks_back = _parse_looks_back(header.get("looks back", "0"))
    if not looks_back and any(HISTORY in group for group in needs):
        raise UserError('it needs history but reads none. Add a line such as "-- looks back: 3".')
    return Trail(
        name=name,
        text=text,
        title=header["title"],
        title_pt=header.get("title pt-br", ""),
        legal_basis=header["legal basis"],
        confirmed=_is_yes(header, "confirmed"),
        statistical=_is_yes(header, "statistical"),
        federal=_is_yes(header, "federal"),
        severity=cast(Severity, _parse_choice("severity", header["severity"], get_args(Severity))),
        needs=tuple(group for group in needs if group),
        law=_parse_names(header.get("law", ""), ",", frozenset(PARAMETERS), "law table"),
        looks_back=looks_back,
        flags=header.get("flags", ""),
        spares=_split(header.get("spares", ""), ";"),
        at_stake=header.get("at stake", ""),
        file=file,
    )


def _parse_header(text: str) -> dict[str, str]:
    """The `-- key: value` lines that open the file. An indented line continues the one before it."""
    header: dict[str, str] = {}
    key = ""
    skipped = len(text) - len(text.lstrip())
    for number, line in enumerate(text.lstrip().splitlines(), text.count("\n", 0, skipped) + 1):
        if not line.startswith("--"):
            break
        if key and line.startswith("--  "):
            header[key] += " " + line[2:].strip()
        elif match := re.fullmatch(r"--\s*([\w-]+(?:[ .][\w-]+)?)\s*:(.*)", line):
            key = re.sub(r"[_.]", " ", match[1].lower())
            if key not in HEADER_KEYS:
                raise UserError(f'line {number}: there is no header "{key}". {suggestion(key, HEADER_KEYS)}')
            if key in header:
                raise UserError(f'line {number}: "{key}" is given twice. Keep one.')
            header[key] = match[2].strip()
        else:
            key = ""
    return header


def _split(text: str, separator: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(separator) if part.strip())


def _parse_names(text: str, separator: str, known: frozenset[str], kind: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(_split(text.lower(), separator)))
    for name in names:
        if name not in known and not (kind == "field" and name.startswith(REGISTRY_PREFIX)):
            raise UserError(f'there is no {kind} "{name}". {suggestion(name, known)}')
    return names


def _is_yes(header: dict[str, str], key: str) -> bool:
    return _parse_choice(key, header.get(key, "no"), ("yes", "no")) == "yes"


def _parse_choice(key: str, value: str, choices: tuple[str, ...]) -> str:
    if value.lower() not in choices:
        raise UserError(f'"{key}" cannot be "{value}". {suggestion(value, choices)}')
    return value.lower()


def _parse_looks_back(text: str) -> int | Literal["year"]:
    if text.lower() == "year":
        return "year"
    match = re.fullmatch(r"([0-9]{1,2})( months?)?", text)
    if not match or int(match[1]) > 24:
        raise UserError(f'"looks back" cannot be "{text}". Give a number of months up to 24, or "year".')
    return int(match[1])
