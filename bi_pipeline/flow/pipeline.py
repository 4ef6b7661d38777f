"""One branch of one home, ready to run: the flow's front door."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import duckdb

from bi_pipeline.flow.branches import load_branch
from bi_pipeline.flow.builder import Builder
from bi_pipeline.flow.delivery import deliver, is_delivered
from bi_pipeline.flow.faults import explain
from bi_pipeline.flow.inbox import input_paths, scan_inbox
from bi_pipeline.flow.plan import NoInputError, Plan
from bi_pipeline.flow.profiles import prune_profiles
from bi_pipeline.flow.publishing import publish, record_failure, record_refusals
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month
from bi_pipeline.step import Step
from bi_pipeline.warehouse.catalog import refresh_catalog
from bi_pipeline.warehouse.manifests import branch_folder
from bi_pipeline.warehouse.pruning import prune
from bi_pipeline.warehouse.results import Result


def silent(message: str) -> None:
    """Progress that nobody is watching."""


class Pipeline:
    """It looks at the inbox once, when it is made, so every step of a run works from the same files."""

    def __init__(
        self,
        home: Home,
        branch: str,
        *,
        options: Mapping[str, object] | None = None,
        progress: Callable[[str], None] = silent,
        workers: int | None = None,
    ) -> None:
        self.options = dict(options or {})
        self.home = home.create().with_options(self.options)
        self.branch = load_branch(self.home, branch)
        self.plan = Plan(self.branch, scan_inbox(self.home, self.branch, progress))
        self.builder = Builder(self.home, self.plan, progress, workers)

    def materialize(self, name: str, month: Month, force: bool = False) -> Result:
        """Bring one step up to date. The step that completes a month publishes it."""
        step = self.branch.steps[name]
        try:
            return self._report(step, month, force) if step.is_report else self._tables(step, month, force)
        except NoInputError:
            raise
        except Exception as error:
            explained = explain(error)
            message = str(explained or f"{name} failed with {type(error).__name__}; see the run in the UI.")
            # On a full disk even this may fail, and the first error is the one to tell.
            with suppress(OSError, duckdb.Error):
                record_failure(self.builder, month, error, message)
            if explained and explained is not error:
                raise explained from None
            raise

    def run(self, month: Month, force: bool = False) -> dict[str, Result]:
        """Every step of a month, without Dagster."""
        return {name: self.materialize(name, month, force) for name in self.branch.steps}

    def has_reports(self, month: Month) -> bool:
        found = (self.builder.find(step, month) for step in self.branch.reports)
        return all(report and is_delivered(self.home, month, report) for report in found)

    def summary(self, month: Month) -> tuple[str, list[str]]:
        """A finished month in a line, and the notes and failed checks that its user should read."""
        results = [
            result for step in self.branch.steps.values() if (result := self.builder.find(step, month))
        ]
        failed = [check.detail for result in results for check in result.checks if not check.passed]
        notes = [note for result in results for note in result.notes]
        headlines = [str(result.metadata["headline"]) for result in results if "headline" in result.metadata]
        return "; ".join(headlines) or "done", list(dict.fromkeys([*notes, *failed]))

    def tidy(self) -> None:
        """Mend whatever a crash or a move left undone, and delete what is no longer needed."""
        record_refusals(self.home, self.branch.name, self.plan.inbox)
        refresh_catalog(self.home)
        prune_profiles(self.home, self.branch, self.plan.inbox.files)
        for folder in branch_folder(self.home, self.branch.name).glob("*/"):
            prune(self.home, folder)

    def _tables(self, step: Step, month: Month, force: bool) -> Result:
        result = self.builder.build(step, month, force)
        if not any(step.name in other.needs for other in self.branch.table_steps):
            publish(self.builder, month, self.options)
        return result

    def _report(self, step: Step, month: Month, force: bool) -> Result:
        for other in self.branch.table_steps:
            self.builder.build(other, month)
        publish(self.builder, month, self.options)
        report = self.builder.build(step, month, force)
        deliver(self.home, month, report)
        return report


def open_pipelines(
    home: Home, only: str | None = None, progress: Callable[[str], None] = silent
) -> list[Pipeline]:
    """The branches that the home uses, each tidied."""
    used = [
        branch
        for branch in BRANCHES
        if only in (None, branch)
        and (input_paths(home.inbox(branch)) or branch_folder(home, branch).exists())
    ]
    pipelines = [Pipeline(home, branch, progress=progress) for branch in used]
    for pipeline in pipelines:
        pipeline.tidy()
    return pipelines
