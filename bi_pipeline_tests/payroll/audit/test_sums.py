from bi_pipeline.payroll.audit import sums
from bi_pipeline.warehouse.database import connect
from bi_pipeline_tests.payroll.audit.payrolls import at_stake
from bi_pipeline_tests.payroll.sources.files import write
from bi_pipeline_tests.support import add, run


def test_a_month_summed_in_several_passes_keeps_every_payslip_whole(monkeypatch):
    monkeypatch.setattr(sums, "PAYSLIPS_PER_PASS", 3)
    payslips = [{"basic_pay": 46_366.19, "bonus": [n, 100], "ceiling_cut": 99} for n in range(8)]
    assert at_stake("above_ceiling", *payslips) == {n: n + 1 for n in range(8)}


def test_arrears_are_older_than_the_month_paid_for_and_a_rubric_may_name_the_scheme(home):
    items = ["salario,income,900,2025-02", "INSS,deduction,70,2025-02", "salario,income,50,2025-01"]
    header = "month,person_id,category,rubric,kind,amount,earned_month"
    add(home, "payroll", write(home, "pay.csv", header, *(f"2025-03,1,a,{item}" for item in items)))
    facts = run(home, "payroll", "2025-03", step="payslip_facts", workers=1).folder / "payslip_facts.parquet"
    with connect(threads=1) as db:
        assert db.sql(f"SELECT basic_pay, back_pay, general_scheme FROM '{facts}'").fetchall() == [
            (900, 50, True)
        ]
