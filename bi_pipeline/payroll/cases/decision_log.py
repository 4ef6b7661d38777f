"""The append-only log of auditors' decisions and repayments. Unlike the warehouse, it cannot be recomputed.

Each command adds one numbered file to `cases/`, by rename, so a crash records all of a command or none of
it. Only forgetting a person ever rewrites a file.
"""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from bi_pipeline.errors import UserError
from bi_pipeline.files import write_text
from bi_pipeline.payroll.cases.words import Decision

Money = Annotated[Decimal, Field(max_digits=18, decimal_places=2)]


class _BaseEntry(BaseModel):
    model_config = ConfigDict(frozen=True)

    at: AwareDatetime
    by: str
    case_id: str
    month: str = Field(pattern=r"^[0-9]{4}-(0[1-9]|1[0-2])$")
    """The first month to which the entry applies."""
    note: str = ""
    workbook: str | None = None
    """The file that it was imported from."""
    version: str | None = None
    """What the workbook's row had shown its author. It tells a row that comes again from a new one."""
    override: bool = False
    """Whether its author chose to override what they had not seen."""


class DecisionEntry(_BaseEntry):
    """A decision on a finding. It copies the finding's details, since a corrected file may remove it."""

    kind: Literal["decision"] = "decision"
    decision: Decision
    owed: Money = Decimal(0)
    finding_id: str
    trail: str
    agency: str | None
    person_key: str | None
    facts: str
    amount_at_stake: Money


class RepaymentEntry(_BaseEntry):
    kind: Literal["repayment"] = "repayment"
    amount: Money


class AssignmentEntry(_BaseEntry):
    """Who is to answer for a case, and by when. It replaces the case's earlier assignment."""

    kind: Literal["assignment"] = "assignment"
    owner: str | None
    due: date | None


class RestitutionEntry(_BaseEntry):
    """What a payroll had deducted towards a case, kept when that payroll was removed from the home."""

    kind: Literal["restitution"] = "restitution"
    agency: str | None
    person_key: str
    amount: Money


LogEntry: TypeAlias = DecisionEntry | RepaymentEntry | AssignmentEntry | RestitutionEntry

_ENTRY_ADAPTER: TypeAdapter[LogEntry] = TypeAdapter(Annotated[LogEntry, Field(discriminator="kind")])
_REMEDY = "Restore it from a backup: it holds auditors' decisions."


def read_log(folder: Path) -> list[LogEntry]:
    """Every entry, oldest first."""
    return [entry for path in _file_paths(folder) for entry in _read_file(path)]


def append_to_log(folder: Path, entries: Sequence[LogEntry]) -> None:
    """Write the entries as one new file. The caller holds the home's `cases` lock."""
    if entries:
        _write_file(_file_path(folder, _last_file_number(folder) + 1), entries)


def rewrite_log(folder: Path, change: Callable[[LogEntry], LogEntry]) -> None:
    """Replace each entry with `change(entry)`, in its place. The caller holds the home's `cases` lock."""
    for path in _file_paths(folder):
        entries = _read_file(path)
        if (changed := [*map(change, entries)]) != entries:
            _write_file(path, changed)


def timestamp() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def latest_decisions(entries: Sequence[LogEntry]) -> dict[str, DecisionEntry]:
    """The most recent decision on each finding, by the finding's id."""
    return {entry.finding_id: entry for entry in entries if isinstance(entry, DecisionEntry)}


def decision_changes(entries: Sequence[LogEntry]) -> dict[str, list[DecisionEntry]]:
    """By finding, the entries that changed its decision, and did not merely repeat it or add a note."""

    def outcome(entry: DecisionEntry) -> tuple[object, ...]:
        return entry.decision, entry.owed, entry.facts if entry.decision == "dismissed" else None

    changes: dict[str, list[DecisionEntry]] = {}
    for entry in entries:
        if isinstance(entry, DecisionEntry):
            earlier = changes.setdefault(entry.finding_id, [])
            if outcome(entry) != (outcome(earlier[-1]) if earlier else ("open", 0, None)):
                earlier.append(entry)
    return changes


def latest_assignments(entries: Sequence[LogEntry]) -> dict[str, AssignmentEntry]:
    """The most recent assignment of each case, by the case's id."""
    return {entry.case_id: entry for entry in entries if isinstance(entry, AssignmentEntry)}


def _read_file(path: Path) -> list[LogEntry]:
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise UserError(f"{path} cannot be read ({error.strerror}). {_REMEDY}") from None
    entries = []
    for line, text in enumerate(lines or [b""], start=1):
        try:
            entries.append(_ENTRY_ADAPTER.validate_json(text))
        except ValidationError:
            raise UserError(f"{path}, line {line} is damaged. {_REMEDY}") from None
    return entries


def _write_file(path: Path, entries: Sequence[LogEntry]) -> None:
    write_text(path, "".join(entry.model_dump_json() + "\n" for entry in entries))


def _file_paths(folder: Path) -> list[Path]:
    return [_file_path(folder, number) for number in range(1, _last_file_number(folder) + 1)]


def _file_path(folder: Path, number: int) -> Path:
    return folder / f"{number:06d}.jsonl"


def _last_file_number(folder: Path) -> int:
    # iterdir raises on an unreadable folder, where glob would find it empty.
    names = [path.name for path in folder.iterdir()] if folder.exists() else []
    return max((int(name[:-6]) for name in names if re.fullmatch(r"[0-9]{6,}\.jsonl", name)), default=0)
