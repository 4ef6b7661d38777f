"""What `findings` says besides its rows: practices, widespread findings and warnings."""

import pytest

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.law import load_law
from bi_pipeline_tests.payroll.audit.homes import home_with, publish
from bi_pipeline_tests.payroll.sources.files import write
from bi_pipeline_tests.support import add, query, run

HEADER = "month,person_id,cpf,name,agency,category,post,status"


def payslips(agency, category, count, deductions=0, gross=1_000, post="", status="active", first=0):
    return [
        f"2027-01,{agency}{category}{n},***.000.{n:03}-**,{agency} {category} {n},"
        f"{agency},{category},{post},{status},{gross},{deductions}"
        for n in range(first, first + count)
    ]


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    home = home_with(
        tmp_path_factory.mktemp("warnings") / "home", "deductions_above_gross", "below_minimum_wage"
    )
    lines = [
        *payslips("Fifth", "a", 10, 1_001),
        *payslips("Fifth", "a", 40, first=10),
        *payslips("Under", "quarter", 5, 1_002),
        *payslips("Under", "quarter", 15, first=5),
        *payslips("Under", "less", 5, 1_003),
        *payslips("Under", "less", 26, first=5),
        *payslips("Town", "head", 1, gross=18_000, post="PREFEITA MUNICIPAL"),
        *payslips("Town", "deputy", 1, gross=19_000, post="Vice-Prefeito"),
        *payslips("Town", "blank", 1, status=""),
        *payslips("Town", "repeated", 1) * 5,
        *payslips("Twice", "a", 5, 1_004),
    ]
    add(home, "payroll", write(home, "totals.csv", f"{HEADER},gross,deductions", *lines))
    again = [
        line.replace(",Twice,", ",26999,").replace(",1000,1004", ",")
        for line in payslips("Twice", "a", 5, 1_004)
    ]
    items = [
        line + item
        for line in again
        for item in ("salario,income,1000", "irrf,deduction,4", "X9,deduction,1000")
    ]
    add(home, "payroll", write(home, "items.csv", f"{HEADER},rubric,kind,amount", *items))
    return home, publish(home, "2027-01")["findings"]


def warning(home, kind):
    [(message,)] = query(home, f"SELECT message FROM audit_warnings WHERE kind = '{kind}'")
    return message


def test_a_fifth_of_an_agency_is_widespread_and_a_quarter_of_a_category_is_one_practice(month):
    home, result = month
    columns = "agency, category, count(*), count(DISTINCT practice), bool_and(widespread)"
    assert query(home, f"SELECT {columns} FROM findings GROUP BY ALL ORDER BY ALL") == [
        ("26999", "a", 5, 1, False),
        ("Fifth", "a", 10, 1, True),
        ("Under", "less", 5, 0, False),
        ("Under", "quarter", 5, 1, False),
    ]
    assert result.metadata["headline"] == "15 findings, and 10 widespread ones apart"
    assert "flags 10 of the 50 payslips of Fifth, with R$ 10.00" in warning(home, "widespread")


def test_an_agency_from_two_sources_is_audited_once_and_reported(month):
    assert "of Twice. In totals.csv" in warning(month[0], "supplied_twice")


def test_a_year_without_values_fails_a_check_and_raises_nothing_on_last_years(month):
    home, result = month
    assert "minimum_wage.2027-01 = AMOUNT" in warning(home, "expired_law")
    assert [check.passed for check in result.checks] == [False]
    details = query(home, "SELECT DISTINCT detail FROM trail_runs WHERE trail = 'below_minimum_wage'")
    assert details == [("The law's values have expired: minimum_wage.",)]


def test_the_suggested_ceiling_is_the_mayors_and_can_be_pasted(month, tmp_path):
    (tmp_path / "ceiling.toml").write_text(warning(month[0], "local_ceiling").rpartition(": ")[2])
    assert load_law(tmp_path).value("ceiling", Month(2027, 1), "Town") == 18_000


def test_what_the_trails_could_not_judge_is_counted(month):
    home, result = month
    assert "unknown code: 1." in warning(home, "unknown_status")
    assert "no known class: 5, of R$ 5,000.00" in warning(home, "unknown_deductions")
    assert "add R$ 4,000.00 to the totals" in warning(home, "repeated_rows")
    assert set(result.notes) == {message for (message,) in query(home, "SELECT message FROM audit_warnings")}


def test_the_page_warns_and_shows_a_practice_as_one_row(month, visit):
    home = Home.open(month[0].root)
    run(home, "payroll", "2027-01", step="audit_report", workers=1)
    page = visit(home.reports / "2027-01/audit.html")
    assert "in 15 findings" in page.locator(".lead").inner_text()
    assert page.locator("[data-warning=expired_law]").is_visible()
    rows = page.locator("#findings-list tr.opens")
    assert rows.count() == 3 + 5
    assert "widespread" in rows.last.inner_text()
    rows.last.click()
    assert page.locator("#findings-list .detail tr.opens").count() == 10
