"""Reads a Parquet file as rows of text."""

import io
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.rows import Row
from bi_pipeline.intake.workbooks import TYPED, cell_text

_BATCH_ROWS = 5_000


def is_parquet(member: Member) -> bool:
    return member.head(5) == b"PAR1\x15"


def parquet_rows(member: Member) -> Iterator[Row]:
    """The names of the columns on line 1, and then the records."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(b"".join(member.blocks(2**20))))
        member.check_size(file.metadata.num_rows * file.metadata.num_columns)
        yield Row(1, tuple(file.schema_arrow.names))
        line = 1
        for batch in file.iter_batches(_BATCH_ROWS):
            for cells in zip(*(map(_text, column.to_pylist()) for column in batch.columns), strict=True):
                line += 1
                yield Row(line, cells)
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(f"{member.label} is cut off or damaged. Download or copy it again.") from None


def _text(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}{TYPED}" if value % 1 else str(int(value))
    return "" if isinstance(value, float) and math.isnan(value) else cell_text(value)
