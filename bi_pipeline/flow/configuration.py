"""A home's settings, trails, law tables, registries and decisions, each read once."""

from functools import cached_property

from bi_pipeline.flow.readers import Reader, load_reader
from bi_pipeline.flow.registries import Registries, scan_registries
from bi_pipeline.home import Home
from bi_pipeline.payroll.audit.catalogue import load_audit
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.cases.monthly_tables import LogSnapshot
from bi_pipeline.payroll.rubrics import RubricTable, load_rubrics


class Configuration:
    """A run keeps one, so that its results and their fingerprints rest on the same files."""

    def __init__(self, home: Home) -> None:
        self.home = home
        self.settings = home.settings
        self.decisions = LogSnapshot(home.cases)
        self._readers: dict[str, Reader] = {}

    @cached_property
    def audit(self) -> Audit:
        return load_audit(self.home)

    @cached_property
    def rubrics(self) -> RubricTable:
        return load_rubrics(self.home)

    @cached_property
    def registries(self) -> Registries:
        return scan_registries(self.home)

    def reader(self, branch: str) -> Reader:
        if branch not in self._readers:
            self._readers[branch] = load_reader(self.home, branch)
        return self._readers[branch]
