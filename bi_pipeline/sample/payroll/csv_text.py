"""Builds delimited text a column at a time. A column is an Arrow array, or one text for every row."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from bi_pipeline.sample.payroll.staff import Integers

ENCODING = "cp1252"


def join(*columns: pa.Array | str, separator: str = "") -> pa.Array:
    return pc.binary_join_element_wise(*columns, separator)


def zero_padded(numbers: Integers, width: int = 1) -> pa.Array:
    return pc.ascii_lpad(pa.array(numbers).cast(pa.string()), width, "0")


def choose(texts: Sequence[str], indices: ArrayLike) -> pa.Array:
    return pa.array(texts).take(np.asarray(indices, dtype=np.int64))


def money(cents: Integers, mark: str) -> pa.Array:
    whole, fraction = np.divmod(np.abs(cents), 100)
    return join(choose(["", "-"], cents < 0), zero_padded(whole), mark, zero_padded(fraction, 2))


def lines(columns: Sequence[pa.Array | str], separator: str, quote: str = "", end: str = "\n") -> bytes:
    """Rows in Windows-1252. Only the texts that every row shares may go beyond ASCII."""
    parts: list[pa.Array | bytes] = []
    shared = quote
    for index, column in enumerate(columns):
        shared += quote + separator + quote if index else ""
        if isinstance(column, str):
            shared += column
        else:
            parts += [shared.encode(ENCODING), column.cast(pa.binary())]
            shared = ""
    rows = pc.binary_join_element_wise(*parts, (shared + quote + end).encode(ENCODING), b"")
    return bytes(pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), b"")[0].as_py())
