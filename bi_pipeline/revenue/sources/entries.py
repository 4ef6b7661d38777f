"""Parses a revenue table into entries: a row per amount cell, with its series, period, measure and value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bi_pipeline.intake.cells import Cells, load_cells, sql_in, unique_name
from bi_pipeline.intake.ledger import LineCounts
from bi_pipeline.intake.numbers import has_other_mark_sql, is_missing_sql, number_sql
from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.revenue.sources import siconfi
from bi_pipeline.revenue.sources.column_roles import ColumnRoles, assign_roles
from bi_pipeline.revenue.sources.column_table import describe_columns
from bi_pipeline.revenue.sources.headings import parse_heading
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import BUDGETS, LOADED, Measure, names_receipts
from bi_pipeline.revenue.sources.period_repairs import repair_periods
from bi_pipeline.revenue.sources.periods import resolve_periods
from bi_pipeline.revenue.sources.row_labels import Labels, choose_labels, fill_down
from bi_pipeline.revenue.sources.row_measures import MeasuredRows, measure_rows
from bi_pipeline.revenue.sources.series_names import SEPARATOR
from bi_pipeline.revenue.sources.table_discovery import RevenueTable
from bi_pipeline.revenue.sources.table_notes import column_notes
from bi_pipeline.revenue.sources.titles import stated_measure_of
from bi_pipeline.revenue.sources.unpivot import unpivot
from bi_pipeline.warehouse.database import Database, literal, read_sql

SCALE = 20
"""An index that is carried back through hyperinflation starts at about 1e-14."""
NO_VALUE = "no value"
IS_VALID = "skip_reason IS NULL AND reject_reason IS NULL"

_HOLDS = {"receipts": Measure.RECEIPTS, "year_to_date": Measure.YEAR_TO_DATE, "budget": Measure.BUDGET}


@dataclass(frozen=True)
class TableReport:
    """What reading one of a file's tables found, besides its entries."""

    label: str
    layout: Layout
    line_counts: LineCounts
    """Counted before the values were parsed, so `loaded` includes rows that are later skipped or rejected."""
    notes: Sequence[str]
    descriptions: str | None = None
    """A query for `line`, `name` and `text`: the label columns of the first row of each series."""
    dimensions: Sequence[str] = ()
    """The names of the columns that make up a series' name."""
    is_inferable: bool = False
    """Its values may overrule its names, as they may not in the plain format or under `holds`."""
    has_months_across: bool = False
    is_payments: bool = False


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
    cells = _load(db, table, scratch)
    if not cells.line_counts.loaded:
        return TableReport(cells.label, layout, cells.line_counts, cells.notes)
    roles = assign_roles(cells, layout, table.is_price_index)
    cells, roles = repair_periods(fill_down(cells, roles), roles)
    if table.is_price_index or layout.holds:
        rows = MeasuredRows(cells, roles)
    else:
        rows = measure_rows(header, cells, roles)
    cells, roles = rows.cells, rows.roles if rows.notes else _with_table_measure(table, rows.roles)
    period_sql = resolve_periods(header, cells, roles)
    period = f"({period_sql.prefix} || {period_sql.suffix})"
    labels = choose_labels(header, cells, roles, layout, period, rows.measure, bool(rows.notes))
    unpivoted = unpivot(cells, table, roles, period_sql, list(labels.naming), rows.measure)
    if layout.thousands_comma_years:
        _repair_thousands_commas(db, unpivoted, layout.thousands_comma_years)
    columns, unit_notes = describe_columns(cells, unpivoted, table, roles, period_sql, labels)
    _insert_entries(db, entries, unpivoted, columns, table, table_number, labels.is_ledger)
    db.execute(f"DROP TABLE {unpivoted}")
    db.unregister(columns)

    notes = [
        *cells.notes,
        *period_sql.notes,
        *rows.notes,
        *column_notes(cells, roles, labels, layout),
        *unit_notes,
    ]
    return TableReport(
        cells.label,
        layout,
        cells.line_counts,
        notes,
        _descriptions(cells, labels),
        list(labels.naming.values()),
        is_inferable=not (layout.holds or table.is_price_index or cells.has("value")),
        has_months_across=bool(roles.across),
        is_payments=labels.is_payments,
    )


def _load(db: Database, table: RevenueTable, scratch: Path) -> Cells:
    # With months across, a short row is an unfinished year. In other tables it has lost a cell.
    short_rows = sum(parse_heading(name).kind is not None for name in table.header.names[:30]) > 1
    cells = load_cells(db, table.header, scratch, short_rows=short_rows, keep_totals=True)
    decimal = cells.options.decimal or table.layout.decimal
    cells = replace(cells, options=cells.options.model_copy(update={"decimal": decimal}))
    if table.layout.columns:
        return cells
    siconfi.refuse_ledger_balances(cells)
    return siconfi.dated_report(table.header, cells) if siconfi.is_report(cells) else cells


def _with_table_measure(table: RevenueTable, roles: ColumnRoles) -> ColumnRoles:
    """Apply what the layout says of the amounts, or else what a title says of amounts that do not say."""
    measures = {*(each.measure for each in roles.values.values()), *roles.left_out.values()}
    if table.layout.holds:
        measure: Measure | None = _HOLDS[table.layout.holds]
        has_receipts = not measures.isdisjoint({Measure.RECEIPTS, Measure.YEAR_TO_DATE})
        keys = [key for key, each in roles.values.items() if not (has_receipts and each.measure in BUDGETS)]
    elif table.is_price_index or table.layout.values or measures & {*BUDGETS, Measure.RUNNING_TOTAL}:
        return roles
    else:
        measure = stated_measure_of(table.header.preview, is_dated=bool(roles.periods or roles.across))
        keys = [
            key
            for key, each in roles.values.items()
            if not (measure in BUDGETS and names_receipts(each.label))
        ]
    changed = {key: replace(roles.values[key], measure=measure) for key in keys} if measure else {}
    return replace(roles, values={**roles.values, **changed})


def _descriptions(cells: Cells, labels: Labels) -> str | None:
    names: Mapping[str, str] = {key: cells.names[key] for key in labels.describing if cells.names[key]}
    if not names:
        return None
    return f"""
        SELECT line, unnest([{", ".join(map(literal, names.values()))}]) AS name,
            unnest([{", ".join(names)}]) AS text
        FROM (FROM {cells.view} QUALIFY line = min(line) OVER (PARTITION BY {", ".join(names)}))"""


def _repair_thousands_commas(db: Database, unpivoted: str, years: Sequence[int]) -> None:
    """In these years, rewrite `154,75` as 154750."""
    db.execute(f"""
        UPDATE {unpivoted}
        SET text = replace(regexp_extract(text, '.*,'), ',', '')
            || rpad(regexp_extract(text, '[0-9]+$'), 3, '0')
        WHERE {sql_in("left(period_prefix, 4)", map(str, years))}
            AND regexp_full_match(text, '-?[0-9]{{1,3}}(,[0-9]{{3}})*,[0-9]{{1,3}}')
    """)


def _insert_entries(
    db: Database,
    entries: str,
    unpivoted: str,
    columns: str,
    table: RevenueTable,
    table_number: int,
    is_ledger: bool,
) -> None:
    insert = read_sql(
        __file__,
        "sql/insert_entries.sql",
        entries=entries,
        unpivoted=unpivoted,
        columns=columns,
        table_number=table_number,
        scale=SCALE,
        separator=literal(SEPARATOR),
        sheet_prefix=literal(table.prefix),
        sum_repeats=is_ledger or table.layout.repeats == "sum",
        value_with_comma=number_sql("text", ",", SCALE),
        value_with_point=number_sql("text", ".", SCALE),
        has_decimal_point=has_other_mark_sql("text", ","),
        has_decimal_comma=has_other_mark_sql("text", "."),
        is_missing=is_missing_sql("text"),
        is_loaded=sql_in("measure", LOADED),
        receipts=literal(Measure.RECEIPTS),
        running_total=literal(Measure.RUNNING_TOTAL),
        total=literal(SkipReason.TOTAL),
        no_value=literal(NO_VALUE),
    )
    db.execute(insert)
