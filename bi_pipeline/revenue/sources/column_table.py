"""Describes each amount column for SQL: its part of a name and a period, its mark, unit and measure."""

from collections.abc import Sequence

from bi_pipeline.intake.cells import Cells, unique_name
from bi_pipeline.intake.numbers import choose_marks, count_marks
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.measures import COLLECTED, subject
from bi_pipeline.revenue.sources.periods import PeriodSql
from bi_pipeline.revenue.sources.row_labels import Labels
from bi_pipeline.revenue.sources.series_names import name_from_file
from bi_pipeline.revenue.sources.spans import span_letter
from bi_pipeline.revenue.sources.table_discovery import RevenueTable
from bi_pipeline.revenue.sources.titles import stated_unit, unit_override

_MAX_HEADING_WORDS = 5


def describe_columns(
    cells: Cells,
    unpivoted: str,
    table: RevenueTable,
    roles: ColumnRoles,
    period_sql: PeriodSql,
    labels: Labels,
) -> tuple[str, list[str]]:
    """The name of a view with a row for each amount column, and a note if values are multiplied by a unit."""
    import pyarrow as pa

    headings = list(roles.values.values())
    locations = [f'column "{cells.names[key] or int(key[1:]) + 1}"' for key in roles.values]
    imposed = unit_override(cells, table.layout)
    usual = imposed or stated_unit(table.header, cells) or "units"
    units = [imposed or vocabulary.unit_in(heading.label)[0] or usual for heading in headings]
    columns = {
        "column_index": range(len(headings)),
        "location": locations,
        "heading": _name_parts(cells, table, roles, labels),
        "period_middle": list(period_sql.headings.values()),
        "column_part": pa.array([heading.part for heading in headings], pa.float64()),
        "column_measure": [heading.measure.value for heading in headings],
        "mark": _decimal_marks(cells, unpivoted, table, locations, by_column=not roles.across),
        "factor": [vocabulary.UNITS[unit] for unit in units],
    }
    view = unique_name("columns")
    cells.db.register(view, pa.table(columns))
    stated = " and ".join(sorted(set(units) - {"units"}))
    note = (
        f"{cells.label} states its values in {stated}, so they were multiplied out. "
        "Pass --unit units to keep them as written."
    )
    return view, [note] if stated and not imposed else []


def _name_parts(cells: Cells, table: RevenueTable, roles: ColumnRoles, labels: Labels) -> list[str]:
    """What each column adds to its series' names. The only column of receipts may add nothing."""
    headings = list(roles.values.values())
    names = [" ".join(vocabulary.unit_in(heading.about)[1].split()) for heading in headings]
    own = {name for name, each in zip(names, headings, strict=True) if each.measure in COLLECTED} or set(
        names
    )
    is_renamed = labels.is_payments or len(labels.naming) < len(labels.describing)
    if len(own) == 1:
        quarters = [key for key in roles.left_out if span_letter(cells.names[key])]
        label_names = [cells.names[key] for key in (*roles.labels, *quarters)]
        is_silent = _is_generic_heading(min(own), label_names) or (is_renamed and not subject(min(own)))
    else:
        is_silent = bool(roles.across) and "" in own and not any(map(subject, own))
    if not is_silent:
        return names
    unnamed = "" if labels.naming or table.prefix else name_from_file(table.header.preview.member.name)
    return [unnamed if name in own else name for name in names]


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
