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
from bi_pipeline.revenue.sources.series_names import price_series_name

MAX_BYTES = 256 * 2**20
# IBGE's symbols: a dash is a true zero; the others are values that do not exist or are withheld.
_IBGE_SYMBOLS = {"-": "0", "..": "", "...": "", "X": ""}
_AGGREGATE_LABELS = {"Brasil", "Total", "Índice geral"}

Record = dict[str, Any]


def is_json(member: Member) -> bool:
    start = next(read_blocks(member, 1024), b"")
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{\]]|\{\s*["}])', start))


def json_preview(member: Member) -> Preview:
    """A header and a row for each record, numbered from 1."""
    try:
        records = list(_records(_load(member)))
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
        (document,) = (value for value in document.values() if isinstance(value, list))
    if "resultados" in document[0]:
        yield from _drop_cumulative_ipca(list(_aggregates_records(document)))
    elif "V" in document[0] and "D1N" in document[0]:
        yield from _drop_cumulative_ipca(list(_sidra_records(document)))
    else:
        yield from map(dict, document)


def _sidra_records(records: list[Record]) -> Iterator[Record]:
    """One of the dimensions `D1N`, `D2N` and so on is the period. A first record may name them."""
    dimensions = [key for key in records[-1] if re.fullmatch(r"D\dN", key)]
    (period,) = (key for key in dimensions if parse_period(records[-1][key]))
    for record in records[records[0]["V"] == "Valor" :]:
        names = [record[key] for key in dimensions if key != period]
        yield _ibge_record(names, record[period], record["V"], record.get("MN"))


def _aggregates_records(variables: list[Record]) -> Iterator[Record]:
    for variable in variables:
        for result in variable["resultados"]:
            classes = [name for each in result["classificacoes"] for name in each["categoria"].values()]
            for series in result["series"]:
                names = [variable["variavel"], *classes, series["localidade"]["nome"]]
                for period, value in series["serie"].items():
                    yield _ibge_record(names, period, value, variable.get("unidade"))


def _drop_cumulative_ipca(records: list[Record]) -> list[Record]:
    """IBGE's tables put the rate over 3, 6 and 12 months beside IPCA itself. They are not revenue."""
    names = {record["series"] or "" for record in records}
    if not any(map(price_series_name, names)):
        return records
    cumulative = {name for name in names if name.startswith("IPCA") and not price_series_name(name)}
    return [record for record in records if record["series"] not in cumulative]


def _ibge_record(names: list[str], period: str, value: str, unit: str | None) -> Record:
    series = " / ".join(name for name in names if name not in _AGGREGATE_LABELS)
    return {
        "series": series or None,
        "period": period,
        "value": _IBGE_SYMBOLS.get(value, value),
        "unit": unit,
    }
