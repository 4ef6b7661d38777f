"""Parses a revenue table into entries: one row per amount cell, with its series, period and value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.intake.cells import Cells, load_cells, sql_in, unique_name
from bi_pipeline.intake.ledger import LineCounts
from bi_pipeline.intake.numbers import (
    choose_marks,
    count_marks,
    has_other_mark_sql,
    is_missing_sql,
    number_sql,
)
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles, assign_roles
from bi_pipeline.revenue.sources.headings import parse_heading
from bi_pipeline.revenue.sources.periods import PeriodSql, resolve_periods
from bi_pipeline.revenue.sources.row_labels import SEPARATOR, choose_labels, fill_down
from bi_pipeline.revenue.sources.series_names import name_from_file
from bi_pipeline.revenue.sources.table_discovery import RevenueTable
from bi_pipeline.revenue.sources.titles import stated_unit, unit_override
from bi_pipeline.revenue.sources.unpivot import unpivot
from bi_pipeline.warehouse.database import Database, literal, read_sql

SCALE = 12
NO_VALUE = "no value"
_MAX_COLUMNS_NAMED = 6
_MAX_HEADING_WORDS = 5


@dataclass(frozen=True)
class TableReport:
    """What reading one of a file's tables found, besides its entries."""

    label: str
    title: str
    line_counts: LineCounts
    """Counted before the values were parsed, so `loaded` includes rows that are later skipped or rejected."""
    notes: Sequence[str]


def create_entries(db: Database) -> str:
    """The name of a new, empty table of entries."""
    entries, value_type = unique_name("entries"), f"DECIMAL({18 + SCALE},{SCALE})"
    db.execute(read_sql(__file__, "sql/create_entries.sql", entries=entries, value_type=value_type))
    return entries


def add_entries(
    db: Database, entries: str, table: RevenueTable, table_number: int, scratch: Path
) -> TableReport:
    """Insert the table's amounts into `entries`."""
    header, layout = table.header, table.layout
    # With months across, a short row is an unfinished year. In other tables it has lost a cell.
    short_rows = sum(parse_heading(name).kind is not None for name in header.names[:30]) > 1
    cells = load_cells(db, header, scratch, short_rows=short_rows, keep_totals=True)
    cells = replace(
        cells, options=cells.options.model_copy(update={"decimal": cells.options.decimal or layout.decimal})
    )
    if not cells.line_counts.loaded:
        return TableReport(cells.label, layout.title, cells.line_counts, cells.notes)
    roles = assign_roles(cells, layout)
    cells = fill_down(cells, roles)
    period_sql = resolve_periods(header, cells, roles)
    labels = choose_labels(header, cells, roles, layout, f"({period_sql.prefix} || {period_sql.suffix})")
    unpivoted = unpivot(cells, table, roles, period_sql, labels)
    if layout.thousands_comma_years:
        _repair_thousands_commas(db, unpivoted, layout.thousands_comma_years)
    columns, units = _describe_columns(cells, unpivoted, table, roles, period_sql, is_labelled=bool(labels))
    _insert_entries(db, entries, unpivoted, columns, table, table_number)
    db.execute(f"DROP TABLE {unpivoted}")
    db.unregister(columns)

    unused = [*roles.unused, *(key for key in roles.labels if key not in labels)]
    notes = [
        *cells.notes,
        *period_sql.notes,
        *([] if layout.columns else _unused_columns_note(cells, unused)),
    ]
    if units and not unit_override(cells, layout):
        notes.append(
            f"{cells.label} states its values in {' and '.join(units)}, so they were multiplied out. "
            "Pass --unit units to keep them as written."
        )
    return TableReport(cells.label, layout.title, cells.line_counts, notes)


def _repair_thousands_commas(db: Database, unpivoted: str, years: Sequence[int]) -> None:
    """In these years, rewrite `154,75` as 154750."""
    db.execute(f"""
        UPDATE {unpivoted}
        SET text = replace(regexp_extract(text, '.*,'), ',', '')
            || rpad(regexp_extract(text, '[0-9]+$'), 3, '0')
        WHERE {sql_in("left(period_prefix, 4)", map(str, years))}
            AND regexp_full_match(text, '-?[0-9]{{1,3}}(,[0-9]{{3}})*,[0-9]{{1,3}}')
    """)


def _describe_columns(
    cells: Cells,
    unpivoted: str,
    table: RevenueTable,
    roles: ColumnRoles,
    period_sql: PeriodSql,
    is_labelled: bool,
) -> tuple[str, list[str]]:
    """The name of a view with a row for each amount column, and the columns' units other than `units`."""
    import pyarrow as pa

    locations = {key: f'column "{cells.names[key] or int(key[1:]) + 1}"' for key in roles.values}
    marks = _decimal_marks(cells, unpivoted, table, list(locations.values()), by_column=not roles.across)
    imposed = unit_override(cells, table.layout)
    usual = imposed or stated_unit(table.header, cells) or "units"
    headings = [vocabulary.unit_in(heading.label) for heading in roles.values.values()]
    units = [imposed or unit or usual for unit, _ in headings]
    names = [" ".join(name.split()) for _, name in headings]
    if len(set(names)) == 1 and _is_generic_heading(names[0], [cells.names[key] for key in roles.labels]):
        unnamed = name_from_file(table.header.preview.member.name)
        names = ["" if is_labelled or table.prefix else unnamed] * len(names)
    columns = {
        "column_index": range(len(names)),
        "location": list(locations.values()),
        "heading": names,
        "period_middle": list(period_sql.headings.values()),
        "mark": marks,
        "factor": [vocabulary.UNITS[unit] for unit in units],
    }
    view = unique_name("columns")
    cells.db.register(view, pa.table(columns))
    return view, sorted(set(units) - {"units"})


def _is_generic_heading(heading: str, labels: Sequence[str]) -> bool:
    """Whether the only amount column's heading should stay out of series names: `Valor`, but not `ICMS`."""
    if not heading or vocabulary.is_generic(heading) or any(map(vocabulary.names_series, labels)):
        return True
    return bool(labels) and (vocabulary.names_amount(heading) or len(heading.split()) > _MAX_HEADING_WORDS)


def _decimal_marks(
    cells: Cells, unpivoted: str, table: RevenueTable, locations: Sequence[str], by_column: bool
) -> list[str]:
    """Each amount column's decimal mark. Unless `by_column`, one mark is chosen for all of them."""
    group = "column_index::VARCHAR" if by_column else "'0'"
    texts = f"SELECT {group} AS column_key, text FROM {unpivoted} WHERE row_reject_reason IS NULL OR is_total"
    names = {str(index): name if by_column else "the amounts" for index, name in enumerate(locations)}
    marks = choose_marks(cells, count_marks(cells, texts), names, "." if table.is_json else None)
    return [
        marks.get(str(index) if by_column else "0", cells.options.decimal or ".")
        for index in range(len(locations))
    ]


def _insert_entries(
    db: Database, entries: str, unpivoted: str, columns: str, table: RevenueTable, table_number: int
) -> None:
    insert = read_sql(
        __file__,
        "sql/insert_entries.sql",
        entries=entries,
        unpivoted=unpivoted,
        columns=columns,
        table_number=table_number,
        separator=literal(SEPARATOR),
        sheet_prefix=literal(table.prefix),
        sum_repeats=table.layout.repeats == "sum",
        value_with_comma=number_sql("text", ",", SCALE),
        value_with_point=number_sql("text", ".", SCALE),
        has_decimal_point=has_other_mark_sql("text", ","),
        has_decimal_comma=has_other_mark_sql("text", "."),
        is_missing=is_missing_sql("text"),
        total=literal(SkipReason.TOTAL),
        no_value=literal(NO_VALUE),
    )
    db.execute(insert)


def _unused_columns_note(cells: Cells, keys: Sequence[str]) -> list[str]:
    names = [f'"{cells.names[key]}"' if cells.names[key] else f"number {int(key[1:]) + 1}" for key in keys]
    listed = ", ".join(names[:_MAX_COLUMNS_NAMED]) + (
        f" and {len(names) - _MAX_COLUMNS_NAMED} more" if names[_MAX_COLUMNS_NAMED:] else ""
    )
    return [f"Columns of {cells.label} that were left out: {listed}."] if names else []
