"""What came of each workbook in `inbox/decisions/`. The reports show it; the decisions are in the log."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, TypeAdapter, ValidationError

from bi_pipeline.files import write_text

FILE = "imports.json"


class ImportOutcome(BaseModel, frozen=True):
    workbook: str
    """Its path inside `inbox/decisions/`."""
    signature: list[int]
    sha256: str
    at: AwareDatetime
    by: str
    month: str
    """The first month whose report shows it."""
    recorded: int = 0
    refused: bool = False
    problems: list[str] = []
    """Why it was refused, or else its conflicts, in the home's language."""

    @property
    def summary(self) -> str:
        """A line that names nobody, and so not the file either: people name files after people."""
        if self.refused:
            return "A workbook in inbox/decisions was refused, and nothing in it was recorded."
        conflicts = f"; conflicts, which changed nothing: {len(self.problems):,}" if self.problems else ""
        return f"Imported a workbook from inbox/decisions. Entries recorded: {self.recorded:,}{conflicts}."


_OUTCOMES = TypeAdapter(list[ImportOutcome])


def read_outcomes(folder: Path) -> list[ImportOutcome]:
    """A damaged file counts as empty, since importing a workbook again changes nothing."""
    try:
        return _OUTCOMES.validate_json((folder / FILE).read_bytes())
    except (FileNotFoundError, ValidationError):
        return []


def write_outcomes(folder: Path, outcomes: Sequence[ImportOutcome]) -> None:
    write_text(folder / FILE, _OUTCOMES.dump_json(list(outcomes)).decode())
