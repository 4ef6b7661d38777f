"""Recognises the usual Portuguese and English words of a revenue table's headings and titles."""

import re
from collections.abc import Callable
from functools import lru_cache

from bi_pipeline.intake.names import fold, unaccented

UNITS = {"units": 1, "thousands": 10**3, "millions": 10**6, "billions": 10**9}

PERIOD_NAMES = {"ano": "year", "year": "year", "mes": "month", "month": "month", "competencia": "month"}

_UNIT_WORDS = {
    "thousands": r"mil|milhar|milhares|thousands?",
    "millions": r"mi|mm|milhao|milhoes|millions?",
    "billions": r"bi|bilhao|bilhoes|billions?",
}
_AMOUNT = "valor(es)?|vlr?|val|values?|amounts?|montante|y"
_JOINABLE = re.compile(
    r"valor|vlr?|receita|previs(?:ao|t[oa])|orcad[oa]|arrecad(?:acao|ad[oa])|realizad[oa]|acumulad[oa]|lancad[oa]"
    r"|atualizad[oa]|inicial|anterior|percentual|saldo|total|ate|no|mes|ano|periodo|exercicio"
)
"""The words that databases run together in a column's name, as in `VALORPREVISTO`."""


@lru_cache(maxsize=2**12)
def words(text: str) -> str:
    """`VlPrevisto (%)` as `vl previsto percent`. In `FPM 1%` the sign is part of a name, and is dropped."""
    spaced = re.sub(r"(?<=[a-zà-ú])(?=[A-Z])", " ", text)
    found = fold(re.sub(r"(?<!\d)(?<!\d )%|(?<=\d{4}) ?%", " percent ", spaced)).split("_")
    return " ".join(word if _JOINABLE.sub("", word) else " ".join(_JOINABLE.findall(word)) for word in found)


def _all_of(words: str) -> Callable[[str], bool]:
    pattern = re.compile(f"({words})(_({words}))*")
    return lambda name: bool(pattern.fullmatch(fold(name)))


def _any_of(words: str) -> Callable[[str], bool]:
    pattern = re.compile(f"(^|_)({words})(_|$)")
    return lambda name: bool(pattern.search(fold(name)))


def _starts_with(words: str) -> Callable[[str], bool]:
    pattern = re.compile(f"({words})(_|$)")
    return lambda name: bool(pattern.match(fold(name)))


def _in_words(pattern: str) -> Callable[[str], bool]:
    """A test that also finds the words of a name such as `CodigoMunicipio`."""
    compiled = re.compile(rf"\b({pattern})\b")
    return lambda name: bool(compiled.search(words(name)))


_BEFORE_PERIOD = "((num|numero|nr|nu|no|nome|cod|codigo|cd|id|fiscal)_(d[aeo]_)?)?"

_RUN_TOGETHER = (
    "((nr|nro|nu|num|numero|nome|nm|cod|cd|id)_?)?{}(d[aeo])?"
    "(ref|referencia|exercicio|competencia|arrecadacao|movimento|balancete|repasse|distribuicao)?$"
)
"""As in `NrMes` and `ANOREFERENCIA`."""

names_year = _starts_with(
    f"{_BEFORE_PERIOD}(an|anos?|years?|exercicio|yyyy|aaaa)|{_RUN_TOGETHER.format('ano')}"
)
names_month = _starts_with(
    f"{_BEFORE_PERIOD}(me|mes(es)?|months?|periodo?|competencia|comp|referencia|ref|ano_?mes|mesano|year_?month"
    f"|yyyy_?mm|aaaa_?mm)|{_RUN_TOGETHER.format('(ano)?mes(ano)?')}"
)
names_day = _all_of("dia|day")
names_date = _starts_with("data|date|dt|ds|dia|day|time|timestamp")
names_series = _all_of("series?|unique_id|series_id|name|nome_da_serie")
names_unit = _all_of("un|unidade|units?|de|medida|escala|moeda|currency")
names_amount = _any_of(_AMOUNT)
names_key = _starts_with("cod|codigo|code|cd|id")
names_person = _any_of("cpf|person_id|matricula")
names_code = _starts_with("co|chave|key|conta|ibge|ug|nr|num|numero|natureza|rubrica")
names_label = _any_of(
    "series?|nome|name|descricao|description|discriminacao|especificacao|tributo|imposto|taxa|tax|receita|revenue"
    "|natureza|rubrica|conta|cod|codigo|code|uf|estado|state|municipio|orgao|categoria|category|tipo|item|origem"
)
names_count = _in_words("^(count|contagem|quantidade|quant|qtde?|qt)")
is_code_name = _in_words(
    r"^(cod|codigo\w*|cd|id|code)|(cod|\w*codigo|code|id)$|cnpj|cpf|cep|ibge|^(nr |nu )?nivel|^seq(uencial?)?"
    r"|^(n|no|nr|nro|nu|num|numero|nosso) ?(d[aeo] )?"
    r"(numero|processo|guia|documento|docto|doc|conta|lancamento|lote|recibo|talao|parcela)|ano d[aeo] \w+"
)
names_revenue = _in_words(
    "receitas?|rec|revenue|tributos?|impostos?|taxa|tax|natureza|rubrica|conta|alinea|subalinea|especie|origem"
    "|categoria|subcategoria|detalhamento|desdobramento|especificacao|discriminacao|descricao|description|sigla"
    "|transferencia|classificacao|series?"
)
"""Whether a column of labels says which revenue a row is."""
names_money = _in_words(
    r"multas?|juros|impostos?|taxas?|receitas?|deduc\w+|descontos?|transf\w*"
    r"|icms|ipva|iptu|iss|itbi|fpm|fundeb"
)
names_things = _in_words(
    "^((n|no|nr|num|numero) de|frota|veiculos|contribuintes|notas|guias|documentos|declaracoes)"
)
names_government = _in_words("municipio|instituicao|entidade|ente|prefeitura|cidade|estado|uf|state|city")
names_breakdown = _in_words("fonte|recursos?|orgao|unidade|uo|ug|gestora|poder|fundo|setor|cnae|item|tipo")
names_payment_date = _in_words(
    "pagamento|pagto|pgto|pago|arrecadacao|recolhimento|recebimento|credito|paid|payment"
)
names_due_date = _in_words("vencimento|venc|due")
names_timestamp = _in_words(r"criacao|carga|geracao|extracao|publicacao|atualiz\w+|created|updated")
names_remark = _starts_with(
    r"obs|observac\w+|notas?|notes?|coment\w+|comments?|remarks?|split|atualiz\w+|updated"
)

_SUMMARY = (
    r"(sub_?|grand_|valor_)?(total|totais|totals)|soma|somatorio|sum|media|average|mean|acum|acumulad[oa]|ytd|anual|no_ano"
    r"|var|variacao|change|crescimento|growth|part|participacao|percent|percentual|valor_medio|\d_?o?_(bim|tri|quad|sem)[a-z]*"
)
_GENERIC = (
    rf"{_AMOUNT}|receitas?|revenues?|arrecadacao|arrecadad[oa]|realizad[oa]|total|mensal|monthly|mes|d[aeo]|no|em|in"
    r"|r|rs|brl|reais|correntes?|nominal|1|00"
)

is_summary = _starts_with(_SUMMARY)
"""Whether a text in a period column labels a summary of several, such as `Total do ano` or `Média`."""

is_generic = _all_of(_GENERIC)
"""Whether a column's name says only that it holds the amounts, as `Valor arrecadado (R$)` does."""

_is_only_summary = _all_of(rf"{_SUMMARY}|{_GENERIC}|geral|real|ano|meses|anterior|periodo|\d+")


def is_derived(name: str) -> bool:
    """Whether a column is computed, as `Variação mensal` is and `Participação especial` is not."""
    return is_summary(name) and _is_only_summary(name)


def names_period(name: str) -> bool:
    return not names_amount(name) and (names_year(name) or names_month(name) or names_date(name))


def unit_in(text: str) -> tuple[str | None, str]:
    """The unit that a title or a heading states, as in `Valor (R$ mil)`, and the text without it."""
    plain = "".join(unaccented(letter)[:1] or " " for letter in text)
    if match := re.search(r"(?:^|\(|\bem |- )r\$ ?1(\.000)(\.000)?(?:,00)?(?:\)|$)", plain):
        return "millions" if match[2] else "thousands", (text[: match.start()] + text[match.end() :]).strip()
    for unit, words in _UNIT_WORDS.items():
        money = r"(?:r\$|brl|reais)"
        forms = (
            rf"(?:\b(?:em|in) )?{money} *\(?(?:em )?(?:{words})",
            rf"\b(?:em|in) (?:{words})(?: (?:de |of )?{money}|(?= *(?:$|[-–,;.)])))",
            rf"(?<![\d.,] )(?<![\w.,])(?:{words}) (?:de |of )?{money}",
            rf"^(?:{words})$|\((?:{words})(?=\))",
        )
        if match := re.search(rf"\(? *(?:{'|'.join(forms)})(?![\w$]|[.,]\d) *\)?", plain):
            return unit, f"{text[: match.start()]} {text[match.end() :]}".strip(" -–,")
    return None, text
