"""Turns a layout's column mappings into SQL expressions over a table's text cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from bi_pipeline.intake.cells import Cells, ParsedColumn, map_values, sql_in, unique_name
from bi_pipeline.intake.dates import read_dates, read_months
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.numbers import read_numbers
from bi_pipeline.intake.periods import parse_period
from bi_pipeline.month import Month
from bi_pipeline.payroll.sources.layout import AMOUNTS, COUNTS, DATES, VOCABULARIES, FactSource, Layout
from bi_pipeline.payroll.sources.tables.columns import spellings
from bi_pipeline.payroll.sources.tables.wording import exact_word, loose_word
from bi_pipeline.warehouse.database import literal

_TOO_LARGE = 10**11


class FactParser:
    """Builds `sql`, an expression for each fact that the table has, and `reject_rules` for the bad cells."""

    def __init__(self, layout: Layout, cells: Cells, wanted: Mapping[str, Sequence[FactSource]]) -> None:
        self._layout = layout
        self.cells = cells
        self._wanted = {
            fact: sources for fact, sources in wanted.items() if any(map(self._is_available, sources))
        }
        self.reject_rules: dict[str, str] = {}
        self.sql = {fact: self._read(fact) for fact in self._wanted if fact not in ("year", *AMOUNTS)}
        if layout.inferred and "weekly_hours" in self.sql:
            hours = self.sql["weekly_hours"]
            self.sql["weekly_hours"] = f"if({hours} > 80, round({hours} / 5), nullif({hours}, 0))::INTEGER"
        if monthly_hours := self.sql.pop("monthly_hours", None):
            # Labour law counts five weeks to the month: 200 hours are 40 a week.
            self.sql.setdefault("weekly_hours", f"nullif(round({monthly_hours} / 5), 0)::INTEGER")

    def column(self, name: str) -> str | None:
        return next((self.cells.column(each) for each in spellings(name) if self.cells.has(each)), None)

    def amounts(self, names: Sequence[str]) -> dict[str, str]:
        """SQL for those of these columns that the table has. They share one decision on the decimal mark."""
        stated = {fact: self._wanted[fact][0].column[0] for fact in AMOUNTS[1:] if fact in self._wanted}
        columns = {name: column for name in (*names, *stated.values()) if (column := self.column(name))}
        parsed = read_numbers(self.cells, columns.values(), default=self._layout.decimal)
        amounts = {name: self._register_rules(parsed[column]) for name, column in columns.items()}
        for name, amount in amounts.items():
            self.reject_rules[f'column "{name}" is too large to be pay'] = f"abs({amount}) >= {_TOO_LARGE}"
        self.sql |= {fact: amounts[name] for fact, name in stated.items()}
        return {name: amount for name, amount in amounts.items() if name in names}

    def key(self) -> str:
        """SQL for the layout's key, whatever its letter case; NULL where all its cells are empty."""
        cells = ", ".join(f"coalesce({self._raw(name)}, '')" for name in self._layout.key)
        return f"nullif(lower(concat_ws('|', {cells})), '{'|' * (len(self._layout.key) - 1)}')"

    def _read(self, fact: str) -> str:
        if fact == "month":
            return self._month()
        if fact == "earned_month":
            return self._categorical(fact, _earned_month)
        if fact == "pension_share":
            return f"{self._categorical(fact, _share)}::DOUBLE"
        is_strict = not self._layout.inferred or fact == "kind"
        if fact in DATES:
            column = self.column(self._wanted[fact][0].column[0]) or ""
            dates = read_dates(self.cells, column, self._layout.nulls)
            return self._register_rules(dates) if is_strict else dates.value
        if fact in VOCABULARIES:
            interpret = partial(loose_word if self._layout.inferred else exact_word, fact)
            word = self._categorical(fact, interpret, f"one of {', '.join(VOCABULARIES[fact])}" * is_strict)
            return f"{word}::BOOLEAN" if fact == "exclusive_dedication" else word
        if fact in COUNTS:
            interpret = partial(_whole_number if is_strict else _leading_number)
            return f"{self._categorical(fact, interpret, 'a whole number' * is_strict)}::INTEGER"
        return self._text(fact)

    def _month(self) -> str:
        facts = [fact for fact in ("month", "year") if fact in self._wanted]
        view = unique_name("months")
        columns = ", ".join(f"{self._text(fact)} AS {fact}" for fact in facts)
        self.cells.db.execute(f"CREATE TEMP VIEW {view} AS SELECT {columns} FROM {self.cells.view}")
        derived = replace(self.cells, view=view, names={fact: self._name(fact) for fact in facts})
        parsed = read_months(derived, *facts)
        # The parsed SQL refers to `month` and `year`; a macro substitutes this table's expressions for them.
        self.cells.db.execute(f"CREATE TEMP MACRO {view}({', '.join(facts)}) AS {parsed.value}")
        value = f"{view}({', '.join(map(self._text, facts))})"
        return self._register_rules(
            ParsedColumn(value, dict.fromkeys(parsed.reject_rules, f"{value} IS NULL"))
        )

    def _categorical(self, fact: str, interpret: Callable[[str], str | None], expected: str = "") -> str:
        """SQL for a fact with few values, each interpreted once. The first source with a value wins.

        A value that cannot be interpreted rejects its row if something is `expected`, and is otherwise NULL.
        """
        found, bad = [], []
        for source in filter(self._is_available, self._wanted[fact]):
            key = self._joined([self._raw(name) for name in source.column])
            texts = {text: self._apply(source, text) for text in self._distinct(key)}
            meanings = {raw: interpret(text) for raw, text in texts.items() if text}
            found.append(map_values(self.cells, key, meanings))
            if unknown := [raw for raw, meaning in meanings.items() if meaning is None]:
                bad.append(sql_in(key, unknown))
        if bad and expected:
            self.reject_rules[f'column "{self._name(fact)}" is not {expected}'] = " OR ".join(bad)
        return f"coalesce({', '.join(found)})"

    def _text(self, fact: str) -> str:
        sources = [self._source_sql(source) for source in self._wanted[fact]]
        return sources[0] if len(sources) == 1 else f"nullif({self._joined(sources)}, '')"

    def _source_sql(self, source: FactSource) -> str:
        columns = [self._raw(name) for name in source.column]
        if len(columns) == 1 and source == FactSource(column=source.column):
            return columns[0]
        if not columns:
            return f"nullif({literal(source.value)}, '')"
        key = self._joined(columns)
        return map_values(self.cells, key, {text: self._apply(source, text) for text in self._distinct(key)})

    @staticmethod
    def _apply(source: FactSource, text: str) -> str | None:
        if source.extract:
            match = re.search(source.extract, text)
            text = (match and match[1]) or ""
        for pattern, meaning in source.values.items():
            if match := re.search(pattern, fold(text)):
                return match.expand(meaning) or None
        is_replaced = source.value is not None and (source.values or not text)
        return (source.value if is_replaced else text) or None

    def _raw(self, name: str) -> str:
        column = self.column(name)
        if column is None or not self._layout.nulls:
            return column or "NULL::VARCHAR"
        nulls = {spelt for null in self._layout.nulls for spelt in (null, null.upper(), null.lower())}
        return f"CASE WHEN NOT {sql_in(column, nulls)} THEN {column} END"

    @staticmethod
    def _joined(texts: Sequence[str]) -> str:
        return f"concat_ws(' ', {', '.join(texts)})" if texts else "''"

    def _distinct(self, key: str) -> list[str]:
        query = f"SELECT DISTINCT {key} FROM {self.cells.view} ORDER BY 1"
        return [text for (text,) in self.cells.db.execute(query).fetchall()]

    def _is_available(self, source: FactSource) -> bool:
        return any(map(self.column, source.column)) or source.value is not None

    def _name(self, fact: str) -> str:
        columns = (self.column(name) for source in self._wanted[fact] for name in source.column)
        return next((self.cells.names[column] for column in columns if column), fact)

    def _register_rules(self, parsed: ParsedColumn) -> str:
        self.reject_rules |= parsed.reject_rules
        return parsed.value


def _earned_month(text: str) -> str | None:
    period = parse_period(text)
    return str(Month(period.year, period.month)) if period and period.month else None


def _share(text: str) -> str | None:
    """`1/2`, `50`, `50%` or `0,5` as 0.5."""
    match = re.fullmatch(r"(\d+(?:[.,]\d+)?)(?:e0)? *(?:(%)|/ *(0*[1-9]\d*))?", text)
    if not match:
        return None
    number = float(match[1].replace(",", "."))
    share = number / (int(match[3]) if match[3] else 100 if match[2] or number > 1 else 1)
    return str(share) if share <= 1 else None


def _leading_number(text: str) -> str | None:
    """The hours in `200:00` or `40 Horas`."""
    match = re.match(r"[0-9]{1,3}(?![0-9])", text)
    return match[0] if match else None


def _whole_number(text: str) -> str | None:
    match = re.fullmatch(r"([0-9]{1,4})([.,]0+)?( ?h.*)?", text, flags=re.I)
    return match[1] if match else None
