"""Loads a table's data into DuckDB as text cells with line numbers, and builds SQL over those cells."""

import itertools
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.errors import InputError, suggestion
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.inputs import ReadOptions
from bi_pipeline.intake.ledger import MAX_REJECTIONS_LISTED, LineCounts, check_rejection_limit
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.rows import Row
from bi_pipeline.warehouse.database import Database, literal, path_literal

if TYPE_CHECKING:
    import pyarrow as pa

_MAX_CASE_BRANCHES = 12
_serial = itertools.count()


@dataclass(frozen=True)
class ParsedColumn:
    """How to read a column of text, as SQL over the view of its cells."""

    value: str
    """NULL where the cell is empty or bad."""
    reject_rules: Mapping[str, str] = field(default_factory=dict)
    """Each reason to reject a row, with its SQL condition. Empty if every cell is valid."""


@dataclass(frozen=True)
class Cells:
    """A table's rows of data, as text."""

    db: Database
    view: str
    """Has `line` and a text column for each of `names`. An empty cell is NULL."""
    label: str
    options: ReadOptions
    names: Mapping[str, str]
    """For each column of the view, such as `c7`, its name in the file."""
    line_counts: LineCounts
    totals: tuple[Row, ...] = ()
    """The total rows that were skipped."""
    notes: tuple[str, ...] = ()
    text_rows: tuple[Row, ...] = ()
    """The rows of text below the header that were skipped: footnotes and the titles of sections."""

    def has(self, name: str) -> bool:
        return fold(name) in map(fold, self.names.values())

    def column(self, name: str) -> str:
        """The view's column for a name in the header."""
        found = [column for column, header_name in self.names.items() if fold(header_name) == fold(name)]
        if len(found) > 1:
            found = [column for column in found if self.names[column] == name] or found
        if not found:
            raise InputError(f'{self.label} has no column "{name}". {suggestion(name, self.names.values())}')
        if len(found) > 1:
            raise InputError(f'{self.label} has {len(found)} columns named "{name}". Rename all but one.')
        return found[0]

    def reject_rows(self, rules: Mapping[str, str]) -> "Cells":
        """Without the rows that meet one of the SQL conditions. Each is rejected for its first reason."""
        if not rules:
            return self
        reason = first_reason_sql(rules)
        rejected = self.db.execute(f"""
            SELECT line, {reason} AS reason FROM {self.view} WHERE reason IS NOT NULL
            ORDER BY line LIMIT {MAX_REJECTIONS_LISTED + 1}
        """).fetchall()
        if not rejected:
            return self
        check_rejection_limit(self.label, rejected)
        view = unique_name("cells")
        self.db.execute(f"CREATE TEMP VIEW {view} AS FROM {self.view} WHERE {reason} IS NULL")
        [(loaded,)] = self.db.execute(f"SELECT count(*) FROM {view}").fetchall()
        all_rejected = tuple(sorted([*self.line_counts.rejected, *rejected]))
        return replace(
            self, view=view, line_counts=replace(self.line_counts, loaded=loaded, rejected=all_rejected)
        )

    def skip_rows(self, condition: str, reason: str) -> "Cells":
        """Without the rows that meet an SQL condition, which are counted as skipped."""
        [(count,)] = self.db.execute(f"SELECT count(*) FROM {self.view} WHERE {condition}").fetchall()
        if not count:
            return self
        view = unique_name("cells")
        self.db.execute(f"CREATE TEMP VIEW {view} AS FROM {self.view} WHERE ({condition}) IS NOT TRUE")
        skipped = LineCounts(loaded=-count, skipped={reason: count})
        return replace(self, view=view, line_counts=self.line_counts + skipped)


def load_cells(
    db: Database,
    header: Header,
    scratch: Path,
    columns: Iterable[str] | None = None,
    *,
    short_rows: bool = False,
    keep_totals: bool = False,
) -> Cells:
    """The rows of data under a header, in the named `columns` or in all.

    A row with fewer cells than the header is rejected, unless `short_rows` takes the rest as empty.
    """
    from bi_pipeline.intake.batches import read_batches
    from bi_pipeline.intake.row_filter import RowFilter

    wanted = None if columns is None else set(map(fold, columns))
    indices = [index for index, key in enumerate(header.keys) if wanted is None or key in wanted]
    row_filter = RowFilter(header, indices, short_rows=short_rows, keep_totals=keep_totals)
    code_pages = set()

    def tables() -> Iterable["pa.Table"]:
        for batch in read_batches(header):
            code_pages.add(batch.code_page)
            yield row_filter.data_rows(batch)

    view, loaded = _store_as_parquet(db, tables(), row_filter.schema, scratch)
    preview = header.preview
    names = {f"c{index}": header.names[index] for index in indices}
    notes = tuple(
        f"{preview.label} was read in the {page} encoding. If its accents look wrong, pass --encoding."
        for page in code_pages - {None, "cp1252"}
    ) + tuple(row_filter.notes)
    line_counts = row_filter.line_counts(loaded)
    totals, text_rows = tuple(row_filter.totals), tuple(row_filter.text_rows)
    return Cells(
        db, view, preview.label, preview.member.options, names, line_counts, totals, notes, text_rows
    )


def unique_name(kind: str) -> str:
    """A name for a temporary view or table that no other has."""
    return f"{kind}_{next(_serial)}"


def distinct_values(cells: Cells, key: str) -> list[str]:
    """The sorted values of the SQL expression `key`, without NULL."""
    query = f"SELECT DISTINCT {key} AS text FROM {cells.view} WHERE text IS NOT NULL ORDER BY 1"
    return [text for (text,) in cells.db.execute(query).fetchall()]


def map_values(cells: Cells, key: str, mapping: Mapping[str, str | None]) -> str:
    """SQL that looks `key` up in `mapping`. It lets Python parse each distinct text only once."""
    known = {text: value for text, value in mapping.items() if value is not None}
    if not known:
        return "NULL::VARCHAR"
    if len(known) <= _MAX_CASE_BRANCHES:
        cases = " ".join(f"WHEN {literal(text)} THEN {literal(value)}" for text, value in known.items())
        return f"CASE {key} {cases} END"
    table = create_text_table(cells.db, {"spelling": list(known), "meaning": list(known.values())})
    return f"(SELECT meaning FROM {table} WHERE spelling = {key})"


def create_text_table(db: Database, columns: Mapping[str, Sequence[str]]) -> str:
    """The name of a new temporary table with these columns."""
    import pyarrow as pa

    table = unique_name("texts")
    db.register(
        f"{table}_rows", pa.table({name: pa.array(texts, pa.string()) for name, texts in columns.items()})
    )
    db.execute(f"CREATE TEMP TABLE {table} AS FROM {table}_rows")
    db.unregister(f"{table}_rows")
    return table


def first_reason_sql(rules: Mapping[str, str]) -> str:
    """SQL for the first reason whose condition holds; NULL if none does."""
    cases = " ".join(f"WHEN {condition} THEN {literal(reason)}" for reason, condition in rules.items())
    return f"CASE {cases} END" if cases else "NULL::VARCHAR"


def sql_in(column: str, values: Iterable[str]) -> str:
    return f"{column} IN ({', '.join(map(literal, sorted(values)))})"


def _store_as_parquet(
    db: Database,
    tables: Iterable["pa.Table"],
    schema: "pa.Schema",
    scratch: Path,
) -> tuple[str, int]:
    """Write the rows to disk, to bound memory. Returns a view over them and its row count."""
    from pyarrow import parquet

    scratch.mkdir(parents=True, exist_ok=True)
    path = scratch / f"cells-{secrets.token_hex(8)}.parquet"
    with parquet.ParquetWriter(
        path,
        schema,
        compression="snappy",
        use_dictionary=schema.names[1:],
        dictionary_pagesize_limit=2**25,
        write_statistics=False,
        store_schema=False,
    ) as writer:
        for table in tables:
            if table.num_rows:
                writer.write_table(table)
    view = unique_name("cells")
    db.execute(
        f"CREATE TEMP VIEW {view} AS FROM read_parquet({path_literal(path)}, hive_partitioning = false)"
    )
    return view, db.execute(f"SELECT count(*) FROM {view}").fetchall()[0][0]
