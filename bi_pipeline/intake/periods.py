"""Parses one year, month or day from its usual Portuguese and English spellings."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from bi_pipeline.intake.names import unaccented
from bi_pipeline.month import Month

DateOrder = Literal["dmy", "mdy"]

YEARS = range(1800, 2100)
_TWO_DIGIT_YEAR_PIVOT = 40
_SERIALS = range(20_000, 60_000)
_SERIAL_EPOCH = date(1899, 12, 30)
_MONTH_NAMES = (
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "january february march april may june july august september october november december",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, len(name))
}
_FILLERS = {"de", "of", "m", "o", "st", "nd", "rd", "th"}
_TIME = re.compile(r"(t|,? +)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$")
_FOOTNOTE = re.compile(r"\s*(\*+|\(\w?\*?\)|\((parcial|partial|preliminar|preliminary)\)| \d/)$")


@dataclass(frozen=True)
class Period:
    """A year, a month or a day. `str()` gives YYYY, YYYY-MM or YYYY-MM-DD."""

    year: int
    month: int | None = None
    day: int | None = None

    def __str__(self) -> str:
        return "-".join(f"{part:02d}" for part in (self.year, self.month, self.day) if part)


def parse_period(text: str, order: DateOrder = "dmy", serials: bool = False) -> Period | None:
    """The period that `text` names. With `serials`, five digits are a spreadsheet's count of days."""
    tokens = _tokens(text)
    if serials and len(tokens) == 1 and _is_serial(tokens[0]):
        counted = _SERIAL_EPOCH + timedelta(days=int(tokens[0]))
        return Period(counted.year, counted.month, counted.day)
    if len(tokens) == 1 and tokens[0].isdecimal():
        return _from_digits(tokens[0], order)
    names = [token for token in tokens if not token.isdecimal()]
    numbers = [token for token in tokens if token.isdecimal()]
    if not names:
        if len({gap.strip() for gap in re.findall(r"(?<=\d)\D+(?=\d)", _normalise(text))}) > 1:
            return None  # `2021-01 10` is a month and something else.
        return _from_numbers(numbers, order)
    if len(names) > 1 or names[0] not in _MONTHS or len(numbers) not in (1, 2):
        return None
    if len(tokens) == 2 and len(tokens[0]) < 3:
        return None  # `21-jan` may be a day or a year.
    year, *day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _period(year, str(_MONTHS[names[0]]), *day)


def month_number(text: str) -> int | None:
    """The month of the year in `3`, `03`, `mar`, `Março` or `03 - Março`."""
    tokens = _tokens(text)
    numbers = {_MONTHS.get(token) or (int(token) if token.isdecimal() else 0) for token in tokens}
    if len(numbers) != 1 or sum(map(str.isdecimal, tokens)) > 1 or (tokens[1:] and tokens[1].isdecimal()):
        return None
    number = numbers.pop()
    return number if 1 <= number <= 12 else None


def is_month_name(text: str) -> bool:
    return month_number(text) is not None and any(letter.isalpha() for letter in text)


def resembles_month(text: str) -> bool:
    """Whether a text is a misspelt month, as `Fevreiro` is."""
    return bool(difflib.get_close_matches(unaccented(text), _MONTHS, n=1, cutoff=0.8))


def year_number(text: str) -> int | None:
    """The year in `2021`, or in `2.021` as a spreadsheet may format it."""
    match = re.fullmatch(r"(\d)[.,\s]?(\d{3})([.,]00?)?", _FOOTNOTE.sub("", text))
    return int(match[1] + match[2]) if match and _is_year(match[1] + match[2]) else None


def are_serials(texts: Iterable[str]) -> bool:
    """Whether a column's five-digit values count days, and are not months like 32021 that lost a zero."""
    return any(_is_serial(text) and not 1990 <= int(text[1:]) < 2100 for text in texts)


def month_in_name(text: str) -> Month | None:
    """The one month that a file's name or a title mentions, if there is exactly one."""
    plain = unaccented(text)
    year, month, day = r"(?:19|20)\d\d", r"(?:0[1-9]|1[0-2])", r"(?:[0-2]\d|3[01])"
    name = "|".join(_MONTHS)
    patterns = (
        rf"(?<!\d)(?P<y>{year})(?P<m>{month}){day}?(?!\d)",
        rf"(?<!\d)(?P<m>{month})[-_./]?(?P<y>{year})(?![-_./]\d\d?(?!\d)|\d)",
        rf"(?<!\d)(?P<y>{year})[-_./](?P<m>{month}|[1-9])(?![\da-z])",
        rf"(?<![a-z])(?P<m>{name})[-_./ ]*(?:de[-_ ])?(?P<y>{year})(?!\d)",
        rf"(?<!\d)(?P<y>{year})[-_./ ]*(?P<m>{name})(?![a-z])",
    )
    found = {
        Month(int(match["y"]), _MONTHS.get(match["m"]) or int(match["m"]))
        for pattern in patterns
        for match in re.finditer(pattern, plain)
    }
    return found.pop() if len(found) == 1 else None


def _normalise(text: str) -> str:
    return _FOOTNOTE.sub("", _TIME.sub("", unaccented(text).strip())).removesuffix(".0")


def _tokens(text: str) -> list[str]:
    plain = _normalise(text)
    if len(plain) > 40 or re.search(r"[^a-z0-9 /.,_'-]|^-|\d,\d", plain.replace("–", "-")):
        return []
    return [token for token in re.findall(r"[a-z]+|[0-9]+", plain) if token not in _FILLERS]


def _is_serial(text: str) -> bool:
    return len(text) == 5 and text.isdecimal() and int(text) in _SERIALS


def _is_year(digits: str) -> bool:
    return len(digits) == 4 and digits.isdecimal() and int(digits) in YEARS


def _from_digits(digits: str, order: DateOrder) -> Period | None:
    if len(digits) == 4:
        return _period(digits)
    if len(digits) in (5, 6):
        return (_period(digits[:4], digits[4:]) if len(digits) == 6 else None) or _period(
            digits[-4:], digits[:-4]
        )
    if len(digits) in (7, 8):
        padded = digits.zfill(8)
        year_last = [padded[:2], padded[2:4], padded[4:]]
        return _period(padded[:4], padded[4:6], padded[6:]) or _from_numbers(year_last, order)
    return None


def _from_numbers(numbers: list[str], order: DateOrder) -> Period | None:
    if len(numbers) not in (2, 3):
        return None
    if len(numbers[0]) == 4:
        return _period(*numbers)
    if len(numbers) == 3 and order == "mdy":
        return _period(numbers[2], numbers[0], numbers[1])
    return _period(*reversed(numbers))


def _period(year: str, month: str | None = None, day: str | None = None) -> Period | None:
    if len(year) == 2:
        year = ("20" if int(year) < _TWO_DIGIT_YEAR_PIVOT else "19") + year
    if not _is_year(year) or len(month or "") > 2 or len(day or "") > 2:
        return None
    try:
        date(int(year), int(month or 1), int(day or 1))
    except ValueError:
        return None
    return Period(int(year), int(month) if month else None, int(day) if day else None)
