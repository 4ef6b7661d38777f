"""Computing and storing one step's result for one month, from results that are already there."""

import time
from collections.abc import Callable
from pathlib import Path

from bi_pipeline import __version__
from bi_pipeline.errors import InputError, UserError
from bi_pipeline.flow.branches import Step
from bi_pipeline.flow.plan import Plan
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.step import StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, connect, cores, identifier
from bi_pipeline.warehouse.manifests import FAILURE, PUBLISHED, Manifest, month_folder
from bi_pipeline.warehouse.parquet import scan, write_table
from bi_pipeline.warehouse.results import Check, Result, ResultStore

Compute = Callable[[StepContext], StepOutput]


class CheckFailedError(InputError):
    def __init__(self, checks: list[Check]) -> None:
        super().__init__("\n".join(f"The check {check.name} failed: {check.detail}" for check in checks))
        self.checks = checks


class Builder:
    """It never builds a step's inputs. The caller materialises the `missing` ones first."""

    def __init__(
        self, home: Home, plan: Plan, progress: Callable[[str], None], workers: int | None = None
    ) -> None:
        self.home = home
        self.plan = plan
        self.progress = progress
        self.workers = workers or cores()
        self._found: dict[tuple[str, Month], Result] = {}

    def folder(self, month: Month) -> Path:
        return month_folder(self.home, self.plan.branch.name, month)

    def store(self, step: Step, month: Month) -> ResultStore:
        return ResultStore(self.folder(month) / step.name)

    def find(self, step: Step, month: Month) -> Result | None:
        """The stored result that is right for the present inbox, settings and code."""
        key = (step.name, month)
        if key not in self._found and (
            found := self.store(step, month).find(self.plan.fingerprint(step, month))
        ):
            self._found[key] = found
        return self._found.get(key)

    def require(self, step: Step, month: Month) -> Result:
        if result := self.find(step, month):
            return result
        raise UserError(
            f"The input or settings of {step.name} for {month} changed during the run. Run again."
        )

    def is_materialized(self, step: Step, month: Month) -> bool:
        """Whether the step's last materialisation is the right one."""
        if step is self.plan.branch.publication:
            published = Manifest.load(self.folder(month) / PUBLISHED)
            return published is not None and published.fingerprint == self.plan.month_fingerprint(month)
        latest = self.store(step, month).latest_name() or ""
        return latest.startswith(self.plan.fingerprint(step, month)) and bool(self.find(step, month))

    def is_unreadable(self, month: Month) -> bool:
        """Whether extracting the month's present input was tried and failed."""
        failure = Manifest.load(self.folder(month) / FAILURE)
        return failure is not None and failure.unreadable == self.plan.reading_fingerprint(month)

    def inputs(self, step: Step, month: Month) -> dict[Month, set[str]]:
        """The steps that must be materialised before this one: those of its month, then the oldest first."""
        branch = self.plan.branch
        needs = [each.name for each in branch.table_steps] if step is branch.publication else step.needs
        earlier: dict[Month, set[str]] = {}
        for name in step.earlier:
            for each in self._readable_months(step, name, month):
                earlier.setdefault(each, set()).add(name)
        return {month: set(needs), **dict(sorted(earlier.items()))}

    def missing(self, names: set[str], month: Month) -> list[str]:
        """The steps to materialise, ancestors included, before these can be read."""
        branch = self.plan.branch
        if names and self.plan.refused(month):
            return [branch.extraction.name]  # Which fails, and so takes the blame for its file.
        if all(self.is_materialized(branch.steps[name], month) for name in names):
            return []
        return [step.name for step in branch.with_ancestors(names) if not self.is_materialized(step, month)]

    def build(self, step: Step, month: Month, compute: Compute, force: bool = False) -> Result:
        """The step's result, which is computed only if none with its fingerprint is stored."""
        store, fingerprint = self.store(step, month), self.plan.fingerprint(step, month)
        with store.lock():
            result = (None if force else store.find(fingerprint)) or self._compute(step, month, compute)
            store.set_latest(result)
        self._found[step.name, month] = result
        return result

    def _compute(self, step: Step, month: Month, compute: Compute) -> Result:
        self.progress(f"{month} {step.name}")
        views, inputs, notes = self._views(step, month)
        store, fingerprint = self.store(step, month), self.plan.fingerprint(step, month)
        started = time.perf_counter()
        with (
            store.draft() as draft,
            store.draft() as scratch,
            connect(scratch / "spill", self.home.settings.run.memory_gib, self.workers) as db,
        ):
            for name, query in views.items():
                db.execute(f"CREATE VIEW {identifier(name)} AS {query}")
            output = self._call(compute, step, month, db, scratch)
            result = Result(
                draft,
                tables=[
                    write_table(db, table, output.tables[table], month, draft / f"{table.name}.parquet")
                    for table in step.tables
                ],
                files=[file.rename(draft / file.name).name for file in output.files],
                metadata=dict(output.metadata),
                previews=dict(output.previews),
                notes=[*notes, *output.notes],
                checks=[Check(c.name, bool(c.passed), c.detail, c.blocking) for c in output.checks],
                provenance={
                    "fingerprint": fingerprint,
                    "version": __version__,
                    "code": step.code,
                    "settings": [step.settings, step.monthly_settings(month)],
                    "inputs": inputs,
                },
                seconds=time.perf_counter() - started,
            )
            return store.commit(result, fingerprint)

    def _call(self, compute: Compute, step: Step, month: Month, db: Database, scratch: Path) -> StepOutput:
        files = self.plan.files(month) if step is self.plan.branch.extraction else []
        try:
            output = compute(StepContext(month, db, scratch, files, self.workers, self.progress))
        finally:
            for profiled in files:
                self.plan.inbox.confirm_unchanged(profiled.file)
        if failed := [check for check in output.checks if check.blocking and not check.passed]:
            raise CheckFailedError(failed)
        return output

    def _views(self, step: Step, month: Month) -> tuple[dict[str, str], dict[str, str], list[str]]:
        """The views that a step reads, the hashes of the files behind them, and notes on what is missing."""
        steps = self.plan.branch.steps
        views: dict[str, str] = {}
        read = []
        for other in (steps[name] for name in step.needs if steps[name].tables):
            read.append(self.require(other, month))
            views |= {table.name: scan([read[-1].path(table)]) for table in other.tables}
        skipped = set()
        for name, window in step.earlier.items():
            months = self._readable_months(step, name, month)
            skipped |= self.plan.months.intersection(window(month)).difference(months)
            results = [self.require(steps[name], earlier) for earlier in months]
            read += results
            for table in steps[name].tables:
                paths = [result.path(table) for result in results]
                views[f"earlier_{table.name}"] = scan(paths) if paths else table.empty_query()
        inputs = {name: sha256 for result in read for name, sha256 in result.provenance["inputs"].items()}
        if step is self.plan.branch.extraction:
            inputs = {profiled.file.name: profiled.file.sha256 for profiled in self.plan.files(month)}
        notes = [f"{each} was left out of the history: its input is unreadable." for each in sorted(skipped)]
        return views, inputs, notes

    def _readable_months(self, step: Step, name: str, month: Month) -> list[Month]:
        """One bad month must not stop the months that look back at it."""
        months = self.plan.earlier_months(step.earlier[name], month)
        return [earlier for earlier in months if not self.is_unreadable(earlier)]
