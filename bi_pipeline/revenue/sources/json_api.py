"""Reads the JSON replies of IBGE's APIs, checks Siconfi's, and takes any other for a list of records."""

import re
from collections.abc import Iterator

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.json_tables import Record, json_rows, load_json, record_rows
from bi_pipeline.intake.periods import parse_period
from bi_pipeline.intake.preview import Preview, preview_of
from bi_pipeline.revenue.sources.price_indices import WHOLE_COUNTRY
from bi_pipeline.revenue.sources.sidra import SYMBOLS
from bi_pipeline.revenue.sources.spans import parse_span


def json_preview(member: Member) -> Preview:
    document = load_json(member)
    if isinstance(document, dict) and "hasMore" in document:
        _refuse_incomplete_reply(member, document)
    first = document[0] if isinstance(document, list) and document and isinstance(document[0], dict) else {}
    try:
        if "resultados" in first:
            rows = record_rows(list(_aggregates_records(document)))
        elif "V" in first and "D1N" in first:
            rows = record_rows(list(_sidra_records(document)))
        else:
            rows = json_rows(member)
    except (KeyError, TypeError, AttributeError, ValueError, IndexError):
        raise InputError(
            f"{member.label} is a reply of IBGE's API without dated values. Download the series again."
        ) from None
    return preview_of(member, lambda: rows)


def _refuse_incomplete_reply(member: Member, reply: Record) -> None:
    """Siconfi's API replies in pages."""
    if reply.get("items") == []:
        raise InputError(
            f"{member.label} is a reply with no items. Siconfi gives that for a report that was never filed: "
            "check the year, the period and the government's code, or ask for RREO Simplificado."
        )
    if reply["hasMore"]:
        raise InputError(
            f"{member.label} is only one page of a reply (hasMore is true), so values are missing. "
            "Ask for one annex of one government, as with no_anexo=RREO-Anexo 03."
        )


def _sidra_records(records: list[Record]) -> Iterator[Record]:
    """One of the dimensions `D1N`, `D2N` and so on is the period. A first record may name them."""
    dimensions = [key for key in records[-1] if re.fullmatch(r"D\dN", key)]
    (period,) = (key for key in dimensions if parse_period(records[-1][key]) or parse_span(records[-1][key]))
    for record in records[records[0]["V"] == "Valor" :]:
        names = [record[key] for key in dimensions if key != period]
        yield _ibge_record(names, record[period], record["V"], record.get("MN"))


def _aggregates_records(variables: list[Record]) -> Iterator[Record]:
    for variable in variables:
        for result in variable["resultados"]:
            classes = [name for each in result["classificacoes"] for name in each["categoria"].values()]
            for series in result["series"]:
                names = [variable["variavel"], *classes, series["localidade"]["nome"]]
                letter = _span_letter(list(series["serie"]), variable["variavel"])
                for code, value in series["serie"].items():
                    period = f"{code[:4]}{letter}{code[5:]}" if letter else code
                    yield _ibge_record(names, period, value, variable.get("unidade"))


def _span_letter(codes: list[str], variable: str) -> str | None:
    """IBGE writes the fourth quarter, like April, as 202004. Quarters go from there to the next year."""
    if not all(re.fullmatch(r"\d{4}0[1-4]", code) for code in codes):
        return None
    if len({code[:4] for code in codes}) == 1:
        return "Q" if "trimestr" in variable.lower() else None
    return "H" if max(code[5] for code in codes) == "2" else "Q"


def _ibge_record(names: list[str], period: str, value: str, unit: str | None) -> Record:
    series = " / ".join(name for name in names if name not in WHOLE_COUNTRY)
    return {
        "series": series or None,
        "period": period,
        "value": SYMBOLS.get(value, value),
        "unit": unit,
    }
