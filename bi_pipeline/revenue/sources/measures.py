"""Decides from its words what a heading, a row's label or a sheet's name says that its numbers are.

A text has a measure and a subject: `ICMS previsto` is the budget of ICMS. Some words settle the measure.
Others also occur in the names of receipts, as in `ICMS Estimativa` and `Participação especial`, and count
only if the text has no subject, or has that of another text.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from bi_pipeline.revenue.sources.price_indices import names_price_index, price_series_name
from bi_pipeline.revenue.sources.vocabulary import unit_in, words

TOTAL = "Total"


class Measure(StrEnum):
    """What a number is. The value completes a note on what was left out."""

    RECEIPTS = "receipts"
    YEAR_TO_DATE = "year to date"
    UPDATED_BUDGET = "updated budget"
    BUDGET = "budget"
    INITIAL_BUDGET = "initial budget"
    BUDGET_CHANGE = "change to the budget"
    RUNNING_TOTAL = "running total"
    SHARE = "share or rate"
    NOT_RECEIVED = "amount due or balance"
    BASE = "tax base"
    SPENDING = "spending"
    REVERSAL = "cancelled or reversed amount"
    RESTATED = "same receipts at other prices"
    COMPARISON = "comparison with another period"
    SUMMARY = "total or average"
    QUANTITY = "not money"
    CODE = "code"
    DATE = "date"


BUDGETS = (Measure.UPDATED_BUDGET, Measure.BUDGET, Measure.INITIAL_BUDGET)
"""From the most to the least preferred, where a file has several."""
COLLECTED = (Measure.RECEIPTS, Measure.YEAR_TO_DATE)
LOADED = (*COLLECTED, *BUDGETS)

_BUDGET = (
    r"previs(ao|oes|t[oa]s?(?! (em|n[ao]s?) (?!\d|loa|mes|ano|exerc|period|orc)))"
    r"|orcad[oa]s?|metas?|projec(ao|oes)"
    r"|projetad[oa]s?|estimad[oa]s?|reestimad[oa]\d?|programad[oa]s?|planejad[oa]s?|loa|budget(ed)?|forecasts?|targets?"
    r"|project(ed|ion)"
)
_MAYBE_BUDGET = r"inicial|prev|proj|orc|estimativas?|orcamento|dotacao|programacao|esperad[oa]|estimated?"
_UPDATED = r"atualizad[oa]s?|atual|revisad[oa]|revised|updated|reestimad[oa]\d?"
_CHANGE = r"acrescimos?|adicional|alterac\w+|suplementac\w+|reduc\w+|anulac\w+|ajustes?|deduc\w+"
_RECEIVED = (
    r"arrecadad[oa]s?|arrecadacao|arrec|realizad[oa]s?|realizacao|recolhid[oa]s?|recebid[oa]s?|efetivad[oa]s?"
    r"|efetiv[oa]|executad[oa]s?|pag[oa]s?|observad[oa]|actuals?|collected|received|paid"
    r"|transferid[oa]s?|repassad[oa]s?|distribuid[oa]s?|creditad[oa]s?"
)
# Each measure with the words that settle it, and those that only suggest it. The first that fits counts.
_RULES = (
    (
        Measure.SHARE,
        r"percent|percentual|porcentagem|perc|pct|per capita|yoy|fator|deflator|coeficiente"
        r"|variacao(?! (cambial|monetaria|patrimonial))",
        r"var|part|participacao|share|proporcao|crescimento|growth|change|av|ah|aliquota|atingimento|atingid[oa]"
        r"|indice|taxa de (crescimento|realizacao|execucao)",
    ),
    (
        Measure.RUNNING_TOTAL,
        r"(ultimos |acum\w* (em )?)?(\d+|doze) ?(meses|months)|12 ?m|ltm|media movel",
        "",
    ),
    (
        Measure.NOT_RECEIVED,
        r"a (realizar|arrecadar|receber)|em aberto",
        r"contabilizad[oa]|"
        r"lancad[oa]s?|saldo|diferencas?|dif|devid[oa]|emitid[oa]|faturad[oa]|excesso|insuficiencia|frustracao"
        r"|desvio|erro|difference|balance|para (mais|menos)",
    ),
    (Measure.BASE, "", r"base de calculo|valor (venal|adicionado|dos servicos|das operacoes)|vaf|pib|gdp"),
    (Measure.BUDGET, _BUDGET, _MAYBE_BUDGET),
    (
        Measure.YEAR_TO_DATE,
        r"acumulad[oa]s?|acum|ate (o |a )?(mes|periodo|bimestre|momento|data|hoje)"
        r"|ytd|year to date|cumulative",
        r"no (ano|exercicio)|running",
    ),
    (Measure.SPENDING, r"empenhad[oa]s?|liquidad[oa]s?", r"despesas?|gastos?|expenses?|expenditure"),
    (Measure.REVERSAL, "", r"anulac(ao|oes)|anulad[oa]s?|estornos?|estornad[oa]s?|cancelad[oa]s?"),
    (
        Measure.COMPARISON,
        "",
        r"(mesmo )?(mes |ano |exercicio |periodo )?anterior|(previous|last|prior) (year|month)",
    ),
    (
        Measure.RESTATED,
        "",
        rf"(corrigid[oa]s?|deflacionad[oa]s?|{_UPDATED})( pel[oa])?( ipca| igp \w+| inpc)?"
        r"|real|(precos )?constantes?|dessazonalizad[oa]",
    ),
    (
        Measure.QUANTITY,
        r"populacao|habitantes|population|latitude|longitude",
        r"rank|ranking|posicao|ordem|dias( uteis)?",
    ),
)
_FILLER = (
    r"valor(es)?|vlr?|vr|va|val|values?|amounts?|montante|rec|receitas?|revenues?|orcamentarias?|total|mensal|monthly"
    r"|anual|mes|ano|exercicio|periodo|bimestre|d[aeo]s?|n[ao]|em|in|of|sobre|vs|rs|brl|reais|correntes?|nominal"
    r"|inicial|initial|mesmo|documento|movimento|ajustad[oa]|[a-z]|00|1|(19|20)\d\d"
)
_REACHES = ("mes|mensal", "periodo|bimestre", "total|ano|anual|exercicio")
_NO_SUBJECT = "|".join(filter(None, [*(each for _, *both in _RULES for each in both), _RECEIVED, _FILLER]))


@dataclass(frozen=True)
class Meaning:
    measure: Measure
    name: str
    """The text of the receipts that it is about. For receipts, the text itself."""


def has_word(pattern: str, text: str) -> bool:
    return bool(pattern and re.search(rf"\b({pattern})\b", words(text)))


def names_receipts(text: str) -> bool:
    """Whether a text says that money came in, as `Valor arrecadado` does and `Valor` does not."""
    return has_word(_RECEIVED, text) and stated_measure(text)[0] in COLLECTED


@lru_cache(maxsize=2**12)
def subject(text: str) -> str:
    """What is left of a text without its words for a measure, a unit or an amount."""
    return " ".join(re.sub(rf"\b({_NO_SUBJECT})\b", " ", words(unit_in(text)[1])).split())


@lru_cache(maxsize=2**12)
def stated_measure(text: str) -> tuple[Measure, bool]:
    """The measure that a text's words suggest, and whether they settle it."""
    if price_series_name(text):
        return Measure.RECEIPTS, True
    for measure, certain, possible in _RULES:
        is_certain = has_word(certain, text)
        if is_certain or (has_word(possible, text) and not _has_certain_word(text, than=measure)):
            return _refine(measure, text), is_certain
    return Measure.RECEIPTS, False


def interpret(texts: Iterable[str], *, of_rows: bool = False) -> dict[str, Meaning]:
    """The meaning of each of a table's headings, or of each label in one column.

    Rows are named more freely than columns, so `of_rows` asks for more evidence.
    """
    stated = {text: stated_measure(text) for text in texts}
    if not of_rows:
        stated |= {text: (measure, True) for text, measure in _by_neighbours(list(stated)).items()}
    if all(measure is Measure.RECEIPTS for measure, _ in stated.values()):
        return {text: Meaning(Measure.RECEIPTS, text) for text in stated}
    plain = {subject(text) for text, (measure, _) in stated.items() if measure is Measure.RECEIPTS}
    is_list_of_measures = not any(map(subject, stated)) and any(
        is_certain or names_receipts(text) or measure is Measure.SPENDING
        for text, (measure, is_certain) in stated.items()
    )
    has_bare_measure = any(
        is_certain and measure is not Measure.RECEIPTS and not subject(text)
        for text, (measure, is_certain) in stated.items()
    )

    def measure_of(text: str) -> Measure:
        measure, is_certain = stated[text]
        is_bare, has_twin = not subject(text), subject(text) in plain
        if measure in (Measure.COMPARISON, Measure.RESTATED, Measure.REVERSAL):
            holds = has_twin and (is_list_of_measures or not of_rows)
        elif of_rows:
            holds = is_list_of_measures or text.startswith("%") or (is_certain and has_twin)
            holds = holds or (is_bare and has_bare_measure)
        else:
            holds = is_certain or is_bare or (has_twin and not has_word("estimativas?", text))
        return measure if holds else Measure.RECEIPTS

    return _with_names({text: measure_of(text) for text in stated})


def _by_neighbours(headings: Sequence[str]) -> dict[str, Measure]:
    """The measures that only other headings settle: `Arrec. Total` is a running total beside `Arrec. Mês`."""
    measures = {text: stated_measure(text)[0] for text in headings}
    receipts = [
        text
        for text, measure in measures.items()
        if measure is Measure.RECEIPTS and names_receipts(text) and not subject(text)
    ]
    # From the shortest reach to the longest, so that `Total do mês` is of a month.
    reaches = {text: [has_word(reach, text) for reach in _REACHES] for text in receipts}
    lengths = {text: found.index(True) for text, found in reaches.items() if any(found)}
    settled = {text: Measure.RUNNING_TOTAL for text in lengths if lengths[text] > min(lengths.values())}
    for before, text in zip(["", *headings], headings, strict=False):
        if measures[text] is Measure.SPENDING and receipts and has_word("^despesas?", text):
            settled[text] = Measure.SPENDING
        follows_budget = measures.get(before) in BUDGETS and subject(text) == subject(before)
        if measures[text] is Measure.RESTATED and follows_budget and has_word("atualizad[oa]$", text):
            settled[text] = Measure.UPDATED_BUDGET
    return settled


def _with_names(measures: dict[str, Measure]) -> dict[str, Meaning]:
    """Pair each budget and year-to-date figure with its receipts. The latter is needed only without them."""
    names: dict[str, str] = {}
    for text, measure in measures.items():
        if measure is Measure.RECEIPTS and not price_series_name(text):
            names.setdefault(subject(text), text)
    meanings = {}
    for text in sorted(measures, key=lambda text: measures[text] is not Measure.YEAR_TO_DATE):
        measure, own = measures[text], subject(text)
        if measure is Measure.YEAR_TO_DATE:
            if own in names or (names and not own and not names_receipts(text)):
                measure = Measure.RUNNING_TOTAL
            else:
                names[own] = _subject_as_written(text)
        if measure is Measure.RECEIPTS:
            name = text
        elif own in names or own:
            name = names.get(own) or _subject_as_written(text)
        else:
            name = TOTAL if len(names) > 1 else next(iter(names.values()), "")
        meanings[text] = Meaning(measure, name)
    return {text: meanings[text] for text in measures}


def _subject_as_written(text: str) -> str:
    kept = set(subject(text).split())
    found = [word for word in re.finditer(r"[^\W_]+", text) if kept & set(words(word[0]).split())]
    return text[found[0].start() : found[-1].end()] if found else ""


def _has_certain_word(text: str, than: Measure) -> bool:
    """A certain word outranks a possible one, except that `Diferença do previsto` is a difference."""
    return than is not Measure.NOT_RECEIVED and any(has_word(certain, text) for _, certain, _ in _RULES)


def _refine(measure: Measure, text: str) -> Measure:
    if measure is Measure.YEAR_TO_DATE and names_price_index(text):
        return Measure.RUNNING_TOTAL
    if measure is Measure.YEAR_TO_DATE and has_word("anterior", text):
        return Measure.RUNNING_TOTAL
    if measure is not Measure.BUDGET:
        return measure
    if has_word(_CHANGE, text):
        return Measure.BUDGET_CHANGE
    if has_word(r"acumulad[oa]|acum|ate|ytd", text):
        return Measure.RUNNING_TOTAL
    if has_word(_UPDATED, text):
        return Measure.UPDATED_BUDGET
    is_enacted = has_word(r"inicial|initial|orcad[oa]s?|orcamento|loa|dotacao|anual", text)
    return Measure.INITIAL_BUDGET if is_enacted else Measure.BUDGET
