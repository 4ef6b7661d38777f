"""The two branches, put together from the steps that each part of the package offers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path

import bi_pipeline
from bi_pipeline.files import digest, file_sha256
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.step import Step

PACKAGE = Path(bi_pipeline.__file__).parent


@dataclass(frozen=True)
class Branch:
    name: str
    steps: dict[str, Step]
    """In an order in which they can run."""
    profile: Callable[[InputFile, Home, Path], FileProfile]
    overlaps: Callable[[Sequence[ProfiledFile]], list[str]]
    reads_all_history: bool
    """Whether extracting a month reads the input of all earlier months too."""

    @cached_property
    def extraction(self) -> Step:
        return next(step for step in self.steps.values() if step.reads_inbox)

    @cached_property
    def table_steps(self) -> list[Step]:
        """The steps that must all be done before a month is published."""
        return [step for step in self.steps.values() if not step.is_report]

    @cached_property
    def reports(self) -> list[Step]:
        return [step for step in self.steps.values() if step.is_report]


def load_branch(home: Home, name: str) -> Branch:
    return _payroll(home) if name == "payroll" else _revenue(home)


def _payroll(home: Home) -> Branch:
    from bi_pipeline.payroll import extraction
    from bi_pipeline.payroll.audit import steps as audit
    from bi_pipeline.payroll.filter import steps as filtering
    from bi_pipeline.reports.audit import steps as report

    steps = [step for part in (extraction, filtering, audit, report) for step in part.steps(home)]
    return Branch(
        "payroll", _ordered(steps), extraction.profile, extraction.overlaps, reads_all_history=False
    )


def _revenue(home: Home) -> Branch:
    from bi_pipeline.reports.revenue import steps as report
    from bi_pipeline.revenue import extraction
    from bi_pipeline.revenue import steps as forecasting

    steps = [step for part in (extraction, forecasting, report) for step in part.steps(home)]
    return Branch("revenue", _ordered(steps), extraction.profile, extraction.overlaps, reads_all_history=True)


def _ordered(steps: list[Step]) -> dict[str, Step]:
    by_name = {step.name: step for step in steps}
    order = TopologicalSorter({step.name: (*step.needs, *step.earlier) for step in steps}).static_order()
    return {name: by_name[name] for name in order}


def code_version(step: Step) -> str:
    """A digest of what decides a step's result, whatever the month."""
    return digest(code_digest(step), step.settings, step.tables)


def code_digest(step: Step) -> str:
    return digest(_hash_source("."))


@cache
def _hash_source(part: str) -> list[str]:
    path = PACKAGE / part
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file_sha256(file) for file in files if not file.is_dir() and "__pycache__" not in file.parts]
