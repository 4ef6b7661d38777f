"""The columns that a layout names, and which of them a table has."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.rows import is_number
from bi_pipeline.payroll.sources.layout import FactSource, Layout


@dataclass(frozen=True)
class LayoutColumns:
    named: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def all_spellings(self) -> list[str]:
        return [spelling for name in self.named for spelling in spellings(name)]

    def all_present(self, keys: Collection[str]) -> bool:
        return not self.missing(keys)

    def missing(self, keys: Collection[str]) -> list[str]:
        """The required columns that are not among these folded names."""
        return [name for name, folded in self.required.items() if folded.isdisjoint(keys)]

    @cached_property
    def required(self) -> dict[str, set[str]]:
        optional = set(map(fold, self.optional))
        return {name: set(map(fold, spellings(name))) for name in self.named if fold(name) not in optional}


def spellings(name: str) -> list[str]:
    return name.split("|")


def pay_table_columns(layout: Layout) -> LayoutColumns:
    return LayoutColumns(
        (*layout.key, *_source_columns(layout.columns), *layout.income, *layout.deductions), layout.optional
    )


def register_columns(layout: Layout) -> LayoutColumns:
    return LayoutColumns(
        (*layout.key, *_source_columns(layout.people.columns if layout.people else {})), layout.optional
    )


def sample_columns(header: Header) -> dict[str, list[str]]:
    """The filled cells of each named column, in the first rows."""
    rows = [row.cells for row in header.sample if len(row.filled) > 1 and row.cells != header.names]
    return {
        name: [cells[index] for cells in rows if index < len(cells) and cells[index]]
        for index, name in enumerate(header.names)
        if name
    }


def is_money(cells: Iterable[str]) -> bool:
    """Whether any is an amount with cents, other than zero."""
    return any(is_number(cell) and re.search(r"[1-9].*[.,](\d\d|[1-9])(e0|\))?$", cell) for cell in cells)


def _source_columns(facts: Mapping[str, Sequence[FactSource]]) -> Iterable[str]:
    return (name for cells in facts.values() for cell in cells for name in cell.column)
