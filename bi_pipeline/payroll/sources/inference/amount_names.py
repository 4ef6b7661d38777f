"""What the name of a column of numbers suggests that it is. The arithmetic has the last word."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from bi_pipeline.intake.identities import Cents
from bi_pipeline.intake.names import fold_words
from bi_pipeline.payroll.classes import UNKNOWN
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline.payroll.sources.inference.sample import Column
from bi_pipeline.payroll.sources.tables.notes import quoted

BASIC_CLASSES = ("basic_pay", "subsidio")
INDEMNITY_CLASSES = ("indemnity", "meal", "transport", "childcare")
_MAX_COUNT_CENTS = 100_00
"""Whole numbers up to this are days, years or percentages, whatever their column is called."""


class Role(Enum):
    RUBRIC = auto()
    GROSS = auto()
    TOTAL = auto()
    """Of deductions, of some earnings, or of nothing that the name says."""
    NET = auto()
    REFERENCE = auto()
    """A tax base, a salary on the pay scale or an employer's charge: money that is not paid to the person."""


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(^|_)({pattern})(_|$)")


_NET = _word(
    r"[a-z]*liquid[oa]s?|liq|net|a_(receber|pagar)|(apos|pos|com|c)_((as|os)_)?(deduc|desc)[a-z]*|rem_pos"
)
_REFERENCE = _word(
    r"^base(_[a-z0-9_]+)?|base_(de_)?(calc[a-z]*|inss|irrf|ir|prev[a-z]*|contrib[a-z]*)|bc|margem|fgts|patronal"
    r"|paradigma|tributavel|limite|media|acumulad[oa]|anual|encargos|custo_total|empregador|us|u$|dolar(es)?"
    r"|(cargo|profissao|funcao|nivel|padrao|tabela)_(salario|vencimento)|(apos|pos)_([a-z]+_)*(teto|redutor)"
    r"|(sal[a-z]*|venc[a-z]*|valor|remun[a-z]*)_(d[aeo]_)?(ref[a-z]*|nivel|padrao|tabela|contrat[a-z]*|contrib[a-z]*)"
)
_GROSS = _word(
    r"[a-z]*brut[oa]s?|gross|tot(al)?_?(d[aeo]s?_)?(prov|rend|vant|cred|venc|remun|ganho|receb|sal|earn)[a-z]*"
    r"|(remun|rend|prov|sal|venc|vant|cred)[a-z]*_tota(l|is)"
)
_TOTAL = _word(r"(sub)?tota(l|is)[a-z]*|tot|soma")
_BARE = r"((valor|vlr?|val|vr)_(d[aeo]s?_)?)?({})(_(d[oe]_)?(mes|mensal|servidor|r))?"
_DEDUCTIONS = re.compile(
    _BARE.format(
        r"(descontos?|deducao|deducoes|debitos?|deductions?|discounts?)(_(obrig|lega|compuls)[a-z]*)?"
    )
)
_PAY = re.compile(
    _BARE.format(
        r"remun[a-z]*|proventos?|vencimentos|rendimentos?|vantagens|creditos?|ganhos|salarios?|salary|pay"
        r"|wages?|earnings|income|valor|pago|recebido|amount"
    )
)
_DEDUCTION = _word(
    r"desc|descont[a-z]*|dedu[a-z]*|retenc[a-z]*|retido|redutor|reducao|abate|abatimento|contrib[a-z]*"
    r"|debitos?|impostos?|tax|discounts?|estorno|corte|glosa"
)
_EARNING = _word(
    r"remun[a-z]*|rem|prov[a-z]*|rend[a-z]*|vant[a-z]*|verbas?|adic[a-z]*|abonos?|benef[a-z]*|premios?|credit[a-z]*"
    r"|receb[a-z]*|parcelas?|honorarios?|ganhos?|sal|pagamentos?|complemento|earnings?|income|pay|bonus|wages?"
)
_NOT_MONEY = _word(
    r"id|cod|codigo|cd|num|numero|nr|nu|n|qt[a-z]*|quant[a-z]*|dias?|idade|tempo|anos?|mes|meses|carga|jornada|ch"
    r"|cep|cnpj|cpf|pis|pasep|nivel|classe|ref|referencia|seq[a-z]*|ordem|data|dt|matr[a-z]*|tipo|horas|vinculo"
    r"|perc[a-z]*|aliquota|cota|indice|fator|latitude|longitude|lei|ato|portaria|conta|agencia|banco"
)


@dataclass(frozen=True, eq=False)
class Amount:
    """A column that may hold money, with what its name suggests."""

    column: Column
    written: Cents
    role: Role
    side: int
    """1 for an earning, -1 for a deduction, 0 if the name does not say."""
    item_class: str
    is_generic: bool
    """Whether its name, such as `Proventos` or `Descontos`, fits a total as well as a part."""

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def position(self) -> int:
        return self.column.position

    @property
    def is_total(self) -> bool:
        return self.role in (Role.GROSS, Role.TOTAL)

    @property
    def is_money(self) -> bool:
        """If not, it is a count or a code, unless the arithmetic needs it."""
        is_named = bool(self.side) or self.is_generic or self.role is not Role.RUBRIC
        return self.column.has_cents or (is_named and not 0 < np.abs(self.written).max() <= _MAX_COUNT_CENTS)

    @cached_property
    def is_negative(self) -> bool:
        return bool((self.written < 0).sum() > (self.written > 0).sum())

    @cached_property
    def values(self) -> Cents:
        """With the sign that makes most of them positive."""
        return -self.written if self.is_negative else self.written

    @cached_property
    def size(self) -> int:
        return int(np.abs(self.written).sum())


def as_amount(column: Column) -> Amount | None:
    """None for a column of text, of codes or of counts."""
    if column.cents is None or column.share(".*%") > 0.5:
        return None
    words = column.words
    side, item_class = name_side(column.name)
    role = _role(words, side, item_class)
    is_generic = bool(_PAY.fullmatch(words) or _DEDUCTIONS.fullmatch(words))
    if count := _NOT_MONEY.search(words):
        is_pay = bool(side) or is_generic or role is not Role.RUBRIC
        if (
            not is_pay
            or (count.start() == 0 and count[2] != "horas")
            or not (column.has_cents or count.start())
        ):
            return None
    if not side and role not in (Role.NET, Role.REFERENCE):
        side = next(filter(None, (name_side(heading)[0] for heading in column.headings)), 0)
    return Amount(column, column.cents, role, side, item_class, is_generic)


def name_side(name: str) -> tuple[int, str]:
    """The side that a rubric's name suggests, and its class on that side."""
    words = fold_words(name)
    income, deduction = (RubricTable().classify([name], kind) for kind in ("income", "deduction"))
    if re.search(r"(^|_)(antes|sem|s)_(d[aeo]s?_)?(desc|deduc)", words):
        return 1, UNKNOWN
    is_tax = deduction in ("irrf", "pss", "ceiling_cut", "thirteenth_ceiling_cut", "alimony", "loan")
    is_refund = re.match(r"abono|devol|restit|ressarc", words)
    if _DEDUCTION.search(words) or (is_tax and not is_refund) or (deduction != UNKNOWN == income):
        return -1, deduction
    return int(income != UNKNOWN or bool(_EARNING.search(words) or _GROSS.search(words))), income


def listed(amounts: Iterable[Amount]) -> str:
    return quoted(amount.name for amount in amounts)


def is_no_item(rubric: str) -> bool:
    """Whether a long table's rubric is a net or a reference."""
    return _role(fold_words(rubric), 0, UNKNOWN) in (Role.NET, Role.REFERENCE)


def _role(words: str, side: int, item_class: str) -> Role:
    if _NET.search(words):
        return Role.NET
    if _REFERENCE.search(words) and words != "base":
        return Role.REFERENCE
    is_specific = item_class not in (UNKNOWN, *BASIC_CLASSES) or re.search(r"basic|base|outr|demais", words)
    if _GROSS.search(words) and side >= 0 and not is_specific:
        return Role.GROSS
    return Role.TOTAL if _TOTAL.search(words) else Role.RUBRIC
