"""How a table is declared. Files, views, Dagster's metadata and the manual all come from this."""

from dataclasses import dataclass

MONEY = "DECIMAL(18,2)"


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    description: str


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    internal: bool = False
    """An internal table passes between steps. It has no view in the catalog and may change in any release."""
    history_of: str | None = None
    """The table whose view this one completes, with the earlier months that have not been run."""
    snapshot: bool = False
    """Each month holds every row known by then, so the view shows the last published month alone."""

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def empty_query(self, where: str = "false") -> str:
        """A query with the table's columns and no rows."""
        columns = ", ".join(f'NULL::{column.type} AS "{column.name}"' for column in self.columns)
        return f"SELECT {columns} WHERE {where}"


MONTH = Column("month", "VARCHAR", "The month, as YYYY-MM.")
PAYSLIP_ID = Column("payslip_id", "VARCHAR", "The payslip, unique within its month.")
