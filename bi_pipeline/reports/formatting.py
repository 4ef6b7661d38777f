"""Numbers, amounts and months as the reports show them."""

from dataclasses import dataclass
from decimal import Decimal
from math import fabs

from bi_pipeline import language
from bi_pipeline.language import Language
from bi_pipeline.month import Month

Amount = float | Decimal
MISSING = "–"


@dataclass(frozen=True)
class Formatter:
    language: Language

    def number(self, value: Amount | None, decimals: int = 0) -> str:
        return MISSING if value is None else language.number(value, self.language, decimals)

    def percent(self, share: Amount | None, decimals: int = 1) -> str:
        return MISSING if share is None else language.percent(float(share), self.language, decimals)

    def change(self, now: Amount | None, before: Amount | None) -> str:
        """`+2.4%`, where there is a positive amount to compare with."""
        if now is None or before is None or before <= 0:
            return MISSING
        share = round(float(now) / float(before) - 1, 3)
        return ("+" if share > 0 else "") + self.percent(share)

    def money(self, value: Amount | None) -> str:
        return MISSING if value is None else self.non_breaking(language.money(value, self.language))

    def short_money(self, value: Amount | None) -> str:
        """`R$ 412.3 million`; to the cent when under a million."""
        if value is None or fabs(value) < 1_000_000:
            return self.money(value)
        return self.non_breaking(f"{'-' if value < 0 else ''}R$ {self.compact(fabs(value), long=True)}")

    def compact(self, value: Amount, long: bool = False) -> str:
        """`412.3M` or `412,3 mi`."""
        from babel.numbers import format_compact_decimal

        if fabs(value) < 1000:
            return self.number(value, 6).rstrip("0").rstrip(".,")
        return format_compact_decimal(
            value, format_type="long" if long else "short", fraction_digits=2, locale=self.locale
        )

    def month(self, month: Month | str) -> str:
        return language.month_name(Month.parse(str(month)), self.language)

    @property
    def locale(self) -> str:
        return language.babel_locale(self.language)

    @staticmethod
    def non_breaking(text: str) -> str:
        """`text` with no place for a line break inside an amount."""
        return text.replace("-R$ ", "\N{MINUS SIGN}R$ ").replace("R$ ", "R$\N{NO-BREAK SPACE}")
