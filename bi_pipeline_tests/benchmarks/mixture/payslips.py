"""The points that are fitted: gross pay and deductions, in reais."""

from pathlib import Path

import numpy as np
import pandas as pd

from bi_pipeline.month import Month
from bi_pipeline.sample.payroll import SyntheticPayroll

SENATE_INCOMES = [
    *("REMUN_BASICA", "VANT_PESSOAIS", "FUNC_COMISSIONADA", "GRAT_NATALINA", "HORAS_EXTRAS"),
    *("OUTRAS_EVENTUAIS", "ABONO_PERMANENCIA", "DIÁRIAS", "AUXÍLIOS", "VANT_INDENIZATORIAS"),
]
SENATE_DEDUCTIONS = ["REVERSAO_TETO_CONST", "IMPOSTO_RENDA", "PREVIDÊNCIA", "FALTAS"]


def synthetic(size):
    agencies = SyntheticPayroll(size).payslips(Month(2025, 3))
    return np.vstack([np.column_stack([each.gross, each.deductions]) for each in agencies]) / 100


def paraiba(data: Path):
    table = pd.read_csv(
        data / "payroll/dadosjusbr/paraiba_2018_2020.csv.gz", usecols=["income_total", "discounts_total"]
    ).fillna(0)
    return np.column_stack([table.income_total, table.discounts_total.abs()]).round(2)


def senate(data: Path):
    table = pd.concat(
        pd.read_csv(path, sep=";", decimal=",", encoding="latin-1", skiprows=1)
        for path in sorted(data.glob("payroll/senado/*.csv"))
    )
    return np.column_stack([table[SENATE_INCOMES].sum(axis=1), -table[SENATE_DEDUCTIONS].sum(axis=1)]).round(
        2
    )


def draw(points, size):
    return points[np.random.default_rng(0).permutation(len(points))[:size]]
