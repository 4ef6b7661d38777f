"""A branch as the fingerprints see it: its steps, and all that decides each one's result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter

from bi_pipeline.files import digest
from bi_pipeline.flow.readers import Reader
from bi_pipeline.month import Month
from bi_pipeline.step import Window
from bi_pipeline.warehouse.parquet import schema_digest
from bi_pipeline.warehouse.schema import Table


@dataclass(frozen=True)
class Step:
    """One built-in asset under one home's settings. It is made from the asset's decorator."""

    name: str
    code: str
    tables: tuple[Table, ...] = ()
    needs: tuple[str, ...] = ()
    """The steps of the same month that it reads."""
    earlier: Mapping[str, Window] = field(default_factory=dict)
    """The steps that it reads for earlier months. Months with no usable input are left out."""
    settings: object = None
    """Everything else that decides the result, as values that JSON can hold."""
    monthly_settings: Callable[[Month], object] = lambda month: None
    """The part of that which differs by month, so that a change makes only its own months stale."""

    @cached_property
    def code_version(self) -> str:
        """A digest of what decides the result, whatever the month."""
        return digest(self.code, self.settings, [(table.name, schema_digest(table)) for table in self.tables])


class Branch:
    def __init__(self, reader: Reader, steps: Iterable[Step]) -> None:
        by_name = {step.name: step for step in steps}
        order = TopologicalSorter({name: (*step.needs, *step.earlier) for name, step in by_name.items()})
        self.name = reader.branch
        self.reader = reader
        self.steps = {name: by_name[name] for name in order.static_order()}
        """In an order in which they can run."""
        [self.extraction] = [step for step in self.steps.values() if not step.needs]
        self.publication = self.steps[f"{self.name}_published"]
        self.table_steps = [step for step in self.steps.values() if step.tables]
        self.reports = [step for step in self.steps.values() if self.publication.name in step.needs]

    def with_ancestors(self, names: Iterable[str]) -> list[Step]:
        """These steps and all that they need in the same month, in order."""
        wanted = set(names)
        for step in reversed(self.steps.values()):
            if step.name in wanted:
                wanted.update(step.needs)
        return [step for step in self.steps.values() if step.name in wanted]
