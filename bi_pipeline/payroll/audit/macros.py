"""The SQL functions that trails may call: wording in the home's language, the month's days, and taxes."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import TypeAlias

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
    "pss_due(base, scope)": "The tax on a base, for a trail that lists that table. So too `inss_due`, "
    "`irrf_due`.",
    "match_strength(match)": "How a person was [matched to a registry](registries.md), in words.",
}

ScopeLaw: TypeAlias = tuple[Value | None, tuple[tuple[str, Value | None], ...]]
"""A scope's value of a law table, and those of the posts that have their own."""


def define_macros(db: Database, month: Month, language: Language, messages: Collection[str]) -> None:
    """`messages` are the texts that the trails pass to `gettext`."""
    digits = "format('{:,.2f}', round(x::DECIMAL(38,6), 2)::DOUBLE)"
    _ = Translator(language)
    strengths = {
        "cpf": _("Matched by the whole CPF."),
        "mask_and_name": _("Matched by the masked CPF and the name."),
        "name_and_birth": _("Matched only by the name and the date of birth."),
    }
    macros = {
        "gettext(message)": _lookup({text: _.gettext(text) for text in messages}),
        "match_strength(message)": _lookup(strengths),
        "localised(english, portuguese)": "portuguese" if language == "pt-BR" else "english",
        "two_decimals(x)": f"translate({digits}, ',.', {literal(separators(language))})",
        "money(x)": "CASE WHEN round(x, 2) < 0 THEN '-R$ ' ELSE 'R$ ' END || two_decimals(abs(x))",
        "quantity(x)": "rtrim(rtrim(two_decimals(x), '0'), '.,')",
        "month_of(d)": f"format({_month_patterns(language)}[month(d)], year(d))",
        "month_start()": f"DATE '{month.first_day}'",
        "month_end()": f"DATE '{month.last_day}'",
    }
    db.execute(";".join(f"CREATE OR REPLACE TEMP MACRO {call} AS {body}" for call, body in macros.items()))


def _lookup(texts: Mapping[str, str]) -> str:
    cases = " ".join(f"WHEN {literal(key)} THEN {literal(text)}" for key, text in sorted(texts.items()))
    return f"CASE message {cases} ELSE message END" if cases else "message"


@cache
def _month_patterns(language: Language) -> str:
    """An SQL list of the twelve months' names, each with `{}` for the year."""
    names = (month_name(Month(2000, number), language).replace("2000", "{}") for number in range(1, 13))
    return f"[{', '.join(map(literal, names))}]"


def law_expression(values: Mapping[int, ScopeLaw]) -> str:
    """An expression for a law value, which is a constant unless the scopes or the posts differ in it."""
    scopes: dict[ScopeLaw, list[int]] = {}
    for scope, law in values.items():
        scopes.setdefault(law, []).append(scope)
    if len(scopes) <= 1:
        return _scope_expression(*next(iter(scopes), (None, ())))
    cases = (f"WHEN scope IN {tuple(group)} THEN {_scope_expression(*law)}" for law, group in scopes.items())
    return f"CASE {' '.join(cases)} END"


def _scope_expression(value: Value | None, by_post: tuple[tuple[str, Value | None], ...]) -> str:
    names = ("lower(strip_accents(post))", "lower(strip_accents(category))", "bond")
    cases = " ".join(
        f"WHEN {' OR '.join(f'{name} GLOB {literal(post)}' for name in names)} THEN {_value_expression(own)}"
        for post, own in by_post
    )
    return f"CASE {cases} ELSE {_value_expression(value)} END" if cases else _value_expression(value)


def _value_expression(value: Value | None) -> str:
    if not isinstance(value, Brackets):
        return f"{'NULL' if value is None else format(value, 'f')}::DECIMAL(18,4)"
    taxed = "if(base > {0}, base::DOUBLE, 0)" if value.whole_base else "greatest(base::DOUBLE - {0}, 0)"
    terms = (f"{step}::DOUBLE * {taxed.format(start)}" for start, step in value.increments())
    return f"round({' + '.join(terms)}, 2)"
