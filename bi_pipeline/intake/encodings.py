"""Detects a file's encoding and converts it to UTF-8."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PORTUGUESE_LETTERS = "áàâãçéêíóôõúüÁÀÂÃÇÉÊÍÓÔÕÚÜºª°§–—\xa0"
# The first wins a tie. Each page comes with the bytes that it reads as letters of Portuguese.
_CODE_PAGES = {
    page: list(_PORTUGUESE_LETTERS.encode(page, errors="ignore")) for page in ("cp1252", "cp850", "mac_roman")
}
_NON_UTF8_BYTE = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|([\x80-\xff])")
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")


def read_blocks(member: Member, size: int) -> Iterator[bytes]:
    """The member's bytes: in UTF-8 if an option, a byte-order mark or UTF-16's zeros give the encoding.

    Otherwise they are unchanged, and `Recoder` guesses the encoding line by line.
    """
    blocks = member.blocks(size)
    first = next(blocks, b"")
    encoding = _declared_encoding(member, first)
    if encoding is None:
        if len(_CONTROLS.findall(first[:4096])) > 2 + len(first[:4096]) // 50:
            raise InputError(f"{member.label} is not text, a workbook or an archive. Export it as CSV.")
        yield from chain([first], blocks)
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = 1
    try:
        for block in chain([first], blocks, [b""]):
            text = decoder.decode(block, final=not block)
            lines += text.count("\n")
            yield text.encode()
    except UnicodeError:
        raise InputError(
            f"{member.label}, at or after line {lines}: the text is not valid {encoding}. "
            "If the file is whole, pass --encoding with the right one."
        ) from None


def _declared_encoding(member: Member, head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.startswith(codecs.BOM_UTF8):
        return None
    if name := member.options.encoding:
        try:
            b"\0\0\0\0".decode(name)
        except (LookupError, ValueError):
            raise InputError(
                f'--encoding: "{name}" is not an encoding. Try utf-8, cp1252 or cp850.'
            ) from None
        return name
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


class Recoder:
    """Turns whole lines into UTF-8. A concatenated file may change encoding from line to line."""

    def __init__(self) -> None:
        self.code_page: str | None = None

    def __call__(self, lines: bytes) -> bytes:
        if _is_utf8(lines):
            return lines
        codes = np.frombuffer(lines, np.uint8)
        positions = np.flatnonzero(codes >= 0x80)
        high = codes[positions]
        lead, follower = high[:-1], high[1:]
        pairs = (np.diff(positions) == 1) & np.isin(lead, (0xC2, 0xC3, 0xE2)) & (follower < 0xC0)
        if pairs.any():
            parts = lines.split(b"\n")
            self._choose_page(b"".join(_NON_UTF8_BYTE.findall(lines)))
            return b"\n".join(part if _is_utf8(part) else self._from_mixed(part) for part in parts)
        self._choose_page(high.tobytes())
        if self.code_page == "cp1252" and high.min() >= 0xA0:
            # The two agree on these bytes, and Latin-1 decodes several times faster.
            return lines.decode("latin-1").encode()
        return self._from_page(lines)

    def _choose_page(self, sample: bytes) -> None:
        if self.code_page is None:
            counts = np.bincount(np.frombuffer(sample, np.uint8), minlength=256)
            self.code_page = max(_CODE_PAGES, key=lambda page: counts[_CODE_PAGES[page]].sum())

    def _from_mixed(self, line: bytes) -> bytes:
        """A line in the code page, or one in UTF-8 into which some letters were typed in the code page."""
        if not re.search(rb"\xc3[\x80-\xbf]", line):
            return self._from_page(line)
        return _NON_UTF8_BYTE.sub(lambda stray: self._from_page(stray[1]) if stray[1] else stray[0], line)

    def _from_page(self, text: bytes) -> bytes:
        return text.decode(self.code_page or "cp1252", errors="replace").encode()


def _is_utf8(text: bytes) -> bool:
    try:
        return text.isascii() or bool(text.decode())
    except UnicodeDecodeError:
        return False
