"""What the UI shows about an asset and about each month of it."""

import inspect
from functools import partial
from typing import Any

import dagster as dg

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.step import Step
from bi_pipeline.warehouse.results import Result


def definition_metadata(step: Step, asset: str) -> dict[str, Any]:
    metadata: dict[str, Any] = {"dagster/code_references": _code_link(step)}
    if step.tables:
        table = next((table for table in step.tables if table.name == asset), step.tables[0])
        columns = [dg.TableColumn(column.name, column.type, column.description) for column in table.columns]
        metadata["dagster/column_schema"] = dg.TableSchema(columns)
        if not table.internal:
            metadata["dagster/table_name"] = table.name
        if public := [other.name for other in step.tables if other != table and not other.internal]:
            metadata["also writes"] = ", ".join(public)
    if step.earlier:
        metadata["reads earlier months of"] = ", ".join(step.earlier)
    return metadata


def result_metadata(home: Home, month: Month, result: Result, asset: str) -> dict[str, Any]:
    """Numbers are plotted over the months. Text goes as plain text, so that nothing in it is rendered."""
    metadata: dict[str, Any] = {}
    if result.tables:
        table = next((table for table in result.tables if table.name == asset), result.tables[0])
        metadata["dagster/row_count"] = table.rows
    metadata |= result.metadata
    metadata |= {title: dg.MetadataValue.md(markdown) for title, markdown in result.previews.items()}
    metadata |= {name: dg.MetadataValue.path(home.reports / str(month) / name) for name in result.files}
    if result.notes:
        metadata["notes"] = dg.MetadataValue.text("\n".join(result.notes))
    metadata["seconds"] = round(result.seconds, 3)
    metadata["input hashes"] = dg.MetadataValue.json(result.provenance["inputs"])
    return metadata


def _code_link(step: Step) -> dg.CodeReferencesMetadataValue:
    """The function that does the work, since the asset around it is the same for every step."""
    function = step.run
    while isinstance(function, partial):
        function = function.func
    reference = dg.LocalFileCodeReference(
        file_path=inspect.getfile(function), line_number=function.__code__.co_firstlineno, label=step.name
    )
    return dg.CodeReferencesMetadataValue(code_references=[reference])
