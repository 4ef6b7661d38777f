"""Recognises the columns that describe the person, the post and the month, from their names and values."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import are_serials, month_number, parse_period, year_number
from bi_pipeline.payroll.sources.inference import fact_names as names
from bi_pipeline.payroll.sources.inference.sample import Column
from bi_pipeline.payroll.sources.tables.person_ids import is_cpf
from bi_pipeline.payroll.sources.tables.wording import BONDS_OF_POSTS, loose_word

_ID_AND_NAME = r"\d[\d./-]*\s*[-–:]?\s*[^\W\d]+ .*"
_FULL_NAME = r"[^\W\d]+( [^\W\d]+\.?)+"
_STATUS_AS_PLACE = {"^pensionistas?($|_)": "pensioner", "^(aposentad|inativ)[oa]s?($|_)": "retired"}
_MAX_GRADE_COLUMNS = 3
_MAX_STANDINGS = 200


class FactFinder:
    """`facts` is the `[columns]` of a layout, and `free` the columns that remain."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.free = list(columns)
        self.facts: dict[str, Any] = {}
        self.columns: dict[str, Column] = {}
        self._find_month()
        self._find_person()
        self._find_post()
        for fact, pattern in names.DATES.items():
            self.take(fact, [pattern], _holds_days)
        self._find_terms()
        self._find_status(columns)
        self._find_bond(columns)

    def take(self, fact: str, patterns: Sequence[str], fits: Callable[[Column], bool]) -> Column | None:
        """Give the fact, if it has no column yet, the first with one of these names and fitting values."""
        found = (each for pattern in patterns for each in self.free if each.is_named(pattern) and fits(each))
        if fact not in self.facts and (column := next(found, None)):
            self.free.remove(column)
            self.facts[fact], self.columns[fact] = column.name, column
        return self.columns.get(fact)

    def _find_month(self) -> None:
        if self.take("month", names.MONTH, holds_months):
            self._find_earned_month()
            return
        if self.take("month", names.MONTH_NUMBER, lambda each: _is_full(each) and _most(each, month_number)):
            self.take("year", names.YEAR, lambda each: _most(each, year_number))
        self.take("month", [names.ANY_MONTH], lambda each: holds_months(each) and not _holds_days(each))

    def _find_earned_month(self) -> None:
        """Beside a month of payment, the competência. If that is another in most rows, it is the month."""
        paid = self.columns["month"]
        if not (earned := self.take("earned_month", [names.EARNED_MONTH], holds_months)):
            return
        pairs = list(zip(paid.texts[:200], earned.texts, strict=False))
        same = sum(str(parse_period(one))[:7] == str(parse_period(other))[:7] for one, other in pairs)
        if 4 * same < len(pairs) and paid.is_named(".*(pag|pgto).*"):
            self.facts["month"], self.columns["month"] = self.facts.pop("earned_month"), earned
        elif same == len(pairs) and not paid.is_named(".*(folha|pag|pgto).*"):
            del self.facts["earned_month"]

    def _find_person(self) -> None:
        self.take("deceased_cpf", [rf"(?=.*cpf){names.DECEASED}"], lambda each: bool(each.filled))
        self.take("deceased_id", [rf"(?=.*matr){names.DECEASED}"], lambda each: bool(each.filled))
        self.take("cpf", [r".*cpf.*"], lambda each: len(each.distinct) > 1 or _most(each, is_cpf))
        self.take("cpf", [r"doc.*|column_\d+"], lambda each: _most(each, is_cpf))
        either = [r".*(matr|nome|servidor|funcionario).*"]
        if both := self.take("name", either, lambda each: each.share(_ID_AND_NAME) > 0.8):
            self.facts["person_id"] = {"column": both.name, "extract": r"^(\d(?:[\d./-]*\d)?)"}
            self.facts["name"] = {"column": both.name, "extract": r"([^\W\d].*)"}
        name = self.take("name", names.NAME, is_text)
        self.take("person_id", names.ID, lambda each: _identifies(each, name))

    def _find_post(self) -> None:
        for fact, patterns in names.TEXTS.items():
            self.take(fact, patterns, is_text)
        self.take("post", [".*"], lambda each: _is_full(each) and each.share(names.USUAL_POSTS) > 0.4)
        self.take("function", names.FUNCTION, lambda each: is_text(each) or not each.filled)
        if "post" in self.facts:
            self.facts.pop("category", None)
        if not {"person_id", "cpf"} & set(self.facts):
            self.take("name", [names.ANY_NAME], _holds_full_names)

    def _find_terms(self) -> None:
        self.take("payslip_type", names.PAYSLIP_TYPE, is_text)
        self.take("payslip_type", [".*"], lambda each: _is_full(each) and each.share("(?i)folha .*") > 0.8)
        self.take("dependants", [r"(.*_)?depend[ae]nt.*"], lambda each: each.share(r"\d\d?") > 0.9)
        self.take("pension_share", [r"(.*_)?(cota|rateio)(_.*)?"], lambda each: each.share(r".{1,6}") > 0.9)
        if hours := self.take("weekly_hours", [names.HOURS], lambda each: 10 <= _usual_hours(each) <= 250):
            if _usual_hours(hours) > 60:
                self.facts["monthly_hours"] = self.facts.pop("weekly_hours")
            if any(loose_word("exclusive_dedication", text) == "true" for text in hours.distinct):
                self.facts["exclusive_dedication"] = hours.name
        grades = [
            each
            for each in self.free
            if each.is_named(names.GRADE) and each.filled and not (each.has_cents or holds_months(each))
        ][:_MAX_GRADE_COLUMNS]
        if grades:
            self.facts["grade"] = [each.name for each in grades] if len(grades) > 1 else grades[0].name
            self.free = [each for each in self.free if each not in grades]

    def _find_status(self, columns: Sequence[Column]) -> None:
        """Some list the retired under a post or a workplace of that name."""
        places = [each for each in columns if each.is_named(r".*(cargo|lotacao|setor|funcao).*")]
        sources = [source for each in places if (source := _translation(each, _STATUS_AS_PLACE))]
        if stating := self._speaking_of("status", columns):
            sources.append({"column": stating})
        words = {
            loose_word("status", text) for each in columns if each.name in stating for text in each.distinct
        }
        if (sources and not stating) or "retired" in words:
            sources.append({"value": "active"})
        if sources:
            self.facts["status"] = sources

    def _find_bond(self, columns: Sequence[Column]) -> None:
        sources: list[Any] = list(self._speaking_of("bond", columns))
        if (post := self.columns.get("post")) and (source := _translation(post, BONDS_OF_POSTS)):
            sources.insert(0, source)
        if (name := self.columns.get("name")) and name.is_named(".*(magistrado|membro).*"):
            sources.append({"value": "member"})
        if sources:
            self.facts["bond"] = sources

    def _speaking_of(self, fact: str, columns: Sequence[Column]) -> list[str]:
        return [
            each.name
            for each in columns
            if each.is_named(names.STANDING) and each is not self.columns.get("payslip_type")
            if len(each.distinct) < _MAX_STANDINGS and any(loose_word(fact, text) for text in each.distinct)
        ]


def is_text(column: Column) -> bool:
    return column.cents is None and column.share(r"(?s).*[^\W\d].*") > 0.5


def holds_months(column: Column) -> bool:
    return _is_full(column) and not column.has_cents and _period_share(column, "month") > 0.7


def _holds_days(column: Column) -> bool:
    if not column.filled:
        return column.is_named("(.*_)?(data|dt|date)(_.*)?|[a-z]+")
    return not column.has_cents and _period_share(column, "day") > 0.5


def _holds_full_names(column: Column) -> bool:
    return column.share(_FULL_NAME) > 0.9 and len(column.distinct) > 0.8 * len(column.texts)


def _translation(column: Column, words: dict[str, str]) -> dict[str, Any] | None:
    """A layout's source that turns the column's cells into these words, if any of them occurs."""
    occurs = any(re.search(pattern, fold(text)) for pattern in words for text in column.distinct)
    return {"column": column.name, "values": words | {".": ""}} if occurs else None


def _is_full(column: Column) -> bool:
    return 2 * len(column.filled) >= len(column.texts)


def _most(column: Column, test: Callable[[str], object]) -> bool:
    passes = {text for text in column.distinct if test(text)}
    return sum(text in passes for text in column.filled) > 0.7 * len(column.filled)


def _period_share(column: Column, unit: str) -> float:
    """The share of the first cells that name a month, or a day."""
    texts = column.filled[:200]
    serials = are_serials(texts) and column.is_named(".*(data|dt|mes|comp|ref|admis|nasc).*")
    periods = (parse_period(text, "dmy", serials) or parse_period(text, "mdy") for text in texts)
    return sum(bool(period and getattr(period, unit)) for period in periods) / max(len(texts), 1)


def _identifies(column: Column, name: Column | None) -> bool:
    """An id is neither masked into a few values nor the number of the row."""
    if column.has_cents or not _is_full(column) or column.share(r".*\d.*") < 0.5:
        return False
    if name and (len(column.distinct) < 0.7 * len(name.distinct) or column.share(r".*[*xX#]{2}.*") > 0.5):
        return False
    first = column.filled[:50]
    counts_rows = first[0] in ("0", "1") and all(
        one.isdecimal() and other == str(int(one) + 1) for one, other in pairwise(first)
    )
    return not counts_rows or column.is_named(".*matr.*|person_id")


def _usual_hours(column: Column) -> float:
    hours = [int(match[0]) for text in column.filled if (match := re.match(r"0*[1-9]\d{0,2}", text))]
    return median(hours) if hours else 0
