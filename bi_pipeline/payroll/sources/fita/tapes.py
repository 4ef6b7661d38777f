"""The two tapes, of staff and of pensioners, and what a layout of either need not state."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bi_pipeline.errors import UserError
from bi_pipeline.payroll.sources.layout import FitaLayout

HEADER, PERSONAL, FUNCTIONAL, RUBRIC, TOTALS, TRAILER = b"012349"
DECEASED, DECEASED_TOTALS, DECEASED_OTHER = b"\x01\x02\x03"


@dataclass(frozen=True)
class Tape:
    header: re.Pattern[str]
    record_width: int
    type_position: int
    types: bytes
    """For each of the types 0 to 9, the part that such a record plays, named as on the tape of staff."""

    def written_type(self, part: int) -> int:
        return self.types.index(part)


STAFF = Tape(re.compile(r"0{18}.{12}\d{5}"), 764, 18, b"01234????9")
PENSIONERS = Tape(
    re.compile(r"0{25}.{12}\d{5}"),
    460,
    25,
    bytes(
        [
            *(HEADER, DECEASED, DECEASED_OTHER, PERSONAL, FUNCTIONAL),
            *(DECEASED_OTHER, DECEASED_TOTALS, RUBRIC, TOTALS, TRAILER),
        ]
    ),
)

# Fields that lie at a fixed distance from another and move with it: that field, the distance and the width.
_FOLLOWERS = {
    "grade": ("post", 6, 4),
    "function": ("entry_date", 16, 8),
    "function_exit": ("entry_date", 35, 8),
    "new_function": ("entry_date", 52, 8),
    "new_function_exit": ("entry_date", 71, 8),
    "retirement_kind": ("exit_date", 67, 5),
    "benefit_start": ("exit_date", 72, 8),
    "payment": ("death_date", -73, 1),
    "earned_month": ("amount", 102, 6),
}

_PENSIONER_FIELDS = (
    *("agency", "month", "person_id", "name", "cpf", "birth_date", "dependants", "exit_date"),
    *("deceased_id", "deceased_name", "deceased_cpf", "relationship", "pension_kind", "pension_nature"),
    *("benefit_start", "benefit_end", "share_numerator", "share_denominator"),
    *("kind", "rubric", "amount", "gross", "deductions", "stated_net", "person_count"),
)


def tape_of(fita: FitaLayout) -> Tape:
    return PENSIONERS if fita.pensioners else STAFF


def with_defaults(name: str, fita: FitaLayout) -> FitaLayout:
    """The layout with SIAPE's codes and every position."""
    siape, positions = _siape_codes(), fita.positions
    if not fita.pensioners:
        positions = {
            field: (max(positions[leader][0] + distance, 1), width)
            for field, (leader, distance, width) in _FOLLOWERS.items()
        } | positions
    elif missing := [field for field in _PENSIONER_FIELDS if field not in positions]:
        raise UserError(f'The layout {name} lacks {missing[0]}. Add it, or based_on = "fita-pensionistas".')
    codes = {
        field: siape.codes.get(field, {}) | fita.codes.get(field, {}) for field in siape.codes | fita.codes
    }
    return FitaLayout(
        pensioners=fita.pensioners,
        positions=positions,
        regimes=siape.regimes | fita.regimes,
        situations=siape.situations | fita.situations,
        codes=codes,
    )


@cache
def _siape_codes() -> FitaLayout:
    text = (Path(__file__).parent / "siape_codes.toml").read_text(encoding="utf-8")
    return FitaLayout.model_validate(tomllib.loads(text))
