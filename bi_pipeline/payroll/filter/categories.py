"""A month's payslips as arrays by category, and working on categories in parallel."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from itertools import accumulate
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.payroll.filter.density import Floats
from bi_pipeline.warehouse.database import Database

if TYPE_CHECKING:
    import pyarrow as pa

Item = TypeVar("Item")
Result = TypeVar("Result")


def _category_rows(db: Database, payslips: str) -> dict[str, slice]:
    """Where each category lies among the rows of the query `payslips`, once they are ordered by category."""
    counts = dict(db.sql(f"SELECT category, count(*) FROM ({payslips}) GROUP BY 1 ORDER BY 1").fetchall())
    ends = accumulate(counts.values())
    return {name: slice(end - count, end) for (name, count), end in zip(counts.items(), ends, strict=True)}


def points_by_category(db: Database, payslips: str) -> dict[str, Floats]:
    """Each category's N×2 gross pay and deductions, sorted by value so that input order has no effect."""
    columns = db.sql(
        f"SELECT gross::DOUBLE, deductions::DOUBLE FROM ({payslips}) ORDER BY category, gross, deductions"
    ).fetchnumpy()
    points = np.column_stack(list(columns.values()))
    return {name: points[rows] for name, rows in _category_rows(db, payslips).items()}


def even_sample(points: Floats, most: int) -> Floats:
    """At most `most` of a category's points, evenly spaced along their order."""
    count = min(most, len(points))
    return points[(2 * np.arange(count) + 1) * len(points) // (2 * count)]


def rows_by_label(labels: "pa.ChunkedArray") -> dict[str, NDArray[np.intp]]:
    """The rows that hold each distinct label."""
    encoded = labels.combine_chunks().dictionary_encode()
    numbers = encoded.indices.to_numpy()
    parts = np.split(np.argsort(numbers, kind="stable"), np.bincount(numbers).cumsum()[:-1])
    return dict(zip(encoded.dictionary.to_pylist(), parts, strict=True))


def single_threaded_blas() -> AbstractContextManager[object]:
    """Limit BLAS to one thread, so that sums do not depend on the number of cores."""
    from threadpoolctl import threadpool_limits

    limit: AbstractContextManager[object] = threadpool_limits(1)
    return limit


def parallel_map(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """Apply `work` to each item on `workers` threads. The results keep the items' order."""
    with single_threaded_blas(), ThreadPoolExecutor(workers) as pool:
        return list(pool.map(work, items))
