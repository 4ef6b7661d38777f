"""Fingerprints: what each result would be made from, worked out without making it."""

from collections.abc import Callable
from functools import cached_property

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.flow.branches import Branch, Step
from bi_pipeline.flow.inbox import Inbox, RefusedFile
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.month import Month
from bi_pipeline.step import Window


class Plan:
    """A branch's fingerprints, for the inbox as it was at one moment."""

    def __init__(self, branch: Branch, inbox: Inbox) -> None:
        self.branch = branch
        self.inbox = inbox
        self._fingerprints: dict[tuple[str, Month], str] = {}
        self._read: dict[tuple[str, Month], set[Month]] = {}

    @cached_property
    def months(self) -> set[Month]:
        return set(self.inbox.months())

    def files(self, month: Month) -> list[ProfiledFile]:
        return [file for file in self.inbox.files if any(map(self._bears_on(month), file.profile.months))]

    def refused(self, month: Month) -> list[RefusedFile]:
        return [file for file in self.inbox.refused if any(map(self._bears_on(month), file.months))]

    def require_readable(self, month: Month) -> None:
        if refused := self.refused(month):
            raise InputError("\n".join(str(file.error) for file in refused))

    def earlier_months(self, window: Window, month: Month) -> list[Month]:
        return [earlier for earlier in window(month) if earlier in self.months and not self.refused(earlier)]

    def fingerprint(self, step: Step, month: Month) -> str:
        key = (step.name, month)
        if key not in self._fingerprints:
            self._fingerprints[key] = digest(
                key,
                step.code_version,
                step.monthly_settings(month),
                self._content(month) if step is self.branch.extraction else None,
                [self.fingerprint(*pair) for pair in self._upstream(step, month)],
            )
        return self._fingerprints[key]

    def month_fingerprint(self, month: Month) -> str:
        return digest(sorted(self.fingerprint(step, month) for step in self.branch.table_steps))

    def inbox_version(self, month: Month) -> str:
        """A digest of the input that the month's extraction reads."""
        return digest(self._content(month), [str(file.error) for file in self.refused(month)])

    def reading_fingerprint(self, month: Month) -> str:
        """All that decides whether the month's input can be read."""
        return digest(self.fingerprint(self.branch.extraction, month), self.inbox_version(month))

    def input_fingerprint(self, month: Month) -> str:
        """The input that a month's tables and reports are made from, apart from the code and the settings."""
        read = sorted(each for each in self.months_read(month) if each == month or not self.refused(each))
        return digest([(held, self._content(held), bool(self.refused(held))) for held in read])

    def months_read(self, month: Month) -> set[Month]:
        """The month and the earlier ones that it looks back at, with those whose files are refused."""
        return set().union(*(self._months_read(step, month) for step in self.branch.steps.values()))

    def _months_read(self, step: Step, month: Month) -> set[Month]:
        key = (step.name, month)
        if key not in self._read:
            upstream = [self._months_read(*pair) for pair in self._upstream(step, month)]
            windows = [self.months.intersection(window(month)) for window in step.earlier.values()]
            self._read[key] = {month}.union(*upstream, *windows)
        return self._read[key]

    def _upstream(self, step: Step, month: Month) -> list[tuple[Step, Month]]:
        steps = self.branch.steps
        return [(steps[name], month) for name in step.needs] + [
            (steps[name], earlier)
            for name, window in step.earlier.items()
            for earlier in self.earlier_months(window, month)
        ]

    def _bears_on(self, month: Month) -> Callable[[Month], bool]:
        return month.__ge__ if self.branch.reader.reads_all_history else month.__eq__

    def _content(self, month: Month) -> list[object]:
        """Only the rows that the month reads count, so months added to a file leave earlier ones alone."""
        bears = self._bears_on(month)
        return [
            (
                profiled.file.name,
                profiled.file.options.model_dump(exclude_none=True),
                [value for held, value in sorted(profiled.profile.months.items()) if bears(held)],
            )
            for profiled in self.files(month)
        ]
