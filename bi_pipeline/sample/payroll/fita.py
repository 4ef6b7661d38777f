"""Writes a synthetic month as SIAPE's fita espelho, in the layout of 2002."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.sample.payroll.payslips import Payslips
from bi_pipeline.sample.payroll.rubrics import Rubric
from bi_pipeline.sample.payroll.staff import Dates, Integers

Bytes = NDArray[np.uint8]

WIDTH = 764
LINE_END = b"\r\n"
EXCLUSIVE_DEDICATION = 99
PENSIONER = 93
_THREE_DIGITS = np.array([list(b"%03d" % number) for number in range(1000)], dtype=np.uint8)


def write_fita(path: Path, agencies: Iterable[Payslips]) -> Path:
    """Write each agency between its own header and trailer, whose count has only six digits."""
    with path.open("wb") as file:
        for payslips in agencies:
            staff, month = payslips.staff, payslips.month
            header = f"{0:018d}SIAPEFITAESP{staff.agency}{'SINTETICO':10}{month.month:02d}{month.year}"
            file.write(header.encode().ljust(WIDTH) + LINE_END)
            file.write(_records(payslips).data)
            file.write(f"{'9' * 18}001{len(staff):06d}".encode().ljust(WIDTH) + LINE_END)
    return path


def _records(payslips: Payslips) -> Bytes:
    """Each payslip's personal, functional, rubric and total records, a line to a row."""
    staff = payslips.staff
    row, rubric, amount = payslips.items()
    counts = np.bincount(row, minlength=len(staff))
    first = np.cumsum(counts + 3) - (counts + 3)
    lines = np.full((len(row) + 3 * len(staff), WIDTH + len(LINE_END)), ord(" "), dtype=np.uint8)
    lines[:, WIDTH:] = list(LINE_END)
    lines[:, :17] = np.repeat(_digits(10**8 + 10 * staff.registration, 17), counts + 3, axis=0)

    def fill(rows: Integers, fields: dict[int, Bytes | bytes]) -> None:
        """Place each field at its start, counted from 1 as in the layout."""
        for start, field in fields.items():
            text = np.frombuffer(field, dtype=np.uint8) if isinstance(field, bytes) else field
            lines[rows, start - 1 : start - 1 + text.shape[-1]] = text

    fill(
        first,
        {
            18: b"1DFPESSOA SINTETICA",
            38: _digits(staff.person, 7),
            81: _digits(_cpf(staff.person), 11),
            154: _date(staff.birth),
            182: _digits(100 * staff.dependants, 4),
        },
    )
    hours = np.where(staff.of_career("exclusive"), EXCLUSIVE_DEDICATION, staff.of_career("hours"))
    fill(
        first + 1,
        {
            18: b"2DFEST",
            24: _digits(np.where(staff.pensioner, PENSIONER, 1 + staff.retired), 2),
            91: _digits(hours.astype(np.int64), 2),
            114: _digits(staff.of_career("code").astype(np.int64), 6),
            120: b"A",
            121: _digits(staff.step + 1, 3),
            124: _date(staff.entry),
            316: _date(staff.exit),
            388: _date(staff.retirement),
            626: _date(staff.death),
        },
    )
    kinds = {"income": 1, "deduction": 2}
    heads = np.array([list(f"3DF{kinds[each.kind]}{each.code}0".encode()) for each in Rubric], dtype=np.uint8)
    fill(np.arange(len(row)) + 3 * row + 2, {18: heads[rubric], 28: _digits(amount, 11), 39: b"0" * 16})
    gross, deductions = payslips.gross, payslips.deductions
    fill(
        first + counts + 2,
        {
            18: b"4DF",
            21: _digits(gross, 12),
            33: _digits(deductions, 12),
            45: _signed(gross - deductions + payslips.net_error, 12),
            57: _digits(counts, 3),
        },
    )
    return lines


def _cpf(numbers: Integers) -> Integers:
    """Numbers of up to nine digits, followed by a CPF's two check digits."""
    for width in (9, 10):
        total = sum((numbers // 10**place % 10 * (place + 2) for place in range(width)), 0 * numbers)
        numbers = 10 * numbers + 10 * total % 11 % 10
    return numbers


def _digits(numbers: Integers, width: int) -> Bytes:
    groups = [_THREE_DIGITS[numbers // 1000**place % 1000] for place in range((width - 1) // 3, -1, -1)]
    return np.hstack(groups)[:, -width:]


def _signed(numbers: Integers, width: int) -> Bytes:
    """A negative number ends in a letter in place of its last digit, as COBOL writes it."""
    text = _digits(np.abs(numbers), width)
    text[numbers < 0, -1] = np.frombuffer(b"}JKLMNOPQR", dtype=np.uint8)[-numbers[numbers < 0] % 10]
    return text


def _date(dates: Dates) -> Bytes:
    """DDMMYYYY, or zeros where there is no date."""
    months = dates.astype("datetime64[M]")
    day, index = (dates - months).astype(np.int64) + 1, months.astype(np.int64)
    number = day * 10**6 + (index % 12 + 1) * 10**4 + index // 12 + 1970
    return _digits(np.where(np.isnat(dates), 0, number), 8)
