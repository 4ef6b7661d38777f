"""The columns that a layout names, and which of them a table has."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bi_pipeline.intake.header import Header, find_header
from bi_pipeline.intake.names import fold, without_marks
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.stacked_header import find_stacked_header
from bi_pipeline.payroll.sources.layout import FactSource, Layout


@dataclass(frozen=True)
class LayoutColumns:
    named: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def all_spellings(self) -> list[str]:
        return [spelling for name in self.named for spelling in spellings(name)]

    def find_header(self, preview: Preview) -> Header | None:
        """The header that has these columns, on one row or over several."""
        plain = find_header(preview, self.all_present)
        if plain and all(plain.keys) and len(set(plain.keys)) == len(plain.keys):
            return plain
        stacked = find_stacked_header(preview)
        if stacked and self.all_present((stacked := self._respelt(stacked)).keys):
            return stacked
        if plain is None:
            return None
        return replace(
            plain,
            names=tuple(
                name or f"column {n}" * _is_used(plain, n - 1) for n, name in enumerate(plain.names, 1)
            ),
        )

    def _respelt(self, header: Header) -> Header:
        """With the layout's spelling of each name: with its footnote marks, or after its heading."""
        named = {fold(without_marks(spelling)): spelling for spelling in self.all_spellings}
        names = []
        for number, (name, headings) in enumerate(zip(header.names, header.headings, strict=True), start=1):
            paths = (" ".join((*headings[start:], name)) for start in range(len(headings) + 1))
            names.append(
                next((named[key] for key in map(fold, (*paths, f"column {number}")) if key in named), name)
            )
        return replace(header, names=tuple(names))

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
        (*layout.key, *_source_columns(layout.columns), *layout.income, *layout.deductions, *layout.memos),
        layout.optional,
    )


def register_columns(layout: Layout) -> LayoutColumns:
    return LayoutColumns(
        (*layout.key, *_source_columns(layout.people.columns if layout.people else {})), layout.optional
    )


def _is_used(header: Header, column: int) -> bool:
    return any(row.cell(column) for row in header.sample)


def _source_columns(facts: Mapping[str, Sequence[FactSource]]) -> Iterable[str]:
    return (name for cells in facts.values() for cell in cells for name in cell.column)
