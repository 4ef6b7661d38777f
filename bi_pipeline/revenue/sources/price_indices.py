"""Recognises price indices, and gives IPCA the names under which the forecasts look for it."""

import re
from collections.abc import Sequence

from bi_pipeline.intake.names import fold, unaccented

IPCA_RATE = "ipca"
IPCA_INDEX = "ipca_index"
PRICE_SERIES = (IPCA_RATE, IPCA_INDEX)
SGS_IPCA = "433"
WHOLE_COUNTRY = {"Brasil", "BR", "Total", "Índice geral"}
"""What IBGE and Ipeadata call a row that has no breakdown."""

_IPCA_IN_FULL = re.compile(r"indice_(nacional_)?de_precos_ao_consumidor_amplo")
_INDEX = re.compile(
    r"(serie_historica_d[oe]_)?(ipca|inpc|igp|ipc|ipa|incc|indice_(nacional_|geral_)?de_precos)"
)
_OF_REVENUE = re.compile(r"receita|arrecad|icms|tribut|imposto|revenue|r\$")
_IPCA_WORD = re.compile(
    r"ipca|variacao|var|mensal|monthly|no|mes|a|m|pct|percentual|taxa|inflacao|numero|indice|index|base|geral"
    r"|brasil|br|ibge|serie|historica|d[eo]|dez|dezembro|valor|\d+"
)


def names_price_index(text: str) -> bool:
    return bool(_INDEX.match(fold(text))) and not _OF_REVENUE.search(unaccented(text))


def index_in_titles(titles: Sequence[str]) -> str | None:
    """The title that makes a table one of a price index. `Receita corrigida pelo IPCA` does not."""
    return next(filter(names_price_index, reversed(titles)), None)


def price_series_name(name: str) -> str | None:
    """`ipca` or `ipca_index`, if the name says nothing but that it is that for the whole country."""
    plain = _IPCA_IN_FULL.sub("ipca", fold(name)).replace("indice_geral", "geral")
    found = plain.split("_")
    if "ipca" not in found or re.search(r"ipca_(15|3|6|12)(_|$)", plain):
        return None
    if found[0] != SGS_IPCA and not all(map(_IPCA_WORD.fullmatch, found)):
        return None
    return IPCA_INDEX if {"indice", "index", "100"} & set(found) and found[0] != SGS_IPCA else IPCA_RATE


def index_series_name(name: str) -> str:
    """The name of a series, which for a price index leaves out that it is for the whole country."""
    if not names_price_index(name):
        return price_series_name(name) or name
    index, *labels = name.split(" / ")
    places = [label for label in labels if label not in WHOLE_COUNTRY and not label.isdecimal()]
    return price_series_name(name) or " / ".join([index, *places])


def is_view_of_ipca(name: str) -> bool:
    """Whether a series is IPCA over several months, or for a group or a city."""
    return any(
        names_price_index(label) and "ipca" in fold(label) for label in name.split(" / ")
    ) and not price_series_name(name)
