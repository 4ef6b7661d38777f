"""The append-only log of auditors' decisions and repayments. Unlike the warehouse, it cannot be recomputed.

Each command adds one numbered file to `cases/`, by rename, and no file is ever opened for writing again.
So a crash records all of a command or none of it.
"""

import re
from collections.abc import Sequence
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
    workbook: str | None = None
    """The file that it was imported from."""


class RepaymentEntry(_BaseEntry):
    kind: Literal["repayment"] = "repayment"
    amount: Money


LogEntry: TypeAlias = DecisionEntry | RepaymentEntry

_ENTRY_ADAPTER: TypeAdapter[LogEntry] = TypeAdapter(Annotated[LogEntry, Field(discriminator="kind")])
_REMEDY = "Restore it from a backup: it holds auditors' decisions."


def read_log(folder: Path) -> list[LogEntry]:
    """Every entry, oldest first."""
    entries = []
    for number in range(1, _last_file_number(folder) + 1):
        path = _file_path(folder, number)
        try:
            lines = path.read_bytes().splitlines()
        except OSError as error:
            raise UserError(f"{path} cannot be read ({error.strerror}). {_REMEDY}") from None
        for line, text in enumerate(lines or [b""], start=1):
            try:
                entries.append(_ENTRY_ADAPTER.validate_json(text))
            except ValidationError:
                raise UserError(f"{path}, line {line} is damaged. {_REMEDY}") from None
    return entries


def append_to_log(folder: Path, entries: Sequence[LogEntry]) -> None:
    """Write the entries as one new file. The caller holds the home's `cases` lock."""
    if entries:
        text = "".join(entry.model_dump_json() + "\n" for entry in entries)
        write_text(_file_path(folder, _last_file_number(folder) + 1), text)


def latest_decisions(entries: Sequence[LogEntry]) -> dict[str, DecisionEntry]:
    """The most recent decision on each finding, by the finding's id."""
    return {entry.finding_id: entry for entry in entries if isinstance(entry, DecisionEntry)}


def _file_path(folder: Path, number: int) -> Path:
    return folder / f"{number:06d}.jsonl"


def _last_file_number(folder: Path) -> int:
    # iterdir raises on an unreadable folder, where glob would find it empty.
    names = [path.name for path in folder.iterdir()] if folder.exists() else []
    return max((int(name[:-6]) for name in names if re.fullmatch(r"[0-9]{6,}\.jsonl", name)), default=0)
