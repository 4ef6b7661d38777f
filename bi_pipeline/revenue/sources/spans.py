"""Periods longer or shorter than a month: bimesters to semesters, and ten-day parts and fortnights.

A longer one is written as its year, a letter and its number, as in `2021Q3`. With six characters it is never
mistaken for a year (`2021`), a month (`2021-03`) or a day.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from bi_pipeline.intake.names import fold

SPAN_MONTHS = {"B": 2, "Q": 3, "C": 4, "H": 6}
SPAN_CODE = r"(\d{4})?[BQCH]\d"
SPAN_NAMES = {"B": "bimester", "Q": "quarter", "C": "four-month period", "H": "semester"}

_SPAN_WORDS = {
    "B": "bimestres?|bimestral|bim",
    "Q": "trimestres?|trimestral|trim|tri|quarters?",
    "C": "quadrimestres?|quadrimestral|quadri?",
    "H": "semestres?|semestral|sem",
}
_SHORT = {"b": "B", "t": "Q", "q": "Q", "s": "H", "h": "H", "c": "C"}
_ORDINALS = ("primeir[oa]|i", "segund[oa]|ii", "terceir[oa]|iii", "quart[oa]|iv", "quint[oa]", "sext[oa]")
_PART_WORDS = {3: "decendios?|dec", 2: "quinzenas?"}
_YEAR = r"(?:19|20)\d\d"


@dataclass(frozen=True)
class Span:
    year: str
    """Empty if the text does not give it."""
    code: str
    """Such as `Q3`."""
    label: str
    """The rest of the text, folded."""


@lru_cache(maxsize=2**8)
def span_letter(name: str) -> str | None:
    """The kind of period that a column's name says it holds."""
    before, after = r"((nr|nu|num|numero|ano)_(d[eo]_)?)?", r"(_(codigo|ano|de_referencia|ref))?"
    return next(
        (key for key, word in _SPAN_WORDS.items() if re.fullmatch(f"{before}({word}){after}", fold(name))),
        None,
    )


@lru_cache(maxsize=2**12)
def parse_span(text: str, letter: str | None = None) -> Span | None:
    """The period in `1º trimestre 2021`, `meta_2bim` or `2021 T1`; given a `letter`, also in `202101`."""
    if not (letter or any(map(str.isalpha, text.removesuffix("e0")))):
        return None
    plain = _with_digits(text)
    if letter and (bare := re.fullmatch(rf"({_YEAR})?_?0?([1-6])(_0?e0)?|([1-6])_?o?(?:_({_YEAR}))?", plain)):
        return _span(bare[1] or bare[5] or "", letter, bare[2] or bare[4], "")
    year = next(iter(re.findall(rf"(?<!\d){_YEAR}(?!\d)", plain)), "")
    rest = plain.replace(year, "_").strip("_") if year else plain
    if short := re.fullmatch(r"([btqshc])_?([1-6])|([1-6])o?_?([btqsh])(\d\d)?", rest):
        year = year or (f"20{short[5]}" if short[5] else "")
        return _span(year, _SHORT[short[1] or short[4]], short[2] or short[3], "") if year else None
    for key, word in _SPAN_WORDS.items():
        if found := _numbered(word, rest):
            return _span(year, key, *found)
    return None


def span_ending(year: int, month: int, length: int) -> str | None:
    """The bimester, quarter and so on, or the year, of `length` months that ends in a month."""
    if month % length:
        return None
    letter = next((key for key, months in SPAN_MONTHS.items() if months == length), None)
    return str(year) if length == 12 else letter and f"{year}{letter}{month // length}"


def period_name(period: str) -> str:
    """`year`, `quarter` and so on, for a period that is longer than a month."""
    return SPAN_NAMES.get(period[4:5], "year")


def parts_per_month(name: str) -> int | None:
    """3 for a column called `Decêndio`, 2 for `Quinzena`."""
    return next(
        (n for n, word in _PART_WORDS.items() if re.fullmatch(f"([a-z]+_)?({word})", fold(name))), None
    )


def parse_part(text: str) -> tuple[float, str] | None:
    """For `2º Decêndio`: the share of the month that has passed at its end, and the rest of the text."""
    for count, word in _PART_WORDS.items():
        if (found := _numbered(word, _with_digits(text))) and int(found[0]) <= count:
            return int(found[0]) / count, found[1]
    return None


def _with_digits(text: str) -> str:
    plain = fold(text)
    for number, ordinal in enumerate(_ORDINALS, start=1):
        plain = re.sub(f"(?<![a-z])({ordinal})(?![a-z])", str(number), plain)
    return plain


def _numbered(word: str, plain: str) -> tuple[str, str] | None:
    """The number before or after a word, and the rest of the text."""
    found = re.search(
        rf"(?<!\d)0?([1-6])_?[oa]?_?(?:{word})(?![a-z])|(?<![a-z])(?:{word})_?0?([1-6])(?!\d)", plain
    )
    if not found:
        return None
    rest = f"{plain[: found.start()]}_{plain[found.end() :]}".split("_")
    return found[1] or found[2], " ".join(word for word in rest if word not in ("", "de", "do"))


def _span(year: str, letter: str, number: str, label: str) -> Span | None:
    return Span(year, letter + number, label) if int(number) * SPAN_MONTHS[letter] <= 12 else None
