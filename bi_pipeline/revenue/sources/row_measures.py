"""Finds the rows that are a budget, a running total or a share, by their label or their section."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bi_pipeline.intake.cells import Cells, distinct_values, map_values, unique_name
from bi_pipeline.intake.header import Header
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.headings import parse_heading
from bi_pipeline.revenue.sources.measures import (
    BUDGETS,
    LOADED,
    Meaning,
    Measure,
    interpret,
    stated_measure,
    subject,
)
from bi_pipeline.revenue.sources.titles import last_title_sql, sections

_MAX_LABELS = 5000
_MAX_NAMED = 4
_FOOTNOTE = re.compile(r"\(?(\*+|\d/)\)?\s*(.*)")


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
    marks = _projection_marks(cells)
    for key in roles.periods.values():
        if projected := {
            text: period for text in distinct_values(cells, key) if (period := _projected(text, marks))
        }:
            found |= dict.fromkeys(projected, Meaning(Measure.BUDGET, ""))
            measures.append(map_values(cells, key, dict.fromkeys(projected, Measure.BUDGET)))
            renamed.append(f"coalesce({map_values(cells, key, projected)}, {key}) AS {key}")
    marked = {key: each for key, each in roles.values.items() if each.kind and _projected(each.period, marks)}
    roles = replace(
        roles,
        values={
            **roles.values,
            **{key: replace(each, measure=Measure.BUDGET) for key, each in marked.items()},
        },
    )
    if not measures:
        return MeasuredRows(cells, roles)
    view = unique_name("measured")
    columns = f"* REPLACE ({', '.join(renamed)})" if renamed else "*"
    measure = f"coalesce({', '.join(measures)}) AS measure"
    cells.db.execute(f"CREATE TEMP TABLE {view} AS SELECT {columns}, {measure} FROM {cells.view}")
    return MeasuredRows(
        replace(cells, view=view), replace(roles, labels=labels), "measure", [_note(cells.label, found)]
    )


def _projection_marks(cells: Cells) -> set[str]:
    """The footnote marks that stand for a projection, as in `(*) Estimativa`."""
    notes = [_FOOTNOTE.match(" ".join(row.filled)) for row in cells.text_rows]
    return {note[1] for note in notes if note and stated_measure(note[2])[0] in BUDGETS}


def _projected(text: str, marks: set[str]) -> str | None:
    """The period in `2024 (previsão)`, or in `2024*` if the mark says the same."""
    if (mark := re.search(r"\s*\(?(\*+|(?<= )\d/)\)?$", text)) and mark[1] in marks:
        return text[: mark.start()]
    if not re.search(r"(?i)prev|proj|estim|meta|or[cç]", text):
        return None
    heading = parse_heading(text)
    return heading.period if heading.kind and stated_measure(heading.label)[0] in BUDGETS else None


def _note(label: str, meanings: dict[str, Meaning]) -> str:
    def fate(measure: Measure) -> str:
        return "a budget" if measure in BUDGETS else measure if measure in LOADED else f"{measure}, left out"

    listed = [f'"{text}" ({fate(each.measure)})' for text, each in meanings.items()]
    more = f" and {len(listed) - _MAX_NAMED} more" if listed[_MAX_NAMED:] else ""
    return f"Rows of {label} that are not a month's receipts: {', '.join(listed[:_MAX_NAMED])}{more}."
