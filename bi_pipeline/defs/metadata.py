"""What the UI shows about an asset and about each month of it."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import dagster as dg

from bi_pipeline.flow.branches import Step
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.results import Result
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS


def asset_tables(step: Step) -> list[Table]:
    """The tables of a step that are assets: its own, and the public ones that it writes beside that."""
    others = [table for table in step.tables[1:] if not table.internal and table != REJECTED_ROWS]
    return [*step.tables[:1], *others]


def table_metadata(table: Table) -> dict[str, Any]:
    columns = [dg.TableColumn(column.name, column.type, column.description) for column in table.columns]
    name = {} if table.internal else {"dagster/table_name": table.name}
    return {"dagster/column_schema": dg.TableSchema(columns), **name}


def step_metadata(step: Step, settings: Sequence[str]) -> dict[str, Any]:
    lists = {
        "reads": step.needs,
        # These are not edges: with a partition mapping, Dagster would hold back every month after a bad one.
        "reads earlier months of": list(step.earlier),
        "settings": settings,
    }
    named = {title: ", ".join(names) for title, names in lists.items() if names}
    return (table_metadata(step.tables[0]) if step.tables else {}) | named


def code_references(function: Callable[..., object], home: Home, sql_file: str | None) -> dict[str, Any]:
    places = [(str(home.root / sql_file), 1)] if sql_file else []
    places.append((inspect.getfile(function), function.__code__.co_firstlineno))
    references = [dg.LocalFileCodeReference(file_path=path, line_number=line) for path, line in places]
    return {"dagster/code_references": dg.CodeReferencesMetadataValue(code_references=[*references])}


def row_count(result: Result, name: str) -> dict[str, Any]:
    rows = [table.rows for table in result.tables if table.name == name]
    return {"dagster/row_count": rows[0]} if rows else {}


def result_metadata(home: Home, month: Month, step: Step, result: Result) -> dict[str, Any]:
    """Numbers are plotted over the months. Text goes as plain text, so that nothing in it is rendered."""
    metadata = row_count(result, step.name) | result.metadata
    metadata |= {title: dg.MetadataValue.md(markdown) for title, markdown in result.previews.items()}
    metadata |= {name: dg.MetadataValue.path(home.reports / str(month) / name) for name in result.files}
    if result.notes:
        metadata["notes"] = dg.MetadataValue.text("\n".join(result.notes))
    metadata["seconds"] = round(result.seconds, 3)
    metadata["input hashes"] = dg.MetadataValue.json(result.provenance["inputs"])
    return metadata
