"""How each branch reads its input files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.files import digest
from bi_pipeline.flow.code_version import module_version
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile


@dataclass(frozen=True)
class Reader:
    branch: str
    profile: Callable[[InputFile, Home, Path], FileProfile]
    overlaps: Callable[[Sequence[ProfiledFile]], list[str]]
    settings: dict[str, object]
    """The settings, layouts and rubric names that decide how a file is read."""
    reads_all_history: bool
    """Whether extracting a month reads the input of all earlier months too."""
    remember: Callable[[ProfiledFile, Home], list[str]] = lambda profiled, home: []
    """Saves the layout that was inferred for a file that is added, and returns notes."""

    @property
    def version(self) -> str:
        return digest(module_version(self.profile.__module__), self.settings)


def load_reader(home: Home, branch: str) -> Reader:
    return _payroll(home) if branch == "payroll" else _revenue(home)


def _payroll(home: Home) -> Reader:
    from bi_pipeline.payroll import extraction
    from bi_pipeline.payroll.forgotten import register_version
    from bi_pipeline.payroll.rubrics import load_rubrics
    from bi_pipeline.payroll.sources.catalogue import own_layouts

    settings: dict[str, object] = {
        "intake": home.settings.intake.model_dump(),
        "layouts": {
            name: each.model_dump_json(exclude_unset=True) for name, each in own_layouts(home).items()
        },
        "key changes": home.key.changes,
        "forgotten": register_version(home),
        "rubrics": [(rule.rubric, rule.kind, rule.item_class) for rule in load_rubrics(home).own],
    }
    return Reader(
        "payroll",
        extraction.profile,
        extraction.overlaps,
        settings,
        reads_all_history=False,
        remember=extraction.remember,
    )


def _revenue(home: Home) -> Reader:
    from bi_pipeline.revenue import extraction
    from bi_pipeline.revenue.sources.layout import revenue_layouts

    settings: dict[str, object] = {
        "intake": home.settings.intake.model_dump(),
        "layouts": {name: layout.model_dump() for name, layout in revenue_layouts(home).items()},
    }
    return Reader("revenue", extraction.profile, extraction.overlaps, settings, reads_all_history=True)
