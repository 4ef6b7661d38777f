"""Reads JSON as a table: a header and a row for each record."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.encodings import Recoder, read_blocks
from bi_pipeline.intake.rows import Row
from bi_pipeline.intake.workbooks import cell_text

MAX_BYTES = 256 * 2**20
_MAX_DEPTH = 4

Record = dict[str, Any]


def is_json(member: Member) -> bool:
    start = next(read_blocks(member, 1024), b"")
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{\]]|\{\s*["}])', start))


def load_json(member: Member) -> Any:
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


def record_rows(records: Sequence[Record]) -> list[Row]:
    """A header, and a row for each record, numbered from 1."""
    names = list({name: None for record in records for name in record})
    rows = (tuple(_text(record.get(name)) for name in names) for record in records)
    return [Row(number, cells) for number, cells in enumerate([tuple(map(_text, names)), *rows])]


def json_rows(member: Member) -> list[Row]:
    """The rows of the longest list of records in the document."""
    records = max(_lists(load_json(member)), key=len, default=[])
    if not records:
        raise InputError(
            f"{member.label} is JSON, but holds no list of records. If it is a service's error message, "
            "download it again."
        )
    return record_rows([dict(_fields(record)) for record in records])


def _lists(value: Any, depth: int = 0) -> Iterator[list[Record]]:
    if isinstance(value, list) and all(isinstance(each, dict) for each in value):
        yield value
    elif isinstance(value, dict) and depth < _MAX_DEPTH:
        for each in value.values():
            yield from _lists(each, depth + 1)


def _fields(record: Record, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict) and len(path) < _MAX_DEPTH:
            yield from _fields(value, (*path, name))
        else:
            yield " ".join((*path, name)), value


def _text(value: Any) -> str:
    # JSON may spell half a surrogate pair, which UTF-8 cannot encode.
    return cell_text(value).encode(errors="replace").decode()
