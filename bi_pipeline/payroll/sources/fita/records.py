"""Parses a block of a fita's records into payslips and items, and checks them against their totals."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from bi_pipeline.intake.rows import SkipReason
from bi_pipeline.payroll.sources.base import PART_OF_REJECTED
from bi_pipeline.payroll.sources.fita.lines import (
    Ints,
    Lines,
    Mask,
    is_empty,
    parse_dates,
    parse_integers,
    parse_strings,
)
from bi_pipeline.payroll.sources.fita.tapes import (
    DECEASED,
    DECEASED_OTHER,
    DECEASED_TOTALS,
    FUNCTIONAL,
    HEADER,
    PERSONAL,
    RUBRIC,
    TOTALS,
    TRAILER,
)
from bi_pipeline.payroll.sources.layout import FitaLayout

KINDS = {1: "income", 2: "deduction", 3: "memo"}
KIND_FACTOR = 10**9
"""A `rubric_number` is the rubric's kind times this, plus its code."""

_FUNCTIONAL_DATES = ("entry_date", "exit_date", "death_date")
_PENSION_DATES = ("benefit_start", "benefit_end", "exit_date")
_FUNCTIONAL_TEXTS = (
    *("regime", "situation", "post", "grade", "function", "new_function", "payment", "retirement_kind"),
    *("deceased_id", "relationship", "pension_kind", "pension_nature"),
)
_FUNCTIONAL_NUMBERS = ("weekly_hours", "share_numerator", "share_denominator")
# On the tape of staff, a fault in one of these is not worth a payslip.
_MINOR_DATES = ("function_exit", "new_function_exit", "benefit_start")
_WITHOUT_TOTALS = ("negative_net", "no_totals", "not_calculated", "suspended")


@dataclass(frozen=True)
class ParsedBlock:
    payslips: pa.Table
    items: pa.Table
    deceased: pa.Table | None
    """On the pensioners' tape, the records that name whoever left a pension or give that person's pay."""
    rejected: list[tuple[int, str]]
    skipped: Counter[str]


def count_bad_dates(functional: Lines, fita: FitaLayout) -> tuple[int, int]:
    """The number of invalid dates, then of invalid or empty ones, under this layout's offsets."""
    names = _PENSION_DATES if fita.pensioners else _FUNCTIONAL_DATES
    read = [parse_dates(functional.field(fita.positions[name])) for name in names]
    return sum(int((~good).sum()) for _, good in read), sum(int(np.isnat(days).sum()) for days, _ in read)


def parse_block(lines: Lines, fita: FitaLayout) -> ParsedBlock:
    """`lines` holds whole people, and may hold headers, trailers and blank lines between them."""
    is_record = (lines.types >= PERSONAL) & (lines.types <= TOTALS)
    is_header_or_trailer = (lines.types == HEADER) | (lines.types == TRAILER)
    skipped = Counter({"header or trailer": int(is_header_or_trailer.sum())})
    is_of_deceased = lines.types <= DECEASED_OTHER
    skipped["about whoever left the pension"] = int(is_of_deceased.sum())
    rejected = []
    for row in np.flatnonzero(~is_record & ~is_header_or_trailer & ~is_of_deceased):
        if lines.text(row).strip(" \t\0\x1a"):
            rejected.append(
                (int(lines.numbers[row]), f"position {lines.tape.type_position} holds no record type")
            )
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
    return ParsedBlock(
        payslips, items, _deceased(lines, fita) if fita.pensioners else None, rejected, skipped
    )


def _deceased(lines: Lines, fita: FitaLayout) -> pa.Table:
    records = lines.select((lines.types == DECEASED) | (lines.types == DECEASED_TOTALS))
    is_totals = records.types == DECEASED_TOTALS
    pay, is_number = parse_integers(records.field(fita.positions["gross"]))
    texts = {
        name: parse_strings(records.field(fita.positions[f"deceased_{name}"]))
        for name in ("id", "name", "cpf")
    }
    pay_given = pa.array(pay, mask=~(is_totals & is_number))
    return pa.table({"line": records.numbers, "is_totals": is_totals, "pay": pay_given, **texts})


def _decode_negative_net(stated: Ints, computed: Ints) -> Ints:
    """Accepts a negative net with no sign, or whose sign letter does not encode the last digit."""
    without_letter = -stated // 10
    agrees = (stated < 0) & ((without_letter == -computed) | (without_letter == -computed // 10))
    agrees |= stated == -computed
    return np.where(agrees & (computed < 0), computed, stated)


class _PersonRecords:
    """Groups each personal record with the records that follow it. A bad field rejects that person."""

    def __init__(self, lines: Lines, fita: FitaLayout) -> None:
        self._fita, self._positions = fita, fita.positions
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
        # A double holds the cents of any payslip exactly.
        added = {
            name: self._sum_by_person(RUBRIC, self._amounts * (self._kinds == kind)).astype(np.int64)
            for kind, name in ((1, "gross"), (2, "deductions"))
        }
        self._check_totals(totals, added)
        stated_net = _decode_negative_net(totals["stated_net"], totals["gross"] - totals["deductions"])
        of_person = {
            **{name: self._text(PERSONAL, name) for name in ("person_id", "name", "cpf")},
            "dependants": self._optional_number(PERSONAL, "dependants"),
            "birth_date": self._date(PERSONAL, "birth_date"),
        }
        readers = {
            **dict.fromkeys(_FUNCTIONAL_TEXTS, self._text),
            **dict.fromkeys(_FUNCTIONAL_NUMBERS, self._optional_number),
            **dict.fromkeys(_MINOR_DATES, self._date_if_valid),
            **dict.fromkeys(_PENSION_DATES if self._fita.pensioners else _FUNCTIONAL_DATES, self._date),
        }
        of_post = {name: read(FUNCTIONAL, name) for name, read in readers.items() if name in self._positions}
        return pa.table(
            {"line": personal.numbers, "line_count": self.line_counts}
            | of_person
            | self._by_person(FUNCTIONAL, of_post)
            | added
            | self._by_person(TOTALS, {"stated_net": stated_net})
        )

    def items(self) -> pa.Table:
        payslips = self._records[PERSONAL].numbers[self.owners(RUBRIC)]
        rubrics = self._kinds * KIND_FACTOR + self._number(RUBRIC, "rubric")
        items = {"payslip_number": payslips, "rubric_number": rubrics, "amount": self._amounts}
        if "earned_month" in self._positions:
            earned, _ = parse_integers(self._records[RUBRIC].field(self._positions["earned_month"]))
            items["earned_month"] = earned.astype(np.int32)
        return pa.table(items)

    def _check_structure(self) -> None:
        ids = self._lines.field(self._positions["person_id"])
        ids = ids.view(f"V{ids.shape[1]}")[:, 0]
        has_other_id = ids != ids[self._rows[PERSONAL]][self._owners]
        for kind in (FUNCTIONAL, RUBRIC, TOTALS):
            self._reject(kind, has_other_id[self._rows[kind]], "the record is not of the person before it")
        needed = {FUNCTIONAL: self.is_paid, TOTALS: self.is_paid & ~self._may_lack_totals()}
        for kind, word in ((FUNCTIONAL, "functional"), (TOTALS, "totals")):
            name = f"{word} record (type {self._lines.tape.written_type(kind)})"
            self._reject(
                PERSONAL, needed[kind] & (self._sum_by_person(kind) == 0), f"the payslip has no {name}"
            )
            self._reject(PERSONAL, self._sum_by_person(kind) > 1, f"the payslip has more than one {name}")

    def _may_lack_totals(self) -> Mask:
        """For each person, whether the payment indicator says that the payslip was not closed."""
        if "payment" not in self._positions:
            return np.zeros(self._count, bool)
        codes = [code for code, meaning in self._fita.codes["payment"].items() if meaning in _WITHOUT_TOTALS]
        is_open = np.isin(self._text(FUNCTIONAL, "payment").to_numpy(zero_copy_only=False), codes)
        return self._sum_by_person(FUNCTIONAL, is_open) > 0

    def _check_totals(self, totals: dict[str, Ints], added: dict[str, Ints]) -> None:
        owners = self.owners(TOTALS)
        for kind, name in (("income", "gross"), ("deduction", "deductions")):
            differs = added[name][owners] != totals[name]
            self._reject(TOTALS, differs, f"the {kind} rubrics do not add up to their total")
        if "item_count" not in self._positions:
            return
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

    def _date_if_valid(self, kind: int, name: str) -> pa.Array:
        days, _ = parse_dates(self._records[kind].field(self._positions[name]))
        return pa.array(days, from_pandas=True)

    def _describe_field(self, name: str) -> str:
        return f"{name}, at position {self._positions[name][0]},"

    def _reject(self, kind: int, is_bad: Mask, reason: str) -> None:
        """Reject the people of these records, each with the first reason found."""
        rows = self._rows[kind][is_bad]
        for row in rows[self.is_valid[self._owners[rows]]]:
            self.rejections.setdefault(int(self._owners[row]), (int(self._lines.numbers[row]), reason))
        self.is_valid[self._owners[rows]] = False
