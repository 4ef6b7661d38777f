"""Counts a file's lines, so that read = loaded + skipped + rejected can be checked."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pydantic import BaseModel

from bi_pipeline.errors import InputError
from bi_pipeline.settings.intake import IntakeSettings

# More rejected rows than this mean that the file is being read with the wrong layout or options.
MAX_REJECTIONS_LISTED = 100_000
_MAX_IN_MESSAGE = 5


class RejectedRow(BaseModel, frozen=True):
    line: int
    reason: str
    month: str | None = None
    """A row of unknown month counts against every month of its file."""
    within: str = ""
    """The member or sheet, as it follows the file's name in a message."""


@dataclass(frozen=True)
class LineCounts:
    read: int = 0
    loaded: int = 0
    skipped: Mapping[str, int] = field(default_factory=dict)
    rejected: tuple[tuple[int, str], ...] = ()
    """Each rejected line with its reason."""

    @property
    def balanced(self) -> bool:
        return self.read == self.loaded + sum(self.skipped.values()) + len(self.rejected)

    @property
    def skip_reasons(self) -> str:
        return ", ".join(f"{reason}: {count:,}" for reason, count in sorted(self.skipped.items()))

    def __add__(self, other: "LineCounts") -> "LineCounts":
        skipped = dict(Counter(self.skipped) + Counter(other.skipped))
        return LineCounts(
            self.read + other.read, self.loaded + other.loaded, skipped, self.rejected + other.rejected
        )


def check_rejection_limit(label: str, rejected: Sequence[tuple[int, str]]) -> None:
    if len(rejected) > MAX_REJECTIONS_LISTED:
        line, reason = min(rejected)
        raise InputError(
            f"{label}: over {MAX_REJECTIONS_LISTED:,} rows cannot be read, "
            f"starting at line {line}: {reason}. Mend the file, or the layout that it is read with."
        )


def rejection_message(rows: Sequence[tuple[str, int, str]], limits: IntakeSettings) -> str | None:
    """An error message if `limits` allows fewer rejected rows. Each row is a file, a line and a reason."""
    if len(rows) <= limits.max_rejected_rows:
        return None
    lines = [f"{file}, line {line}: {reason}." for file, line, reason in rows[:_MAX_IN_MESSAGE]]
    if len(rows) > _MAX_IN_MESSAGE:
        lines.append(f"That is {_MAX_IN_MESSAGE} of {len(rows):,} rejected rows.")
    lines.append(
        f"Mend the file, or set intake.max_rejected_rows to {len(rows)} in settings.toml to go on without "
        f"{'that row' if len(rows) == 1 else 'those rows'}."
    )
    return "\n".join(lines)
