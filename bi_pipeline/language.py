"""The supported languages, and how each formats numbers and dates."""

from decimal import Decimal
from functools import cache
from typing import Literal

from bi_pipeline.month import Month

Language = Literal["en", "pt-BR"]


def babel_locale(language: Language) -> str:
    return language.replace("-", "_")


@cache
def separators(language: Language) -> str:
    """The thousands separator, then the decimal one."""
    from babel.numbers import get_decimal_symbol, get_group_symbol

    locale = babel_locale(language)
    return get_group_symbol(locale) + get_decimal_symbol(locale)


def number(value: float | Decimal, language: Language, decimals: int = 0) -> str:
    return f"{value:z,.{decimals}f}".translate(str.maketrans(",.", separators(language)))


def money(value: float | Decimal, language: Language) -> str:
    text = number(value, language, 2)
    return f"-R$ {text[1:]}" if text.startswith("-") else f"R$ {text}"


def percent(share: float, language: Language, decimals: int = 1) -> str:
    return f"{number(100 * share, language, decimals)}%"


def month_name(month: Month, language: Language) -> str:
    """`March 2025` or `março de 2025`."""
    from babel.dates import format_skeleton

    return format_skeleton("yMMMM", month.first_day, locale=babel_locale(language))
