"""The SQL functions that trails may call: wording in the home's language, the month's days, and taxes."""

from collections.abc import Collection, Mapping
from functools import cache

from bi_pipeline.language import Language, month_name, separators
from bi_pipeline.month import Month
from bi_pipeline.payroll.law.tables import Brackets, Value
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database, literal

MACROS = {
    "localised(english, portuguese)": "The text in the home's language.",
    "gettext(text)": "For built-in trails: a literal text's [translation](reports.md#translations). "
    "A text that has none stays as it is.",
    "money(x)": "`R$ 1,234.56` or `R$ 1.234,56`.",
    "quantity(x)": "A number with up to two decimals, such as `37.5` or `37,5`.",
    "month_of(date)": "`March 2025` or `março de 2025`.",
    "month_start(), month_end()": "The first and last day of the audited month.",
    "pss_due(base, scope), irrf_due(base, scope)": "The tax on a base, for a trail that lists that table.",
}


def define_macros(db: Database, month: Month, language: Language, messages: Collection[str]) -> None:
    """`messages` are the texts that the trails pass to `gettext`."""
    digits = "format('{:,.2f}', round(x::DECIMAL(38,6), 2)::DOUBLE)"
    macros = {
        "gettext(message)": _translation(messages, Translator(language)),
        "localised(english, portuguese)": "portuguese" if language == "pt-BR" else "english",
        "two_decimals(x)": f"translate({digits}, ',.', {literal(separators(language))})",
        "money(x)": "CASE WHEN round(x, 2) < 0 THEN '-R$ ' ELSE 'R$ ' END || two_decimals(abs(x))",
        "quantity(x)": "rtrim(rtrim(two_decimals(x), '0'), '.,')",
        "month_of(d)": f"format({_month_patterns(language)}[month(d)], year(d))",
        "month_start()": f"DATE '{month.first_day}'",
        "month_end()": f"DATE '{month.last_day}'",
    }
    db.execute(";".join(f"CREATE OR REPLACE TEMP MACRO {call} AS {body}" for call, body in macros.items()))


def _translation(messages: Collection[str], _: Translator) -> str:
    cases = " ".join(f"WHEN {literal(text)} THEN {literal(_.gettext(text))}" for text in sorted(messages))
    return f"CASE message {cases} ELSE message END" if cases else "message"


@cache
def _month_patterns(language: Language) -> str:
    """An SQL list of the twelve months' names, each with `{}` for the year."""
    names = (month_name(Month(2000, number), language).replace("2000", "{}") for number in range(1, 13))
    return f"[{', '.join(map(literal, names))}]"


def law_expression(values: Mapping[int, Value]) -> str:
    """An expression for a law value, which is a constant unless the scopes differ in it."""
    scopes: dict[Value, list[int]] = {}
    for scope, value in values.items():
        scopes.setdefault(value, []).append(scope)
    if len(scopes) == 1:
        return _value_expression(next(iter(scopes)))
    cases = (
        f"WHEN scope IN {tuple(group)} THEN {_value_expression(value)}" for value, group in scopes.items()
    )
    return f"CASE {' '.join(cases)} END" if scopes else "NULL::DECIMAL(18,4)"


def _value_expression(value: Value) -> str:
    if not isinstance(value, Brackets):
        return f"{value:f}::DECIMAL(18,4)"
    terms = (f"{step}::DOUBLE * greatest(base::DOUBLE - {start}, 0)" for start, step in value.increments())
    return f"round({' + '.join(terms)}, 2)"
