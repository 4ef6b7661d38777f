"""Every trail together, on whole payrolls."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.catalogue import load_audit
from bi_pipeline.sample.payroll import Irregularity, SyntheticPayroll, write_fita
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.parquet import scan
from bi_pipeline_tests.support import add, run


def findings(home, path, month):
    """The trail and the payslip's facts of each finding, in a home's only month."""
    add(home, "payroll", path)
    facts = run(home, "payroll", month, step="payslip_facts", workers=1)
    with connect(threads=1) as db:
        for name in ("payslip_facts", "payslip_scopes"):
            db.execute(f"CREATE TABLE {name} AS {scan([facts.folder / f'{name}.parquet'])}")
            db.execute(f"CREATE TABLE earlier_{name} AS FROM {name} LIMIT 0")
        audit = load_audit(home)
        result = replace(audit, trails=tuple(t for t in audit.trails if not t.statistical)).run(
            StepContext(Month.parse(month), db, Path()), "SELECT payslip_id FROM payslip_facts"
        )
        return db.sql(
            f"SELECT trail, person_id FROM {result.hits} JOIN payslip_facts USING (payslip_id)"
        ).fetchall()


def test_the_fita_sample_raises_its_four_cases_and_none_of_the_56_lawful_payslips(home, shared):
    found = findings(home, shared / "payroll/fita_espelho/sample_201906.txt", "2019-06")
    assert sorted(found) == [
        ("both_hazard_allowances", "1000008"),
        ("irrf_off_table", "1000008"),  # Its tax ignores the two allowances.
        ("meal_allowance_twice", "1000042"),
        ("paid_after_death", "1000020"),
        ("past_compulsory_age", "1000034"),
    ]


@pytest.mark.parametrize(
    ("file", "month"),
    [
        ("senado/SF_ConsultaRemuneracaoServidoresParlamentares_202506.csv", "2025-06"),
        ("portal/201901_Servidores_SIAPE.zip", "2019-01"),
    ],
)
def test_supplementary_payslips_the_thirteenth_and_exempt_retirees_raise_no_flood(home, shared, file, month):
    counts = Counter(trail for trail, _ in findings(home, shared / "payroll" / file, month))
    # The Portal's pay is invented, and charges temporary teachers 11% with no ceiling.
    assert counts.pop("inss_off_table", 0) == (22 if "portal" in file else 0)
    assert max(counts.values(), default=0) < 20


def test_a_synthetic_payroll_raises_every_planted_kind_and_no_lawful_payslip(home, tmp_path):
    payroll, month = SyntheticPayroll(1_500, irregular=0.05), Month(2025, 3)
    planted = payroll.planted(month)
    found = findings(home, write_fita(tmp_path / "fita.txt", payroll.payslips(month)), str(month))
    assert {person for _, person in found} <= planted.keys()
    # A jump needs an earlier month, and the others break no law.
    unseen = {Irregularity[name] for name in ("PAY_JUMP", "WRONG_GRADE", "WRONG_PERCENTAGE", "SLIPPED_DIGIT")}
    assert {planted[person] for _, person in found} == set(planted.values()) - unseen


def test_arrears_unpaid_payslips_and_lawful_pairs_raise_nothing_on_a_fita_of_2026(home, shared):
    assert sorted(findings(home, shared / "awkward/law/fita-2026-10.txt", "2026-10")) == [
        ("deductions_above_gross", "0000003"),  # LIQUIDO NEGATIVO
        ("irrf_off_table", "0000018"),  # SEM REDUTOR
        ("past_compulsory_age", "0000019"),  # EMPREGADO 78 ANOS
        ("too_many_posts", "0000012"),  # TRES APOSENTADORIAS
        ("too_many_posts", "0000015"),  # DOIS ATIVOS UMA APOSENTADORIA
        ("too_many_posts", "0000024"),  # TRES ATIVOS
    ]
