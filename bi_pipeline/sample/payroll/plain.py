"""Writes synthetic months in the plain format, one row per item."""

from collections.abc import Iterable
from pathlib import Path

from bi_pipeline.sample.payroll.csv_text import choose, lines, money, zero_padded
from bi_pipeline.sample.payroll.payslips import Payslips
from bi_pipeline.sample.payroll.rubrics import Rubric


def write_plain(path: Path, agencies: Iterable[Payslips]) -> Path:
    """The format has no dates, hours, status or stated net, so irregularities in those are lost."""
    with path.open("wb") as file:
        file.write(b"month,person_id,agency,category,rubric,kind,amount\n")
        for payslips in agencies:
            staff = payslips.staff
            row, rubric, amount = payslips.items()
            categories = [
                career.ascii_name + ending for career in staff.careers for ending in ("", " APOSENTADO")
            ]
            columns = [
                str(payslips.month),
                zero_padded(staff.registration).take(row),
                f"ORGAO SINTETICO {staff.agency}",
                choose(categories, (2 * staff.career + staff.retired)[row]),
                choose([f"{each.code},{each.kind}" for each in Rubric], rubric),
                money(amount, "."),
            ]
            file.write(lines(columns, ","))
    return path
