"""Making a step's result for a month, after whatever it reads, unless it is already there."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from bi_pipeline import __version__
from bi_pipeline.errors import InputError
from bi_pipeline.flow.branches import code_digest
from bi_pipeline.flow.plan import Plan
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.step import Step, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database, connect, cores, identifier
from bi_pipeline.warehouse.manifests import month_folder
from bi_pipeline.warehouse.parquet import scan, write_table
from bi_pipeline.warehouse.results import Check, Result, ResultStore


class CheckFailedError(InputError):
    def __init__(self, checks: list[Check]) -> None:
        super().__init__("\n".join(f"The check {check.name} failed: {check.detail}" for check in checks))
        self.checks = checks


class Builder:
    def __init__(
        self, home: Home, plan: Plan, progress: Callable[[str], None], workers: int | None = None
    ) -> None:
        self.home = home
        self.plan = plan
        self.progress = progress
        self.workers = workers or cores()
        self._built: dict[tuple[str, Month], Result] = {}
        self._unreadable: set[Month] = set()

    def shelf(self, name: str, month: Month) -> ResultStore:
        return ResultStore(month_folder(self.home, self.plan.branch.name, month) / name)

    def find(self, step: Step, month: Month) -> Result | None:
        return self.shelf(step.name, month).find(self.plan.fingerprint(step, month))

    def build(self, step: Step, month: Month, force: bool = False) -> Result:
        if not force and (step.name, month) in self._built:
            return self._built[step.name, month]
        self.plan.require_input(month)
        result = None if force else self.find(step, month)
        if result:
            os.utime(result.folder)  # In use again: pruning goes by this time.
        else:
            result = self._make(step, month, force)
        self._built[step.name, month] = result
        return result

    def _make(self, step: Step, month: Month, force: bool) -> Result:
        # Upstream comes first, so that no process waits for one lock while it holds another.
        views, inputs, notes = self._upstream(step, month)
        shelf, fingerprint = self.shelf(step.name, month), self.plan.fingerprint(step, month)
        with shelf.lock():
            if not force and (made_meanwhile := shelf.find(fingerprint)):
                return made_meanwhile
            self.progress(f"{month} {step.name}")
            started = time.perf_counter()
            memory = self.home.settings.run.memory_gib
            with (
                shelf.draft() as draft,
                shelf.draft() as scratch,
                connect(scratch / "spill", memory, self.workers) as db,
            ):
                outcome = self._run(step, month, db, views, scratch)
                result = Result(
                    draft,
                    tables=[
                        write_table(db, table, outcome.tables[table], month, draft / f"{table.name}.parquet")
                        for table in step.tables
                    ],
                    files=[file.rename(draft / file.name).name for file in outcome.files],
                    metadata=dict(outcome.metadata),
                    previews=dict(outcome.previews),
                    notes=[*notes, *outcome.notes],
                    checks=[Check(c.name, bool(c.passed), c.detail, c.blocking) for c in outcome.checks],
                    provenance={
                        "fingerprint": fingerprint,
                        "version": __version__,
                        "code": code_digest(step),
                        "settings": [step.settings, step.monthly_settings(month)],
                        "inputs": inputs,
                    },
                    seconds=time.perf_counter() - started,
                )
                return shelf.commit(result, fingerprint)

    def _run(
        self, step: Step, month: Month, db: Database, views: dict[str, str], scratch: Path
    ) -> StepOutput:
        for name, query in views.items():
            db.execute(f"CREATE VIEW {identifier(name)} AS {query}")
        files = self.plan.files(month) if step.reads_inbox else []
        try:
            outcome = step.run(StepContext(month, db, scratch, files, self.workers, self.progress))
        finally:
            for profiled in files:
                self.plan.inbox.confirm_unchanged(profiled.file)
        if failed := [check for check in outcome.checks if check.blocking and not check.passed]:
            raise CheckFailedError(failed)
        return outcome

    def _upstream(self, step: Step, month: Month) -> tuple[dict[str, str], dict[str, str], list[str]]:
        """The views that a step reads, the hashes of the files behind them, and notes on what is missing."""
        steps = self.plan.branch.steps
        views: dict[str, str] = {}
        read = []
        for name in step.needs:
            read.append(self.build(steps[name], month))
            views |= {table.name: scan([read[-1].path(table)]) for table in steps[name].tables}
        skipped = set()
        for name, window in step.earlier.items():
            usable = [*filter(self._is_readable, self.plan.earlier_months(window, month))]
            skipped |= self.plan.months.intersection(window(month)).difference(usable)
            results = [self.build(steps[name], earlier) for earlier in usable]
            read += results
            for table in steps[name].tables:
                paths = [result.path(table) for result in results]
                views[f"earlier_{table.name}"] = scan(paths) if paths else table.empty_query()
        inputs = {name: sha256 for result in read for name, sha256 in result.provenance["inputs"].items()}
        if step.reads_inbox:
            inputs = {profiled.file.name: profiled.file.sha256 for profiled in self.plan.files(month)}
        notes = [
            f"{earlier} was left out of the history: its input is unreadable." for earlier in sorted(skipped)
        ]
        return views, inputs, notes

    def _is_readable(self, month: Month) -> bool:
        """One bad month must not stop the months that look back at it."""
        if month not in self._unreadable:
            try:
                self.build(self.plan.branch.extraction, month)
            except InputError:
                self._unreadable.add(month)
        return month not in self._unreadable
