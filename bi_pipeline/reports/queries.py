"""Small query results as plain dictionaries, for templates and scripts."""

from typing import Any, TypeAlias

from bi_pipeline.warehouse.database import Database

Row: TypeAlias = dict[str, Any]


def fetch_rows(db: Database, query: str) -> list[Row]:
    result = db.execute(query)
    names = [column[0] for column in result.description]
    return [dict(zip(names, values, strict=True)) for values in result.fetchall()]


def fetch_row(db: Database, query: str) -> Row:
    [only] = fetch_rows(db, query)
    return only
