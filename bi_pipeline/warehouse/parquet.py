"""One table-month as one Parquet file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.files import digest
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import Database, identifier, literal, path_literal
from bi_pipeline.warehouse.schema import Table


@dataclass(frozen=True)
class StoredTable:
    name: str
    rows: int
    schema: str
    """A digest of the columns. Files from releases with other columns are read side by side, by name."""
    internal: bool = False
    history_of: str | None = None
    snapshot: bool = False


def schema_digest(table: Table) -> str:
    return digest([(column.name, column.type) for column in table.columns])


def write_table(db: Database, table: Table, rows: object, month: Month | None, path: Path) -> StoredTable:
    """Write a query, a data frame or an Arrow table in the declared schema. Only `month` may be left out."""
    if not isinstance(rows, str):
        db.register("rows_to_write", rows)
    query = rows if isinstance(rows, str) else "FROM rows_to_write"
    if not isinstance(rows, str) and getattr(rows, "shape", None) == (0, 0):
        query = table.empty_query()
    present = db.sql(query).columns
    values = ({"month": literal(month)} if month else {}) | {name: identifier(name) for name in present}
    if missing := [name for name in table.column_names if name not in values]:
        raise ValueError(f"The rows for {table.name} lack {missing}. They have {present}.")
    columns = ", ".join(
        f"CAST({values[column.name]} AS {column.type}) AS {identifier(column.name)}"
        for column in table.columns
    )
    [(count,)] = db.execute(
        f"COPY (SELECT {columns} FROM ({query}\n)) TO {literal(path)} (FORMAT parquet)"
    ).fetchall()
    return StoredTable(
        table.name, count, schema_digest(table), table.internal, table.history_of, table.snapshot
    )


def scan(paths: Sequence[Path]) -> str:
    """A query over files of one schema."""
    return f"SELECT * FROM read_parquet([{', '.join(map(path_literal, paths))}], hive_partitioning = false)"
