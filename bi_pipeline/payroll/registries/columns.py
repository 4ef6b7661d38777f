"""Recognises a list's columns by their names, and from them what kind of list it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

DEATHS, EXPULSIONS, JOBS, WATCH_LIST = "deaths", "expulsions", "jobs", "watch_list"

# Expressions over folded names. Of a fact's alternatives, the first that some column fits is taken.
_DATE = r"(data|dt|dat|date)_(.*_)?"
_PEOPLE_FACTS = {
    "cpf": [r"(.*_)?cpf(_.*)?"],
    "name": [r"nome|name|nome_completo", r"(nome|nm|no)_.*|.*_name", "servidor|falecido|sancionado"],
    "birth_date": [rf"({_DATE})?(nasc|nascimento|birth)(_date)?", rf"{_DATE}nasc.*"],
    "death_date": [rf"({_DATE})?(obito|falecimento|morte|death)(_date)?"],
    "start_date": [
        rf"({_DATE})?(inicio|inicial|admissao|entrada|start)(_.*)?|desde|from",
        rf"data|date|{_DATE}(publicacao|punicao)(_.*)?",
    ],
    "end_date": [rf"({_DATE})?(fim|final|termino|desligamento|saida|end)(_.*)?|ate|until|{_DATE}demissao"],
}
_WATCH_FACTS = {
    "rubric": ["rubric|rubrica|cod(igo)?_(da_)?rubrica"],
    "rule": ["rule|regra"],
    "other_rubric": ["with|com|other_rubric|outra_rubrica"],
    "agency": ["agency|orgao"],
    "basis": ["(legal_)?basis|fundament.*|base_legal", "note|nota|obs.*"],
}

_OF_SOMEONE_ELSE = re.compile(
    "(^|_)(mae|pai|mother|father|declarante|representante|responsavel|conjuge|empregador|empresa|fantasia|"
    "orgao|cartorio|municipio|cargo|registro|lavratura)(_|$)"
)
_PERSONAL = re.compile(
    "(^|_)(cpf|nome|name|nm|mae|pai|mother|father|filiacao|conjuge|declarante|representante|nasc.*|birth|rg|"
    "identidade|documento|nit|pis|pasep|nis|titulo|matricula|endereco|address|logradouro|rua|bairro|cep|"
    "telefone|celular|phone|e_?mail|banco|bank|agencia|conta|account|pix)(_|$)"
)
_EXPULSION_DETAILS = {
    "sanction": ["categoria_da_sancao", "(tipo_)?(d[ae]_)?(sancao|punicao|penalidade)"],
    "ground": ["fundament.*"],
    "agency": ["orgao_sancionador", "orgao.*"],
}
_EMPLOYER = re.compile("cnpj|empregador|employer|razao_social|empresa")


@dataclass(frozen=True)
class ListColumns:
    kind: str | None
    """None for any other list of people."""
    facts: dict[str, str]
    """The folded name of each fact's column."""
    details: dict[str, str]
    """The same for the other cells that are kept."""


def recognise_columns(keys: Sequence[str]) -> ListColumns | None:
    """None unless the columns are a watch list's, or can identify a person. A name alone cannot."""
    if {"rubric", "rule"} <= set(watched := _find(_WATCH_FACTS, keys)):
        return ListColumns(WATCH_LIST, watched, {})
    facts = _find(_PEOPLE_FACTS, [key for key in keys if not _OF_SOMEONE_ELSE.search(key)])
    if "cpf" not in facts and not {"name", "birth_date"} <= set(facts):
        return None
    if "death_date" in facts:
        identity = {fact: facts[fact] for fact in ("cpf", "name", "birth_date") if fact in facts}
        return ListColumns(DEATHS, identity | {"start_date": facts["death_date"]}, {})
    if "sanction" in (details := _find(_EXPULSION_DETAILS, keys)):
        return ListColumns(EXPULSIONS, facts, details)
    others = [key for key in keys if key and key not in facts.values() and not _PERSONAL.search(key)]
    kind = JOBS if any(map(_EMPLOYER.search, keys)) else None
    return ListColumns(kind, facts, {key: key for key in others if keys.count(key) == 1})


def _find(facts: dict[str, list[str]], keys: Sequence[str]) -> dict[str, str]:
    fits = {
        fact: [key for pattern in patterns for key in keys if re.fullmatch(pattern, key)]
        for fact, patterns in facts.items()
    }
    return {fact: found[0] for fact, found in fits.items() if found}
