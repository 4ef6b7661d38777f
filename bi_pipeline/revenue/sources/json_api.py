"""Reads JSON as a table: responses of the Banco Central's SGS and IBGE APIs, or any list of records."""

import json
import re
from collections.abc import Iterator
from typing import Any

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.encodings import Recoder, read_blocks
from bi_pipeline.intake.periods import parse_period
from bi_pipeline.intake.preview import Preview, preview_of
from bi_pipeline.intake.rows import Row
from bi_pipeline.intake.workbooks import cell_text
from bi_pipeline.revenue.sources.price_indices import WHOLE_COUNTRY
from bi_pipeline.revenue.sources.sidra import SYMBOLS
from bi_pipeline.revenue.sources.spans import parse_span

MAX_BYTES = 256 * 2**20

Record = dict[str, Any]


def is_json(member: Member) -> bool:
    start = next(read_blocks(member, 1024), b"")
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{\]]|\{\s*["}])', start))


def json_preview(member: Member) -> Preview:
    """A header and a row for each record, numbered from 1."""
    document = _load(member)
    if isinstance(document, dict) and "hasMore" in document:
        _refuse_incomplete_reply(member, document)
    try:
        records = list(_records(document))
    except (KeyError, TypeError, AttributeError, ValueError, IndexError):
        records = []
    if not records:
        raise InputError(
            f"{member.label} is JSON, but holds no list of dated values. If it is a service's error message, "
            "download the series again."
        )
    names = list({name: None for record in records for name in record})
    rows = [Row(0, tuple(names))]
    for number, record in enumerate(records, start=1):
        rows.append(Row(number, tuple(_text(record.get(name)) for name in names)))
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


def _text(value: Any) -> str:
    # JSON may spell half a surrogate pair, which UTF-8 cannot encode.
    return cell_text(value).encode(errors="replace").decode()


def _load(member: Member) -> Any:
    content = bytearray()
    for block in read_blocks(member, 2**20):
        content += block
        if len(content) > MAX_BYTES:
            raise InputError(f"{member.label} is over {MAX_BYTES >> 20} MiB of JSON. Export it as CSV.")
    try:
        return json.loads(Recoder()(bytes(content)).decode("utf-8-sig"))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{member.label}, line {error.lineno}: the JSON is cut off or damaged. Download it again."
        ) from None
    except RecursionError:
        return None


def _records(document: Any) -> Iterator[Record]:
    if isinstance(document, dict):
        document = _list_in(document)
    if "resultados" in document[0]:
        yield from _aggregates_records(document)
    elif "V" in document[0] and "D1N" in document[0]:
        yield from _sidra_records(document)
    else:
        yield from map(dict, document)


def _list_in(document: Record) -> Any:
    """The records of a reply, which may also have lists of links or of fields."""
    if isinstance(document.get("result"), dict):
        return document["result"]["records"]
    if "items" in document:
        return document["items"]
    return max((value for value in document.values() if isinstance(value, list)), key=len)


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
