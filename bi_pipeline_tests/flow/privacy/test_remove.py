import csv

import pytest

from bi_pipeline.flow.decision_inbox import import_new_workbooks
from bi_pipeline_tests.flow.privacy.conftest import ANA, CLEO, add_payroll, files_holding, finding_of, traces
from bi_pipeline_tests.inputs import write_revenue
from bi_pipeline_tests.payroll.audit.homes import publish
from bi_pipeline_tests.payroll.cases.workbooks import save
from bi_pipeline_tests.support import invoke, query


def balance(home):
    return next(csv.DictReader(invoke(home, "cases", "list").stdout.splitlines()))["balance"]


@pytest.mark.parametrize("what", [("2000-01", "2025-03"), ("payroll.csv",)])
def test_a_removed_month_leaves_no_byte_of_those_who_were_only_in_it(audited, what):
    words = traces(audited, CLEO)
    held = files_holding(audited, words)
    assert {name.split("/")[0] for name in held} == {"inbox", "cache", "warehouse", "reports"}
    assert any(".replaced" in name for name in held)
    assert invoke(audited, "remove", *what, "--yes", "--no-run").exit_code == 0
    assert files_holding(audited, words) == set()
    assert query(audited, "SELECT DISTINCT month FROM payslips") == [("2025-04",)]
    assert (audited.inbox("payroll") / "2025-04" / "payroll.csv").exists()


def test_a_balance_outlives_the_payroll_that_repaid_it_and_is_not_repaid_twice_when_that_returns(audited):
    invoke(audited, "cases", "mark", finding_of(audited, ANA, "2025-03"), "repay", "--amount", 1_000)
    assert invoke(audited, "remove", "2025-04", "--yes").exit_code == 0
    assert balance(audited) == "800.00"
    assert any((audited.inbox("payroll") / ".replaced").iterdir())
    add_payroll(audited, "2025-04", [ANA], restitution=300)
    publish(audited, "2025-04")
    assert balance(audited) == "700.00"
    assert invoke(audited, "remove", "2025-03", "2025-04", "--yes").exit_code == 0
    assert balance(audited) == "700.00"


@pytest.mark.parametrize("folder", ["reports/2025-03", "inbox/decisions"])
def test_a_workbook_goes_only_once_its_decisions_are_imported(audited, folder):
    row = {"finding_id": finding_of(audited, ANA, "2025-03"), "decision": "confirmed"}
    path = save(audited.root / folder / "audit.xlsx", row)
    assert "imported, so nothing was changed" in invoke(audited, "remove", "2025-03", "--yes").stderr
    assert import_new_workbooks(audited) or invoke(audited, "cases", "import", path).exit_code == 0
    assert invoke(audited, "remove", "2025-03", "--yes", "--no-run").exit_code == 0
    assert not path.exists()


def test_a_file_that_also_holds_other_months_is_never_cut(audited):
    revenue = write_revenue(audited.inbox("revenue"), "2025-01", "2025-06")
    assert (
        "holds 2025-01 to 2025-06" in invoke(audited, "remove", "2025-04", "--only", "revenue", "-y").stderr
    )
    assert "Revenue stays as it is" in invoke(audited, "remove", "2025-04", "--yes").stderr
    assert revenue.exists()
    assert not (audited.reports / "2025-04").exists()
