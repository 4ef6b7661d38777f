"""Fixed-width lines as byte arrays, from which NumPy extracts a field for all lines at once."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.text import first_lines, text_blocks
from bi_pipeline.payroll.sources.fita.tapes import PERSONAL, Tape

BLOCK_BYTES = 32 * 2**20

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_SPACE, _ZERO, _LINE_FEED, _RETURN = b" 0\n\r"
_NOT_A_DIGIT = 10

# COBOL's signed overpunch encodes a number's sign in its last digit.
_LAST_DIGIT = np.full(256, _NOT_A_DIGIT, np.uint8)
_SIGN = np.ones(256, np.int64)
for _letters in (b"0123456789", b"{ABCDEFGHI", b"}JKLMNOPQR"):
    _LAST_DIGIT[list(_letters)] = range(10)
_SIGN[list(b"}JKLMNOPQR")] = -1


@dataclass(frozen=True)
class Lines:
    """Lines in a single-byte encoding."""

    data: Bytes
    starts: Ints
    lengths: Ints
    numbers: Ints
    """Their line numbers in the file, from 1."""
    tape: Tape

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def types(self) -> Bytes:
        """The part that each record plays, such as `PERSONAL`."""
        parts = np.full(256, _SPACE, np.uint8)
        parts[_ZERO : _ZERO + 10] = list(self.tape.types)
        return parts[self.field((self.tape.type_position, 1))[:, 0]]

    def select(self, which: Mask | Ints | slice) -> "Lines":
        return Lines(self.data, self.starts[which], self.lengths[which], self.numbers[which], self.tape)

    def field(self, position: tuple[int, int]) -> Bytes:
        """A row of bytes for each line. A line that is too short is padded with spaces."""
        offset, width = position[0] - 1, position[1]
        if len(self) and self.lengths.min() >= offset + width:
            # Viewed as one opaque value per line, the field is copied whole and not byte by byte.
            windows: NDArray[np.void] = np.ndarray(len(self.data) - width + 1, f"V{width}", self.data, 0, 1)
            return windows[self.starts + offset].view(np.uint8).reshape(-1, width)
        indices = offset + np.arange(width)
        cut = self.data.take(self.starts[:, None] + indices, mode="clip")
        return np.where(indices < self.lengths[:, None], cut, np.uint8(_SPACE))

    def text(self, row: int | np.intp) -> str:
        return self.data[self.starts[row] : self.starts[row] + self.lengths[row]].tobytes().decode("latin-1")


def line_blocks(member: Member, tape: Tape, scratch: Path) -> Iterator[Lines]:
    """The file's lines, in blocks that end between people. Each block overwrites the one before."""
    buffer = np.empty(BLOCK_BYTES, np.uint8)
    held = total = 0
    first_number = 1
    with _in_single_bytes(member, tape, scratch).open() as stream:
        while True:
            size = held + stream.readinto(buffer[held:].data)
            total += size - held
            member.check_size(total)
            if size < len(buffer):
                yield _split(buffer[:size], first_number, tape)
                return
            end = _last_person_offset(buffer, member, first_number, tape)
            lines = _split(buffer[:end], first_number, tape)
            yield lines
            first_number += len(lines)
            held = size - end
            buffer[:held] = buffer[end:]


def top_lines(member: Member, tape: Tape, count: int) -> list[str]:
    if not _lacks_line_ends(member.head(4096)):
        return first_lines(member, count)
    width = tape.record_width
    text = member.head(count * width).decode("latin-1")
    return [text[at : at + width] for at in range(0, len(text), width)]


def sample_lines(texts: Sequence[str], tape: Tape) -> Lines:
    return _split(np.frombuffer(_latin_1("\n".join(texts)), np.uint8), 1, tape)


def parse_integers(field: Bytes) -> tuple[Ints, Mask]:
    """Each row's integer value, and a mask of the rows that are valid numbers."""
    digits = field - np.uint8(_ZERO)
    digits[:, -1] = _LAST_DIGIT[field[:, -1]]
    values = np.zeros(len(field), np.int64)
    largest = np.zeros(len(field), np.uint8)
    for column in np.ascontiguousarray(digits.T):
        values *= 10
        values += column
        np.maximum(largest, column, out=largest)
    is_number = largest < _NOT_A_DIGIT
    return np.where(is_number, values * _SIGN[field[:, -1]], 0), is_number


def parse_dates(field: Bytes) -> tuple[NDArray[np.datetime64], Mask]:
    """Each row's DDMMYYYY, or NaT, and whether the row is either a date or empty."""
    number, _ = parse_integers(field)
    day, month, year = number // 1_000_000, number // 10_000 % 100, number % 10_000
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = first.astype("datetime64[D]") + (day - 1)
    is_date = (
        (year >= 1850) & (year < 2200) & (month >= 1) & (month <= 12) & (days.astype(first.dtype) == first)
    )
    return np.where(is_date, days, np.datetime64("NaT", "D")), is_date | is_empty(field)


def is_empty(field: Bytes) -> Mask:
    return np.asarray(((field <= _SPACE) | (field == _ZERO)).all(axis=1))


def parse_strings(field: Bytes) -> pa.Array:
    """Each row as text, padding included."""
    raw = np.maximum(field, np.uint8(_SPACE)).tobytes()
    sizes = np.full(len(field), field.shape[1])
    if not raw.isascii():
        raw = raw.decode("latin-1").encode()
        sizes += (field >= 0x80).sum(axis=1)
    offsets = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    return pa.StringArray.from_buffers(len(field), pa.py_buffer(offsets), pa.py_buffer(raw))


def _in_single_bytes(member: Member, tape: Tape, scratch: Path) -> Member:
    """The member, or a Latin-1 copy with line feeds if it has another encoding or other line ends."""
    head = member.head(4096)
    if head.startswith(b"00") and b"\n" in head and not member.options.encoding:
        return member
    scratch.mkdir(parents=True, exist_ok=True)
    path = scratch / "fita.txt"
    with path.open("wb") as copy:
        if _lacks_line_ends(head):
            width = tape.record_width
            for block in member.blocks(width * 2**12):
                copy.writelines(block[at : at + width] + b"\n" for at in range(0, len(block), width))
        else:
            copy.writelines(_latin_1(block.text.decode()) for block in text_blocks(member))
    return replace(member, opener=lambda: path.open("rb"))


def _lacks_line_ends(head: bytes) -> bool:
    """Whether the records follow one another without line ends, as in a mainframe's file."""
    return head.startswith(b"0" * 18) and b"\n" not in head and b"\r" not in head


def _last_person_offset(data: Bytes, member: Member, first_number: int, tape: Tape) -> int:
    """Where the last personal record starts. No person has more than a thousand lines."""
    offset = max(0, len(data) - 2**20)
    starts = offset + 1 + np.flatnonzero(data[offset : -tape.type_position] == _LINE_FEED)
    people = starts[data[starts + tape.type_position - 1] == _ZERO + tape.written_type(PERSONAL)]
    if not len(people):
        raise InputError(
            f"{member.label}, after line {first_number}: a long stretch holds no personal record, so the "
            "file is damaged. Copy it again."
        )
    return int(people[-1])


def _split(data: Bytes, first_number: int, tape: Tape) -> Lines:
    ends = _regular_ends(data)
    if ends is None:
        data = np.frombuffer(
            _utf8_to_latin_1(data.tobytes()).rstrip(b"\x1a").removesuffix(b"\n") + b"\n", np.uint8
        )
        ends = np.flatnonzero(data == _LINE_FEED)
    starts = np.concatenate([[0], ends[:-1] + 1])
    lengths = ends - starts - (data[ends - 1] == _RETURN)
    return Lines(data, starts, lengths, first_number + np.arange(len(starts)), tape)


def _regular_ends(data: Bytes) -> Ints | None:
    """Where lines end if all have one length, which avoids scanning every byte."""
    stride = data[:4096].tobytes().find(b"\n") + 1
    if stride and len(data) % stride == 0 and (data[stride - 1 :: stride] == _LINE_FEED).all():
        return np.arange(stride - 1, len(data), stride)
    return None


def _utf8_to_latin_1(raw: bytes) -> bytes:
    try:
        return raw if raw.isascii() else _latin_1(raw.decode().replace("\ufeff", ""))
    except UnicodeDecodeError:
        return raw


def _latin_1(text: str) -> bytes:
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError:
        return unicodedata.normalize("NFC", text).encode("latin-1", errors="replace")
