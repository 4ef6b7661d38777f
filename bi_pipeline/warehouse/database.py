"""DuckDB connections, all set up the same way."""

import os
from functools import cache
from pathlib import Path

import duckdb

Database = duckdb.DuckDBPyConnection


def connect(spill: Path | None = None, memory_gib: float = 4.0, threads: int | None = None) -> Database:
    """An in-memory database that never downloads an extension and spills to `spill` when short of memory."""
    db = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            # The other half is for Python, the fits and what DuckDB does not count.
            "memory_limit": f"{int(memory_gib * 512)}MiB",
            "temp_directory": str(spill) if spill else "",
            "threads": threads or cores(),
        }
    )
    db.execute("SET enable_progress_bar = false")
    return db


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def read_sql(module_file: str, name: str, /, **parts: object) -> str:
    """The query in the file `name` beside a module, with each `{part}` in it filled in."""
    return _read_text(Path(module_file).parent / name).format(**parts)


@cache
def _read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def literal(value: object) -> str:
    """`value` as an SQL string, for the places that take no parameter, such as views and COPY."""
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def path_literal(path: Path) -> str:
    """A file for DuckDB's readers, which would take `[`, `*` and `?` in its path for a pattern."""
    return literal("".join(f"[{letter}]" if letter in "[*?" else letter for letter in str(path)))
