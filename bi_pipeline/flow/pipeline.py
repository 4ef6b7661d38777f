"""One branch of one home, with its inbox scanned."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

import duckdb

from bi_pipeline.errors import UserError
from bi_pipeline.flow.branches import Branch, Step
from bi_pipeline.flow.builder import Builder, Compute
from bi_pipeline.flow.delivery import deliver, is_delivered
from bi_pipeline.flow.faults import explain
from bi_pipeline.flow.history import why_poorer
from bi_pipeline.flow.inbox import scan_inbox
from bi_pipeline.flow.inbox_files import input_paths
from bi_pipeline.flow.plan import Plan
from bi_pipeline.flow.profiles import prune_profiles
from bi_pipeline.flow.publishing import publish, record_failure, record_refusals
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.catalog import refresh_catalog
from bi_pipeline.warehouse.manifests import branch_folder, manifest_paths
from bi_pipeline.warehouse.pruning import prune
from bi_pipeline.warehouse.results import Result


def silent(message: str) -> None:
    """Discards a progress message."""


def used_branches(home: Home) -> list[str]:
    """The branches that have input, a published month or a failure."""
    stored = {path.parents[1].name for path in manifest_paths(home)}
    return [branch for branch in BRANCHES if branch in stored or input_paths(home.inbox(branch))]


class Pipeline:
    """It scans the inbox once, when it is made, so every step of a run works from the same files."""

    def __init__(
        self,
        home: Home,
        branch: Branch,
        *,
        options: Mapping[str, object] | None = None,
        progress: Callable[[str], None] = silent,
        workers: int | None = None,
    ) -> None:
        self.home = home.create()
        self.branch = branch
        self.options = dict(options or {})
        """The run options by which `home` differs from settings.toml."""
        self.plan = Plan(branch, scan_inbox(home, branch.reader, progress))
        self.builder = Builder(home, self.plan, progress, workers)

    def materialize(self, step: Step, month: Month, compute: Compute, force: bool = False) -> Result:
        """Bring one step up to date, and copy its files to `reports/` if it is a report."""
        with self.recording_failure(step, month):
            self.plan.require_readable(month)
            result = self.builder.build(step, month, compute, force)
            if step in self.branch.reports:
                deliver(self.home, month, result)
            return result

    def publish(self, month: Month) -> None:
        if reason := why_poorer(self.builder, month):
            raise UserError(f"{month} is not published again. {reason}")
        with self.recording_failure(self.branch.publication, month):
            publish(self.builder, month, self.options)

    def has_reports(self, month: Month) -> bool:
        found = (self.builder.find(step, month) for step in self.branch.reports)
        return all(report and is_delivered(self.home, month, report) for report in found)

    def summary(self, month: Month) -> tuple[str, list[str]]:
        """A finished month in a line, and the notes and failed checks that its user should read."""
        if month not in self.plan.months:
            return "no input; its failure is cleared", []
        steps = [*self.branch.table_steps, *self.branch.reports]
        results = [result for step in steps if (result := self.builder.find(step, month))]
        failed = [check.detail for result in results for check in result.checks if not check.passed]
        notes = [note for result in results for note in result.notes]
        headlines = [str(result.metadata["headline"]) for result in results if "headline" in result.metadata]
        return "; ".join(headlines) or "done", list(dict.fromkeys([*notes, *failed]))

    def tidy(self) -> None:
        """Mend whatever a crash or a move left undone, and delete what is no longer needed."""
        record_refusals(self.home, self.branch.name, self.plan.inbox)
        refresh_catalog(self.home)
        prune_profiles(self.home, self.branch.reader, self.plan.inbox.files)
        for folder in branch_folder(self.home, self.branch.name).glob("*/"):
            prune(self.home, folder)

    @contextmanager
    def recording_failure(self, step: Step, month: Month) -> Iterator[None]:
        """Store an error beside the month, for `status`, and raise it in a user's terms."""
        try:
            yield
        except Exception as error:
            explained = explain(error)
            unexpected = f"{step.name} failed with {type(error).__name__}; see the run in the UI."
            # On a full disk even this may fail, and the first error is the one to tell.
            with suppress(OSError, duckdb.Error):
                record_failure(self.builder, step, month, error, str(explained or unexpected))
            if explained and explained is not error:
                raise explained from None
            raise
