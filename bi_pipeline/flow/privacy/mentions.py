"""Searching a file of any format for a person's name and ids."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.flow.privacy.erasure import MIN_TELLING_ID, unaccented
from bi_pipeline.flow.privacy.people import Person
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import members
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.workbooks import Workbook

_BLOCK_BYTES = 4 * 2**20
_OVERLAP_BYTES = 512


def mentions(home: Home, path: Path, person: Person) -> bool:
    """A file that cannot be unpacked, such as a PDF or a page, is searched as it is."""
    # Any page has some "12" in it, so a short id counts only in input that has nothing better to show.
    shortest = 1 if not person.names and path.is_relative_to(home.root / "inbox") else MIN_TELLING_ID
    ids = [id.encode().lower() for id in person.new_ids if len(id) >= shortest]
    try:
        return _holds(_unpacked_blocks(home, path), person, ids)
    except InputError:
        with path.open("rb") as file:
            return _holds(iter(lambda: file.read(_BLOCK_BYTES), b""), person, ids)


def _holds(blocks: Iterator[bytes], person: Person, ids: Sequence[bytes]) -> bool:
    spellings = {
        each for name in person.names for each in (name, name.upper(), name.title(), unaccented(name))
    }
    if cpf := person.cpf:
        spellings |= {cpf, f"{cpf[:3]}.{cpf[3:6]}.{cpf[6:9]}-{cpf[9:]}"}
    words = {each.encode(code, "replace").lower() for each in spellings for code in ("utf-8", "cp1252")}
    text = b""
    for block in blocks:
        # Without its zero bytes, UTF-16 is Windows-1252.
        text = text[-_OVERLAP_BYTES:] + block.replace(b"\0", b"").lower()
        if any(word in text for word in words) or any(
            id in text and re.search(rb"(?<![\w.])%b(?!\w|\.\d)" % re.escape(id), text) for id in ids
        ):
            return True
    return False


def _unpacked_blocks(home: Home, path: Path) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        for member in members(InputFile(path), home.settings.intake, Path(scratch)):
            if not member.is_workbook:
                yield from member.blocks(_BLOCK_BYTES)
                continue
            book = Workbook(member)
            for sheet in book.sheets():
                yield "\n".join("\t".join(row.cells) for row in book.rows(sheet)).encode()
