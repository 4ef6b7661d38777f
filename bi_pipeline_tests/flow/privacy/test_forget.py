import csv

import pytest

from bi_pipeline.flow.privacy import forgetting
from bi_pipeline_tests.flow.privacy.conftest import ANA, BENTO, add_payroll, files_holding, finding_of, traces
from bi_pipeline_tests.support import invoke, query, run

TOTALS = """
    SELECT month, count(*), sum(gross), sum(amount_at_stake)
    FROM payslips LEFT JOIN findings USING (month, payslip_id) GROUP BY month ORDER BY month
"""


def cases(home):
    rows = csv.DictReader(invoke(home, "cases", "list").stdout.splitlines())
    return [
        [row[name] for name in ("status", "balance", "follow_up", "removed_month", "note")] for row in rows
    ]


def test_a_forgotten_person_is_in_no_derived_byte_and_stays_out_with_totals_and_decisions_kept(audited):
    note = "Anaíde, CPF 529.982.247-25, agreed"
    invoke(audited, "cases", "mark", finding_of(audited, ANA, "2025-03"), "repay", "--note", note)
    invoke(
        audited,
        "cases",
        "mark",
        finding_of(audited, BENTO, "2025-04"),
        "dismissed",
        "--note",
        "As ANAIDE QUIXABEIRA",
    )
    words, totals = traces(audited, ANA), query(audited, TOTALS)
    held = files_holding(audited, words)
    assert {name.split("/")[0] for name in held} == {"inbox", "cache", "warehouse", "reports", "cases"}
    assert any((audited.dagster / "history").rglob("*.db"))
    inputs = {name for name in held if name.startswith("inbox/")}
    expected = [
        ["repay", "3433.81", "still_paid", "", "…, CPF …, agreed"],
        ["open", "0.00", "", "", ""],
        ["dismissed", "0.00", "", "", "As …"],
    ]

    result = invoke(audited, "forget", ANA[1], "--yes", "--no-run")
    assert {line.strip() for line in result.stderr.splitlines() if line.startswith("  inbox/")} == inputs
    assert len(inputs) == 3
    assert (files_holding(audited, words), query(audited, TOTALS), cases(audited)) == (
        inputs,
        totals,
        expected,
    )

    run(audited, "payroll", "2025-04", workers=1)
    assert (files_holding(audited, words), query(audited, TOTALS), cases(audited)) == (
        inputs,
        totals,
        expected,
    )
    assert "reports/2025-04/audit.xlsx" in files_holding(audited, [BENTO[2]])


def test_a_month_whose_file_is_gone_keeps_its_totals_and_an_interrupted_forget_finishes(audited, monkeypatch):
    words, totals = traces(audited, ANA), query(audited, TOTALS)
    for path in audited.inbox("payroll").rglob("*.csv"):
        path.unlink()
    erase = forgetting._erase_from_table

    def crash_at_findings(db, path, eraser):
        if path.stem == "findings":
            raise KeyboardInterrupt
        erase(db, path, eraser)

    with monkeypatch.context() as patch:
        patch.setattr(forgetting, "_erase_from_table", crash_at_findings)
        assert invoke(audited, "forget", "anaide quixabeira", "--yes").exit_code == 1
    assert invoke(audited, "forget", "anaide quixabeira", "--yes").exit_code == 0
    assert (files_holding(audited, words), query(audited, TOTALS)) == (set(), totals)


def test_someone_with_the_same_id_in_another_agency_is_told_apart_and_kept(audited):
    add_payroll(audited, "2025-05", [(ANA[0], "", "Other Person", 9_000)], agency="South", name="south.csv")
    assert "That fits several people" in invoke(audited, "forget", ANA[0], "--yes").stderr
    invoke(audited, "forget", ANA[0], "--agency", "north", "--yes", "--no-run")
    add_payroll(audited, "2025-05", [("1", *ANA[1:])], agency="East", name="east.csv")
    result = run(audited, "payroll", "2025-05", step="payslips")
    assert [
        name
        for name in ("Other Person", ANA[2])
        if name.encode() in (result.folder / "payslips.parquet").read_bytes()
    ] == ["Other Person"]


@pytest.mark.parametrize("arguments", [("forget", BENTO[0]), ("remove", "2025-03")])
def test_nothing_changes_without_a_yes_or_during_a_run(audited, arguments):
    held = files_holding(audited, [BENTO[0]])
    asked = invoke(audited, *arguments)
    assert "inbox/payroll/payroll.csv" in asked.stderr
    assert "Nothing was changed" in asked.stderr
    with audited.lock("payroll-2025-04"):
        assert "A run is going on" in invoke(audited, *arguments, "--yes").stderr
    assert files_holding(audited, [BENTO[0]]) == held


def test_one_id_with_no_name_in_two_agencies_is_one_person_unless_an_agency_is_given(audited):
    for agency in ("East", "West"):
        add_payroll(audited, "2025-05", [("42", "", "", 9_000)], agency=agency, name=f"{agency}.csv")
    both, one = (invoke(audited, "forget", "42", *options).stderr for options in [(), ("--agency", "East")])
    assert ("42, West" in both, "42, East" in one, "42, West" in one) == (True, True, False)
