from datetime import date

import pytest

from bi_pipeline_tests.payroll.cases.workbooks import RELEASED_COLUMNS, save, shown


@pytest.fixture
def ana(auditor):
    return auditor.findings["ana", 5]


def conflict(auditor, path, *options):
    """The message of an import that changes nothing."""
    log, result = auditor.log(), auditor.attempt("import", path, *options)
    assert auditor.log() == log
    assert "Conflict: " in result.stderr, result.output
    return result.stderr


@pytest.mark.parametrize("options", [{}, {"columns": RELEASED_COLUMNS}], ids=["current", "released"])
def test_a_workbook_imported_again_does_not_bring_back_a_dismissed_debt(auditor, ana, tmp_path, options):
    row = shown(auditor, ana)
    first = save(tmp_path / "a.xlsx", {**row, "decision": "repay"}, **options)
    second = save(tmp_path / "b.xlsx", {**row, "decision": "dismissed"}, **options)
    auditor("import", first, "--by", "Rita")
    assert f'b.xlsx, sheet "Sheet", row 2: Rita marked {ana} "to repay" (R$ 1,000.00) on 20' in conflict(
        auditor, second
    )
    assert auditor("import", second, "--override", "--by", "Saulo")[0]["status"] == "dismissed"
    assert f'Saulo marked {ana} "dismissed"' in conflict(auditor, first)
    assert "dismissed, as an override" in auditor.attempt("show", ana).stdout


def test_a_conflict_keeps_out_all_of_its_row_and_no_other(auditor, ana, tmp_path):
    rows = [shown(auditor, ana), shown(auditor, auditor.findings["bia", 5])]
    auditor("mark", ana, "repay")
    auditor("repayment", ana, 300)
    path = save(tmp_path / "a.xlsx", *({**row, "decision": "confirmed", "new_owner": "Rita"} for row in rows))
    assert auditor.attempt("import", path).exit_code == 1
    assert [(case["status"], case["balance"], case["owner"]) for case in auditor("list")[:2]] == [
        ("repay", "700.00", ""),
        ("confirmed", "0.00", "Rita"),
    ]


def test_a_workbook_may_change_what_it_showed_unless_more_was_repaid_than_would_be_owed(
    auditor, ana, tmp_path
):
    auditor("mark", ana, "repay")
    auditor("repayment", ana, 300)
    row = shown(auditor, ana)
    auditor("mark", ana, "repay", "--note", "A note overrides nothing")
    assert "R$ 300.00 has been repaid" in conflict(
        auditor, save(tmp_path / "a.xlsx", {**row, "amount": 299.99})
    )
    assert auditor("import", save(tmp_path / "a.xlsx", {**row, "amount": 300}))[0]["status"] == "repaid"


def test_a_decision_that_was_changed_and_changed_back_was_not_seen(auditor, ana, tmp_path):
    auditor("mark", ana, "confirmed")
    row = {**shown(auditor, ana), "decision": "dismissed"}
    auditor("mark", ana, "open")
    auditor("mark", ana, "confirmed")
    conflict(auditor, save(tmp_path / "a.xlsx", row))
    conflict(auditor, save(tmp_path / "released.xlsx", row, columns=RELEASED_COLUMNS))


def test_a_released_workbook_may_change_the_only_decision_if_its_status_shows_it(auditor, ana, tmp_path):
    auditor("mark", ana, "confirmed")
    path = save(
        tmp_path / "a.xlsx", {**shown(auditor, ana), "decision": "dismissed"}, columns=RELEASED_COLUMNS
    )
    assert auditor("import", path)[0]["status"] == "dismissed"


def test_the_override_column_works_once(auditor, ana, tmp_path):
    row = shown(auditor, ana)
    auditor("mark", ana, "dismissed")
    path = save(tmp_path / "a.xlsx", {**row, "decision": "repay", "override": "Sim"})
    assert auditor("import", path)[0]["status"] == "repay"
    auditor("mark", ana, "dismissed")
    conflict(auditor, path)


def test_an_unseen_decision_on_an_earlier_month_conflicts_only_if_it_disagrees(auditor, ana, tmp_path):
    row = shown(auditor, ana)
    auditor("mark", auditor.findings["ana", 3], "repay")
    assert auditor.findings["ana", 3] in conflict(
        auditor, save(tmp_path / "a.xlsx", {**row, "decision": "dismissed"})
    )
    assert auditor("import", save(tmp_path / "a.xlsx", {**row, "decision": "repay"}))[0]["owed"] == "2000.00"


def test_a_decision_on_other_facts_than_the_findings_is_a_conflict(auditor, tmp_path):
    row = {**shown(auditor, auditor.findings["bia", 4]), "finding_id": auditor.findings["bia", 5]}
    message = conflict(auditor, save(tmp_path / "a.xlsx", {**row, "decision": "dismissed"}))
    assert "now has R$ 3,000.00 at stake" in message


def test_a_repayment_in_a_workbook_is_entered_once(auditor, ana, tmp_path):
    debt, row = {**shown(auditor, ana), "decision": "repay"}, shown(auditor, ana, "cases")
    rows = [{**row, "repayment": 100, "paid_in": "05/2025", "repayment_note": "GRU 1"}, debt]
    assert auditor("import", save(tmp_path / "a.xlsx", *rows))[0]["balance"] == "900.00"
    assert "Nothing new" in auditor.attempt("import", tmp_path / "a.xlsx").stderr
    assert auditor("import", save(tmp_path / "a.xlsx", *rows, rows[0]))[0]["balance"] == "800.00"
    assert "entered R$ 100.00 as repaid" in conflict(
        auditor, save(tmp_path / "b.xlsx", {**row, "repayment": 150})
    )
    later = {**shown(auditor, ana, "cases"), "repayment": 100}
    assert auditor("import", save(tmp_path / "c.xlsx", later))[0]["balance"] == "700.00"


def test_an_assignment_in_a_workbook_replaces_only_the_one_that_it_showed(auditor, ana, tmp_path):
    row = shown(auditor, ana)
    auditor("assign", ana, "--owner", "Rita")
    assert "owner Rita" in conflict(auditor, save(tmp_path / "a.xlsx", {**row, "new_owner": "Saulo"}))
    auditor("import", save(tmp_path / "b.xlsx", {**row, "new_due": date(2025, 7, 1)}))
    path = save(tmp_path / "c.xlsx", {**shown(auditor, ana), "new_owner": "Saulo"})
    [case] = auditor("import", path)
    assert (case["owner"], case["due"]) == ("Saulo", "2025-07-01")
    auditor("assign", ana, "--owner", "Rita")
    conflict(auditor, path)
