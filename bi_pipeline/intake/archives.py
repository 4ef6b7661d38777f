"""Unpacks archives and compressed files. Members are streamed, and their names are never used as paths."""

import bz2
import gzip
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from bi_pipeline.errors import InputError
from bi_pipeline.intake.inputs import InputFile, ReadOptions
from bi_pipeline.settings.intake import IntakeSettings

HTML_SUFFIXES = (".html", ".htm", ".xhtml", ".xls")
"""A web page under any other name is a download that failed."""

MAX_DEPTH = 4
MAX_MEMBERS = 10_000
# A payroll packs to about a twentieth of its size; only a decompression bomb packs to a five-hundredth.
MAX_RATIO = 500
RATIO_APPLIES_FROM = 256 * 2**20

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_OTHER_FORMATS = {
    rb"%PDF-": "a PDF. Export the table as CSV or as a workbook",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it, or pack it as ZIP",
    rb"Rar!\x1a": "a RAR archive. Unpack it, or pack it as ZIP",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch the file itself",
}
_HTML_START = re.compile(
    rb"(\xef\xbb\xbf|\xff\xfe)?\s*<(!doctype|!--|\?xml|html|head|body|meta|table|h1)", re.I
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_SYSTEM_FILES = re.compile(r"(^|/)(__MACOSX/|\.[^./][^/]*$|~\$|Thumbs\.db$|desktop\.ini$)")
_READ_ERRORS = (
    EOFError,
    OSError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)

Opener = Callable[[], AbstractContextManager[Any]]


@dataclass(frozen=True)
class Member:
    """A plain file, or one file of an archive."""

    name: str
    """Its name without folders or a compression suffix."""
    label: str
    """Its name for messages, such as `month.zip/pay.csv`."""
    options: ReadOptions
    limits: IntakeSettings
    opener: Opener
    packed_size: int
    """The size on disk of the outermost file."""
    is_workbook: bool = False

    @contextmanager
    def open(self) -> Iterator[Any]:
        """A binary stream. Damage that reading it reveals is raised as an `InputError`."""
        try:
            with self.opener() as stream:
                yield stream
        except NotImplementedError:
            raise InputError(f"{self.label} is packed by an unusual method. Unpack it first.") from None
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise InputError(f"{self.label} cannot be opened: {error.strerror}.") from None
        except _READ_ERRORS:
            raise InputError(f"{self.label} is cut off or damaged. Download or copy it again.") from None

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return bytes(stream.read(size))

    def blocks(self, size: int) -> Iterator[bytes]:
        total = 0
        with self.open() as stream:
            while block := stream.read(size):
                total += len(block)
                self.check_size(total)
                yield block

    def check_size(self, unpacked: int) -> None:
        if unpacked > self.limits.max_unpacked_gib * 2**30:
            raise InputError(
                f"{self.label} holds more than {self.limits.max_unpacked_gib:g} GiB. "
                "If that is right, raise intake.max_unpacked_gib in settings.toml."
            )
        if unpacked > max(RATIO_APPLIES_FROM, MAX_RATIO * self.packed_size):
            raise InputError(
                f"{self.label} unpacks to over {MAX_RATIO} times its size, which real tables do not. "
                "If you trust it, unpack it yourself and add what it holds."
            )


def members(file: InputFile, limits: IntakeSettings, scratch: Path) -> list[Member]:
    """Every file inside `file`, at any depth, or `file` itself if it is not an archive."""
    if not file.path.is_file():
        raise InputError(f"{file.path} is not a file. Check the path.")
    size = file.path.stat().st_size
    outermost = Member(file.name, file.name, file.options, limits, partial(file.path.open, "rb"), size)
    outermost.check_size(size)
    found = []
    for member in _unpack(outermost, scratch, depth=0):
        found.append(member)
        _check_count(outermost, len(found))
    if not found:
        raise InputError(f"{file.name} is empty. Download or export it again.")
    return found


def _unpack(member: Member, scratch: Path, depth: int) -> Iterator[Member]:
    if depth > MAX_DEPTH:
        raise InputError(f"{member.label} lies over {MAX_DEPTH} archives deep. Unpack it first.")
    head = member.head(1024)
    decompress = next(
        (open_with for magic, open_with in _COMPRESSIONS.items() if re.match(magic, head)), None
    )
    if decompress:
        name = re.sub(r"\.(gz|gzip|bz2|xz)$", "", member.name, flags=re.I)
        inner = [replace(member, name=name, opener=partial(_open_decompressed, member.opener, decompress))]
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        inner = _zip_members(_copy_to_disk(member, scratch) if depth else member)
    elif head[257:262] == b"ustar":
        inner = _tar_members(_copy_to_disk(member, scratch) if depth else member)
    else:
        inner = []
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            yield replace(member, is_workbook=True)
        elif head:
            if depth == 0 and not member.name.lower().endswith(HTML_SUFFIXES):
                check_supported_format(member)
            yield member
    for each in inner:
        yield from [each] if each.is_workbook else _unpack(each, scratch, depth + 1)


def check_supported_format(member: Member) -> None:
    """Refuse a web page, a PDF or another format that cannot be read, and say what it is."""
    head = member.head(1024)
    is_archive = member.name.lower().endswith((".zip", ".gz"))
    if _HTML_START.match(head.replace(b"\0", b"")):
        raise InputError(
            f"{member.label} is a web page, not {'an archive' if is_archive else 'a data file'}. "
            "If the download failed, download it again; if the page shows the table, save it as .html "
            "once the table has loaded."
        )
    for magic, advice in _OTHER_FORMATS.items():
        if re.match(magic, head):
            raise InputError(f"{member.label} is {advice}.")


def _zip_members(archive: Member) -> list[Member]:
    with archive.open() as stream, zipfile.ZipFile(stream) as opened:
        entries = [entry for entry in opened.infolist() if not entry.filename.endswith("/")]
    _check_count(archive, len(entries))
    archive.check_size(sum(entry.file_size for entry in entries))
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError(f"{archive.label} is protected by a password. Unpack it first.")
    if _WORKBOOK_PARTS & {entry.filename for entry in entries}:
        return [replace(archive, is_workbook=True)]
    return [
        _child(archive, entry.filename, partial(_open_zip_entry, archive.opener, entry))
        for entry in entries
        if not _SYSTEM_FILES.search(entry.filename)
    ]


def _tar_members(archive: Member) -> list[Member]:
    with archive.open() as stream, tarfile.open(fileobj=stream, mode="r:") as opened:
        entries = [entry for entry in opened if entry.isfile() and not _SYSTEM_FILES.search(entry.name)]
    archive.check_size(sum(entry.size for entry in entries))
    return [_child(archive, entry.name, partial(_open_tar_entry, archive.opener, entry)) for entry in entries]


def _check_count(archive: Member, count: int) -> None:
    if count > MAX_MEMBERS:
        raise InputError(f"{archive.label} holds over {MAX_MEMBERS:,} files. Add only those that you need.")


def _child(archive: Member, path: str, opener: Opener) -> Member:
    parts = [part for part in re.split(r"[/\\]", path) if part.strip(".") and part.isprintable()] or ["file"]
    return replace(archive, name=parts[-1], label="/".join([archive.label, *parts]), opener=opener)


def _copy_to_disk(member: Member, scratch: Path) -> Member:
    """A seekable copy of the member, which reading a nested archive needs."""
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
        copy.writelines(member.blocks(2**20))
    return replace(member, opener=partial(Path(copy.name).open, "rb"))


@contextmanager
def _open_decompressed(opener: Opener, decompress: Callable[..., Any]) -> Iterator[Any]:
    with opener() as packed, decompress(packed) as stream:
        yield stream


@contextmanager
def _open_zip_entry(opener: Opener, entry: zipfile.ZipInfo) -> Iterator[Any]:
    with opener() as packed, zipfile.ZipFile(packed) as archive, archive.open(entry) as stream:
        yield stream


@contextmanager
def _open_tar_entry(opener: Opener, entry: tarfile.TarInfo) -> Iterator[Any]:
    with opener() as packed, tarfile.open(fileobj=packed, mode="r:") as archive:
        yield archive.extractfile(entry)
