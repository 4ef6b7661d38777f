"""The files that `bi-pipeline demo` runs on."""

from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.month import Month
from bi_pipeline.sample.payroll import SyntheticPayroll, write_fita
from bi_pipeline.sample.payroll.generator import FIRST_AGENCY
from bi_pipeline.sample.revenue import write_revenue

PAYROLL = SyntheticPayroll(size=4000, irregular=0.025)
AGENCIES = ("Universidade Sintética", "Instituto Sintético de Saúde", "Ministério Sintético")
MONTHS = tuple(Month(PAYROLL.year, 10).through(Month(PAYROLL.year, 12)))


@dataclass(frozen=True)
class Demo:
    """The files of each branch, and the months to run."""

    payroll: tuple[Path, ...]
    revenue: tuple[Path, ...]
    months: tuple[Month, ...]
    layout: Path
    """A layout for the payroll, which names the agencies and posts that a fita gives as codes."""


def write_demo(folder: Path) -> Demo:
    """Write three months of fita espelho and six years of revenue, the same bytes every time."""
    folder.mkdir(parents=True, exist_ok=True)
    payroll = tuple(
        write_fita(folder / f"synthetic_fita_{month}.txt", PAYROLL.payslips(month)) for month in MONTHS
    )
    revenue = write_revenue(folder / "synthetic_revenue.csv", PAYROLL.year)
    return Demo(payroll, (revenue,), MONTHS, _write_layout(folder / "synthetic-fita.toml"))


def _write_layout(path: Path) -> Path:
    lines = [
        'branch = "payroll"',
        'title = "Synthetic fita espelho"',
        'based_on = "fita-espelho"',
        "\n[fita.codes.agency]",
        *(f'{code} = "{name}"' for code, name in enumerate(AGENCIES, FIRST_AGENCY)),
        "\n[fita.codes.post]",
        *(f'{career.code} = "{career.name}"' for career in PAYROLL.careers),
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path
