"""Finds the rows that are a budget, a running total or a share, by their label or their section."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bi_pipeline.intake.cells import Cells, distinct_values, map_values, unique_name
from bi_pipeline.intake.header import Header
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.measures import BUDGETS, LOADED, Meaning, Measure, interpret, subject
from bi_pipeline.revenue.sources.titles import last_title_sql, sections

_MAX_LABELS = 5000
_MAX_NAMED = 4


@dataclass(frozen=True)
class MeasuredRows:
    cells: Cells
    """A row that is a budget has the label of its receipts."""
    roles: ColumnRoles
    """Without a label column that says nothing but the measure."""
    measure: str = "NULL::VARCHAR"
    """SQL for a row's measure. NULL means receipts."""
    notes: Sequence[str] = ()
    """Empty if, and only if, all rows are receipts."""


def measure_rows(header: Header, cells: Cells, roles: ColumnRoles) -> MeasuredRows:
    keys = [key for key in (*roles.labels, *roles.remarks) if not vocabulary.names_series(cells.names[key])]
    if titles := sections(cells):
        keys.append(last_title_sql([(0, title) for title in header.titles[-1:]] + titles))
    measures, renamed, labels = [], [], list(roles.labels)
    found: dict[str, Meaning] = {}
    for key in keys:
        texts = distinct_values(cells, key)
        meanings = interpret(texts, of_rows=True) if len(texts) <= _MAX_LABELS else {}
        others = {text: each for text, each in meanings.items() if each.measure is not Measure.RECEIPTS}
        if not others:
            continue
        found |= others
        measures.append(map_values(cells, key, {text: each.measure for text, each in others.items()}))
        if key in labels and not any(map(subject, texts)):
            labels.remove(key)
        elif key in labels:
            names = map_values(cells, key, {text: each.name or None for text, each in others.items()})
            renamed.append(f"coalesce({names}, {key}) AS {key}")
    if not measures:
        return MeasuredRows(cells, roles)
    view = unique_name("measured")
    columns = f"* REPLACE ({', '.join(renamed)})" if renamed else "*"
    measure = f"coalesce({', '.join(measures)}) AS measure"
    cells.db.execute(f"CREATE TEMP TABLE {view} AS SELECT {columns}, {measure} FROM {cells.view}")
    return MeasuredRows(
        replace(cells, view=view), replace(roles, labels=labels), "measure", [_note(cells.label, found)]
    )


def _note(label: str, meanings: dict[str, Meaning]) -> str:
    def fate(measure: Measure) -> str:
        return "a budget" if measure in BUDGETS else measure if measure in LOADED else f"{measure}, left out"

    listed = [f'"{text}" ({fate(each.measure)})' for text, each in meanings.items()]
    more = f" and {len(listed) - _MAX_NAMED} more" if listed[_MAX_NAMED:] else ""
    return f"Rows of {label} that are not a month's receipts: {', '.join(listed[:_MAX_NAMED])}{more}."
