"""Reading files that people edit, writing files so that a crash tears none, and hashing content."""

import codecs
import hashlib
import json
import os
import secrets
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".partial"
_BLOCK_BYTES = 4 * 2**20


def sync(path: Path) -> None:
    """Push a file's content, or a folder's entries, to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden neighbour to write, which takes the place of `path` when the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}{PARTIAL}")
    try:
        yield draft
        sync(draft)
        draft.replace(path)
        sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def read_user_text(path: Path) -> str:
    """A small file that a person edited, in any encoding that Notepad saves: UTF-8, UTF-16 or ANSI."""
    data = path.read_bytes()
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        if path.stat().st_size < 8 * _BLOCK_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        # A federal month is hashed before anything else can start, so the other core reads ahead.
        hashed, buffers = hashlib.sha256(), [memoryview(bytearray(_BLOCK_BYTES)) for _ in range(2)]
        with ThreadPoolExecutor(1) as reader:
            ahead = reader.submit(file.readinto, buffers[0])
            while size := ahead.result():
                ahead = reader.submit(file.readinto, buffers[1])
                hashed.update(buffers[0][:size])
                buffers.reverse()
        return hashed.hexdigest()


def file_signature(path: Path) -> list[int]:
    """Changes whenever the file does, and costs no reading."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def digest(*values: object) -> str:
    """A short, stable name for values that JSON can hold; anything else counts as its `str()`."""
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
