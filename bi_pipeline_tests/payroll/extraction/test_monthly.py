import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.month import Month
from bi_pipeline.payroll import extraction
from bi_pipeline.warehouse.database import connect, literal
from bi_pipeline_tests.payroll.sources.files import BY_ITEM, PLAIN, extract, profile, write
from bi_pipeline_tests.support import add, run

MARCH = ("2024-03,1,clerk,Vencimento,income,1000.00", "2024-03,1,clerk,IRRF,deduction,100.00")


@pytest.mark.parametrize(("table", "check"), [("items", "money_reconciles"), ("payslips", "rows_reconcile")])
def test_a_row_lost_after_reading_fails_a_check(home, table, check):
    rows = ("2024-03,1,clerk,10.00,1.00", "2024-03,2,clerk,20.00,2.00")
    profiled = profile(home, write(home, "pay.csv", PLAIN, *rows))
    path = literal(next(profiled.cache_dir.glob(f"*-{table}.parquet")))
    with connect() as db:
        db.execute(f"CREATE TABLE fewer AS FROM {path} OFFSET 1; COPY fewer TO {path}")
    checks = extract(home, profiled, failing=[check]).output.checks
    assert all(each.blocking for each in checks)


def test_a_months_digest_changes_with_its_own_rows_alone(home):
    def digest(*rows):
        return profile(home, write(home, "pay.csv", BY_ITEM, *rows)).profile.months[Month(2024, 3)]

    assert digest(*MARCH) == digest(*MARCH, "2024-04,1,clerk,Abono,income,5.00")
    assert digest(*MARCH) != digest(MARCH[0], MARCH[1].replace("IRRF", "PSS"))


def test_unknown_rubrics_are_reported_until_the_user_classifies_them(home):
    add(home, "payroll", write(home, "pay.csv", BY_ITEM, *MARCH, "2024-03,1,clerk,GDX,income,50.00"))
    before = run(home, "payroll", "2024-03", step="payslips")
    assert before.metadata["headline"] == "1 payslip, R$ 1,050.00 gross"
    assert before.notes[0].startswith('1 rubric of unknown class: "GDX" (R$ 50.00).')
    (home.root / "rubrics.csv").write_text("rubric,class\nGDX,bonus\n")
    after = run(home, "payroll", "2024-03", step="payslips")
    assert (after.metadata["unknown_rubrics"], after.notes) == (0, [])


def test_a_class_that_may_hide_in_a_catch_all_rubric_is_not_claimed(home):
    def fields(*rows):
        return extract(home, write(home, "pay.csv", BY_ITEM, *rows)).rows("fields", "payroll_files")[0][0]

    assert "pss" in fields(*MARCH)
    assert "pss" not in fields(*MARCH, "2024-03,1,clerk,Outros descontos,deduction,5.00")


def test_read_gives_every_month_and_stores_nothing(home, tmp_path):
    path = write(home, "pay.csv", BY_ITEM, *MARCH, "2024-04,1,clerk,Vencimento,income,5.00")
    before = set(home.root.rglob("*"))
    with connect() as db:
        query, _ = extraction.read(InputFile(path), home, db, tmp_path)
        rows = db.sql(f"SELECT month, payslip_id, net::TEXT FROM ({query})").fetchall()
    assert rows == [("2024-03", "1", "900.00"), ("2024-04", "1", "5.00")]
    assert set(home.root.rglob("*")) == before


@pytest.mark.parametrize(("lines", "message"), [((), "is empty"), ((PLAIN,), "holds no payslip")])
def test_a_file_with_no_payslip_is_refused(home, lines, message):
    with pytest.raises(InputError, match=message):
        profile(home, write(home, "pay.csv", *lines))
