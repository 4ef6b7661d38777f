"""Parses numbers exactly, as decimals. The decimal mark is inferred from the whole column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells, ParsedColumn
from bi_pipeline.warehouse.database import literal, read_sql

DecimalMark = Literal[",", "."]

_SPACE = r"[ \x{a0}\x{202f}\x{2009}]"
_MINUS = r"[-\x{2212}\x{2013}]"
_CURRENCY = rf"(?:{_SPACE}*(?:[Rr]\$|\$|BRL){_SPACE}*)?"
_SCIENTIFIC = r"[-+]?[0-9]+(?:[.,][0-9]+)?[eE][-+]?[0-9]{1,2}"
_MISSING = (
    rf"(?i){_CURRENCY}(?:[-\x{{2013}}\x{{2014}}]+|\.\.\.?|\x{{2026}}|n[./]?[ad]\.?|nan|null|none|n.o disp.*)"
)
_PLAIN = r"-?(?:[0-9]{1,15}|[0-9]{0,15}[.,][0-9]{1,2})"
_THREE_DECIMALS = r"[^0-9.,]*[1-9][0-9]{0,2}[.,][0-9]{3}[^0-9]*"

_THOUSANDS_OF_REAIS = r"[^0-9]*R\$[^0-9]*[1-9][0-9]{0,2}\.[0-9]{3}[^0-9]*"


@dataclass(frozen=True)
class MarkCounts:
    """How many of a column's values need a decimal comma, need a decimal point, or fit both."""

    comma: int = 0
    point: int = 0
    ambiguous: int = 0
    """Values such as 12.500, which are a different number under each mark."""
    example: str | None = None
    """The separator in one of those."""

    @property
    def mark(self) -> DecimalMark | None:
        return None if self.comma == self.point else "," if self.comma > self.point else "."


def read_numbers(
    cells: Cells, columns: Iterable[str], scale: int = 2, default: DecimalMark | None = None
) -> dict[str, ParsedColumn]:
    """Each column as DECIMAL with `scale` places. `default` is the mark if the values fit both."""
    wanted = list(dict.fromkeys(columns))
    plain = _plain_columns(cells, wanted)
    mark_counts = dict(plain)
    if others := [column for column in wanted if column not in plain]:
        values = (f"SELECT {literal(c)} AS column_key, {c} AS text FROM {cells.view}" for c in others)
        mark_counts |= dict.fromkeys(others, MarkCounts()) | count_marks(cells, " UNION ALL ".join(values))
    locations = {column: f'column "{cells.names[column]}"' for column in wanted}
    marks = choose_marks(cells, mark_counts, locations, default)
    parsed = {}
    for column in wanted:
        if column in plain and plain[column].mark in (None, marks[column]):
            text = f"replace({column}, ',', '.')" if plain[column].comma else column
            parsed[column] = ParsedColumn(f"CAST({text} AS {_decimal_type(scale)})")
        else:
            parsed[column] = _parse_with_checks(cells, column, marks[column], scale)
    return parsed


def count_marks(cells: Cells, values: str) -> dict[str, MarkCounts]:
    """The counts for each `column_key` of the query `values`, which gives `column_key` and `text`."""
    query = read_sql(
        __file__,
        "count_marks.sql",
        values=values,
        fits_comma=_matches("text", _number_pattern(",")),
        fits_point=_matches("text", _number_pattern(".")),
        is_thousands_of_reais=_matches("text", _THOUSANDS_OF_REAIS),
    )
    return {key: MarkCounts(*counts) for key, *counts in cells.db.execute(query).fetchall()}


def choose_marks(
    cells: Cells,
    mark_counts: Mapping[str, MarkCounts],
    locations: Mapping[str, str],
    default: DecimalMark | None = None,
) -> dict[str, DecimalMark]:
    """Each column's mark: the user's, else its own, else the one that all others have, else `default`."""
    marks_seen = {counts.mark for counts in mark_counts.values()} - {None}
    shared = marks_seen.pop() if len(marks_seen) == 1 else default
    marks: dict[str, DecimalMark] = {}
    for key, counts in mark_counts.items():
        mark = cells.options.decimal or counts.mark or shared
        if mark is None and counts.comma:
            raise InputError(
                f"{cells.label}, {locations[key]}: as many numbers have a decimal comma as a "
                "decimal point. Write them all in one way."
            )
        if mark is None and counts.ambiguous:
            raise InputError(
                f"{cells.label}, {locations[key]}: numbers like 12{counts.example}500 are ambiguous, "
                "since they may mean 12500 or 12.5. Pass --decimal , or --decimal . to name the decimal mark."
            )
        marks[key] = mark or "."
    return marks


def number_sql(text: str, mark: DecimalMark, scale: int) -> str:
    """SQL for the number in `text`; NULL if there is none."""
    body = f"regexp_extract({text}, '[0-9.,](?:.*[0-9])?')"
    digits = f"replace(regexp_replace({body}, '[^0-9{mark}]', '', 'g'), ',', '.')"
    sign = f"CASE WHEN regexp_matches({text}, {literal(_MINUS + '|[(]')}) THEN '-' ELSE '' END"
    return f"""TRY_CAST(CASE
        WHEN {_matches(text, rf"-?[0-9]+(?:[{mark}][0-9]+)?|{_SCIENTIFIC}")} THEN replace({text}, ',', '.')
        WHEN {_matches(text, _number_pattern(mark))} THEN {sign} || {digits}
    END AS {_decimal_type(scale)})"""


def is_missing_sql(text: str) -> str:
    """SQL for whether a cell is empty or says that it has no value, as `-` and `n/d` do."""
    return f"({text} IS NULL OR {_matches(text, _MISSING)})"


def has_other_mark_sql(text: str, mark: DecimalMark) -> str:
    return _matches(text, _number_pattern("." if mark == "," else ","))


def mark_name(mark: DecimalMark) -> str:
    return "decimal comma" if mark == "," else "decimal point"


def _parse_with_checks(cells: Cells, column: str, mark: DecimalMark, scale: int) -> ParsedColumn:
    """A column of numbers in any form, with a rejection rule for each kind of bad cell that it has."""
    texts = f"(SELECT DISTINCT {column} FROM {cells.view})"
    value = number_sql(column, mark, scale)
    bad = f"{value} IS NULL AND NOT {is_missing_sql(column)}"
    name = f'column "{cells.names[column]}"'
    reject_rules = {
        f"{name} lacks the {mark_name(mark)} of the rest": f"{bad} AND {has_other_mark_sql(column, mark)}",
        f"{name} is not a number": bad,
    }
    if scale == 2 and not cells.options.decimal:
        # Among amounts in cents, 1.234 is far more likely a thousand from another convention than a fraction.
        has_three_decimals = f"regexp_matches({column}, '[{mark}][0-9]{{3}}')"
        ambiguous = f"{has_three_decimals} AND {_matches(column, _THREE_DECIMALS)}"
        query = f"SELECT bool_or({has_three_decimals} AND NOT ({ambiguous})) FROM {texts}"
        if not cells.db.execute(query).fetchall()[0][0]:
            reject_rules[
                f"{name} has three decimals where the rest have cents; pass --decimal if that is right"
            ] = ambiguous
    tests = ", ".join(f"bool_or({condition})" for condition in reject_rules.values())
    (occurs,) = cells.db.execute(f"SELECT {tests} FROM {texts}").fetchall()
    return ParsedColumn(
        value,
        {reason: reject_rules[reason] for reason, found in zip(reject_rules, occurs, strict=True) if found},
    )


def _plain_columns(cells: Cells, columns: list[str]) -> dict[str, MarkCounts]:
    """The columns whose values all look like `-1234.56`, or all like `-1234,56`, and need only a cast."""
    if not columns:
        return {}
    # Most cells of a wide payroll are zero, and comparing is quicker than matching.
    tests = ", ".join(
        f"[bool_or(CASE WHEN {c} NOT IN ('0,00', '0.00', '0') THEN NOT {_matches(c, _PLAIN)} END), "
        f"bool_or(contains({c}, ',')), bool_or(contains({c}, '.'))]"
        for c in columns
    )
    (found,) = cells.db.execute(f"SELECT {tests} FROM {cells.view}").fetchall()
    return {
        column: MarkCounts(int(bool(comma)), int(bool(point)))
        for column, (irregular, comma, point) in zip(columns, found, strict=True)
        if not irregular and not (comma and point)
    }


def _number_pattern(mark: DecimalMark) -> str:
    """A regular expression for the ways to write a number with this decimal mark."""
    groups = "|".join(
        f"(?:{between}[0-9]{{3}})+" for between in ("[.]" if mark == "," else ",", _SPACE, "['’]")
    )
    body = rf"(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}))(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    sign = rf"(?:{_MINUS}|[+]){_SPACE}*"
    forms = (
        rf"(?:{sign})?{_CURRENCY}{body}(?:{_SPACE}*%|{_CURRENCY})",
        rf"{_CURRENCY}{sign}{body}",
        rf"{_CURRENCY}{body}{_SPACE}*{_MINUS}",
        rf"{_CURRENCY}\({_SPACE}*{_CURRENCY}{body}{_SPACE}*\)",
    )
    return f"'?(?:{'|'.join(forms)})"


def _matches(text: str, pattern: str) -> str:
    return f"regexp_full_match({text}, {literal(pattern)})"


def _decimal_type(scale: int) -> str:
    return "DECIMAL(18,2)" if scale == 2 else f"DECIMAL({18 + scale},{scale})"
