"""Reads a text file as blocks of whole lines in UTF-8, whatever its encoding and line ends."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member, check_supported_format
from bi_pipeline.intake.encodings import Recoder, read_blocks

BLOCK_BYTES = 16 * 2**20
PREVIEW_BYTES = 2**16
# A spreadsheet may export all its 1,048,576 rows, used or not.
MAX_BLANK_LINES = 1_100_000
_BLANK = b' \t\n;,|"'
# Download managers reserve a file's full size with zeros before they fill it.
_PREALLOCATED_ZEROS = b"\0" * 2048


@dataclass(frozen=True)
class TextBlock:
    text: bytes
    """Whole lines, each ended by a line feed."""
    first_line: int
    lines: int
    lacks_line_end: bool = False
    """Whether this is the file's last line and had no line end, as happens when a file is cut off."""
    code_page: str | None = None


def text_blocks(member: Member, size: int | None = None) -> Iterator[TextBlock]:
    check_supported_format(member)
    recode = Recoder()
    line, blank = 1, 0
    for raw, lacks_line_end in _whole_lines(member, size or BLOCK_BYTES):
        text = recode(raw.replace(b"\0", b""))
        _check_line_lengths(member, text, line)
        count = text.count(b"\n")
        if not text[-1024:].strip(_BLANK):
            blank += max(count - len(text.translate(None, _BLANK)), 0)
        if blank > MAX_BLANK_LINES:
            raise InputError(f"{member.label} has over {MAX_BLANK_LINES:,} empty lines. Export it again.")
        yield TextBlock(text, line, count, lacks_line_end, recode.code_page)
        line += count


def first_lines(member: Member, count: int) -> list[str]:
    """Up to `count` lines from the top, without their line ends."""
    lines: list[str] = []
    for block in text_blocks(member, PREVIEW_BYTES):
        lines += block.text.decode().split("\n")[:-1]
        if len(lines) >= count:
            break
    return lines[:count]


def _whole_lines(member: Member, size: int) -> Iterator[tuple[bytes, bool]]:
    rest = b""
    for block in read_blocks(member, size):
        text = rest + block
        # A carriage return at the end may be half of a line end, so it waits for the next block.
        end = text.rfind(b"\n") + 1 or text.rstrip(b"\r").rfind(b"\r") + 1
        text, rest = text[:end], text[end:]
        if text:
            yield _normalise_line_ends(text), False
        if len(rest) > member.limits.max_line_bytes:
            break
    if rest.endswith(_PREALLOCATED_ZEROS):
        raise InputError(f"{member.label} ends in zeros, as an unfinished download does. Download it again.")
    if rest := _normalise_line_ends(rest.rstrip(b"\x1a\0")):
        yield rest.removesuffix(b"\n") + b"\n", not rest.endswith(b"\n")


def _normalise_line_ends(text: bytes) -> bytes:
    """With line feeds for line ends, and without the byte-order marks of files that were joined."""
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n")
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(codecs.BOM_UTF8, b"") if codecs.BOM_UTF8[:1] in text else text


def _check_line_lengths(member: Member, text: bytes, first_line: int) -> None:
    limit = member.limits.max_line_bytes
    start = 0
    while len(text) - start > limit:
        end = text.rfind(b"\n", start, start + limit + 1)
        if end < 0:
            line = first_line + text.count(b"\n", 0, start)
            raise InputError(
                f"{member.label}, line {line}: the line is longer than {limit:,} bytes. "
                "If that is right, raise intake.max_line_bytes in settings.toml."
            )
        start = end + 1
