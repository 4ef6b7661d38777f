"""Parses a block of a fita's records into payslips and items, and checks them against their totals."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.payroll.sources.base import PART_OF_REJECTED
from bi_pipeline.payroll.sources.fita.lines import (
    PERSONAL,
    Ints,
    Lines,
    Mask,
    is_empty,
    parse_dates,
    parse_integers,
    parse_strings,
)
from bi_pipeline.payroll.sources.layout import FitaLayout

HEADER, FUNCTIONAL, RUBRIC, TOTALS, TRAILER = b"02349"
KINDS = {1: "income", 2: "deduction", 3: "memo"}
KIND_FACTOR = 10**9
"""A `rubric_number` is the rubric's kind times this, plus its code."""

_FUNCTIONAL_DATES = ("entry_date", "exit_date", "death_date")


@dataclass(frozen=True)
class ParsedBlock:
    payslips: pa.Table
    items: pa.Table
    rejected: list[tuple[int, str]]
    skipped: Counter[str]


def count_bad_dates(functional: Lines, fita: FitaLayout) -> tuple[int, int]:
    """The number of invalid dates, then of invalid or empty ones, under this layout's offsets."""
    read = [parse_dates(functional.field(fita.positions[name])) for name in _FUNCTIONAL_DATES]
    return sum(int((~good).sum()) for _, good in read), sum(int(np.isnat(days).sum()) for days, _ in read)


def parse_block(lines: Lines, fita: FitaLayout) -> ParsedBlock:
    """`lines` holds whole people, and may hold headers, trailers and blank lines between them."""
    is_record = (lines.types >= PERSONAL) & (lines.types <= TOTALS)
    is_header_or_trailer = (lines.types == HEADER) | (lines.types == TRAILER)
    skipped = Counter({"header or trailer": int(is_header_or_trailer.sum())})
    rejected = []
    for row in np.flatnonzero(~is_record & ~is_header_or_trailer):
        if lines.text(row).strip(" \t\0\x1a"):
            rejected.append((int(lines.numbers[row]), "position 18 holds no record type"))
        else:
            skipped[SkipReason.BLANK.value] += 1
    is_early = is_record & (np.cumsum(lines.types == PERSONAL) == 0)
    rejected += [(int(line), "no personal record comes before this one") for line in lines.numbers[is_early]]

    people = _PersonRecords(lines.select(is_record & ~is_early), fita)
    payslips, items = people.payslips(), people.items()
    rejected += people.rejections.values()
    is_loaded = people.is_paid & people.is_valid
    skipped["person without pay"] = int(people.line_counts[~people.is_paid & people.is_valid].sum())
    skipped[PART_OF_REJECTED] = int(people.line_counts[~people.is_valid].sum()) - len(people.rejections)
    if not is_loaded.all():
        payslips, items = payslips.filter(is_loaded), items.filter(is_loaded[people.owners(RUBRIC)])
    return ParsedBlock(payslips, items, rejected, skipped)


def _decode_negative_net(stated: Ints, computed: Ints) -> Ints:
    """Accepts a negative net whose sign letter replaces or follows the last digit without encoding it."""
    without_letter = -stated // 10
    agrees = (stated < 0) & ((without_letter == -computed) | (without_letter == -computed // 10))
    return np.where(agrees & (computed < 0), computed, stated)


class _PersonRecords:
    """Groups each personal record with the records that follow it. A bad field rejects that person."""

    def __init__(self, lines: Lines, fita: FitaLayout) -> None:
        self._positions = fita.positions
        self._lines = lines
        self._owners = np.cumsum(lines.types == PERSONAL) - 1
        self._rows = {
            kind: np.flatnonzero(lines.types == kind) for kind in (PERSONAL, FUNCTIONAL, RUBRIC, TOTALS)
        }
        self._records = {kind: lines.select(rows) for kind, rows in self._rows.items()}
        self._count = len(self._rows[PERSONAL])
        self.line_counts = np.bincount(self._owners, minlength=self._count)
        self.is_paid = (self._sum_by_person(RUBRIC) > 0) | (self._sum_by_person(TOTALS) > 0)
        self.is_valid = np.ones(self._count, bool)
        self.rejections: dict[int, tuple[int, str]] = {}
        self._check_structure()
        self._kinds = self._number(RUBRIC, "kind")
        self._amounts = self._number(RUBRIC, "amount")
        self._reject(RUBRIC, ~np.isin(self._kinds, list(KINDS)), "the rubric's kind is not 1, 2 or 3")

    def owners(self, kind: int) -> Ints:
        """For each record of this type, the index of its person."""
        return np.take(self._owners, self._rows[kind])

    def payslips(self) -> pa.Table:
        personal = self._records[PERSONAL]
        totals = {name: self._number(TOTALS, name) for name in ("gross", "deductions", "stated_net")}
        self._check_totals(totals["gross"], totals["deductions"])
        totals["stated_net"] = _decode_negative_net(
            totals["stated_net"], totals["gross"] - totals["deductions"]
        )
        of_person = {
            **{name: self._text(PERSONAL, name) for name in ("person_id", "name", "cpf")},
            "dependants": self._optional_number(PERSONAL, "dependants"),
            "birth_date": self._date(PERSONAL, "birth_date"),
        }
        of_post = {
            **{name: self._text(FUNCTIONAL, name) for name in ("regime", "situation", "post")},
            **{name: self._date(FUNCTIONAL, name) for name in _FUNCTIONAL_DATES},
            "weekly_hours": self._optional_number(FUNCTIONAL, "weekly_hours"),
        }
        return pa.table(
            {"line": personal.numbers, "line_count": self.line_counts}
            | of_person
            | self._by_person(FUNCTIONAL, of_post)
            | self._by_person(TOTALS, totals)
        )

    def items(self) -> pa.Table:
        payslips = self._records[PERSONAL].numbers[self.owners(RUBRIC)]
        rubrics = self._kinds * KIND_FACTOR + self._number(RUBRIC, "rubric")
        return pa.table({"payslip_number": payslips, "rubric_number": rubrics, "amount": self._amounts})

    def _check_structure(self) -> None:
        ids = self._lines.field(self._positions["person_id"])
        ids = ids.view(f"V{ids.shape[1]}")[:, 0]
        has_other_id = ids != ids[self._rows[PERSONAL]][self._owners]
        for kind in (FUNCTIONAL, RUBRIC, TOTALS):
            self._reject(kind, has_other_id[self._rows[kind]], "the record is not of the person before it")
        for kind, name in ((FUNCTIONAL, "functional record (type 2)"), (TOTALS, "totals record (type 4)")):
            self._reject(
                PERSONAL, self.is_paid & (self._sum_by_person(kind) == 0), f"the payslip has no {name}"
            )
            self._reject(PERSONAL, self._sum_by_person(kind) > 1, f"the payslip has more than one {name}")

    def _check_totals(self, gross: Ints, deductions: Ints) -> None:
        owners = self.owners(TOTALS)
        for kind, stated in ((1, gross), (2, deductions)):
            # A double holds the cents of any payslip exactly.
            added = self._sum_by_person(RUBRIC, self._amounts * (self._kinds == kind))
            self._reject(
                TOTALS, added[owners] != stated, f"the {KINDS[kind]} rubrics do not add up to their total"
            )
        stated = self._number(TOTALS, "item_count")
        with_memos, without = self._sum_by_person(RUBRIC), self._sum_by_person(RUBRIC, self._kinds != 3)
        differs = (with_memos[owners] != stated) & (without[owners] != stated)
        self._reject(TOTALS, differs, "the payslip has more or fewer rubrics than its totals record counts")

    def _sum_by_person(self, kind: int, weights: Ints | Mask | None = None) -> Ints:
        return np.bincount(self.owners(kind), weights, minlength=self._count)

    def _by_person(self, kind: int, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        rows = np.full(self._count, -1)
        rows[self.owners(kind)] = np.arange(len(self._rows[kind]))
        table = pa.table(columns).take(pa.array(rows, mask=rows < 0))
        return dict(zip(columns, table.columns, strict=True))

    def _text(self, kind: int, name: str) -> pa.Array:
        return parse_strings(self._records[kind].field(self._positions[name]))

    def _number(self, kind: int, name: str) -> Ints:
        values, good = parse_integers(self._records[kind].field(self._positions[name]))
        self._reject(kind, ~good, f"{self._describe_field(name)} is not a number")
        return values

    def _optional_number(self, kind: int, name: str) -> pa.Array:
        field = self._records[kind].field(self._positions[name])
        values, good = parse_integers(field)
        self._reject(kind, ~good & ~is_empty(field), f"{self._describe_field(name)} is not a number")
        return pa.array(values, mask=~good)

    def _date(self, kind: int, name: str) -> pa.Array:
        days, good = parse_dates(self._records[kind].field(self._positions[name]))
        hint = "; if many are not, the file needs a layout with other offsets"
        self._reject(
            kind, ~good & self.is_paid[self.owners(kind)], f"{self._describe_field(name)} is not a date{hint}"
        )
        return pa.array(days, from_pandas=True)

    def _describe_field(self, name: str) -> str:
        return f"{name}, at position {self._positions[name][0]},"

    def _reject(self, kind: int, is_bad: Mask, reason: str) -> None:
        """Reject the people of these records, each with the first reason found."""
        rows = self._rows[kind][is_bad]
        for row in rows[self.is_valid[self._owners[rows]]]:
            self.rejections.setdefault(int(self._owners[row]), (int(self._lines.numbers[row]), reason))
        self.is_valid[self._owners[rows]] = False
