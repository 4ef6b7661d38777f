import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.flow.calendar import now
from bi_pipeline.payroll.cases.case_service import open_for_writing
from bi_pipeline.payroll.cases.decision_log import read_log
from bi_pipeline.payroll.cases.validation import DecisionRequest
from bi_pipeline_tests.payroll.audit.homes import add_items, publish
from bi_pipeline_tests.payroll.cases.conftest import CEILING, MONTHS, copy_of
from bi_pipeline_tests.support import query


def test_the_same_irregularity_in_later_months_is_one_case(auditor):
    assert len(auditor.findings) == 7
    assert [(case["status"], case["amount_at_stake"]) for case in auditor("list")] == [
        ("open", "3000.00"),
        ("open", "1000.00"),
        ("open", "500.00"),
    ]


def test_a_dismissal_carries_forward_until_the_facts_change(auditor):
    ids = [auditor.findings[person, 3] for person in ("ana", "bia")]
    cases = auditor("mark", *ids, "dismissed", "--note", "Court order")
    assert [(case["status"], case["finding_month"], case["note"]) for case in cases] == [
        ("open", "2025-05", ""),
        ("dismissed", "2025-05", "Court order"),
    ]
    assert auditor.attempt("show", ids[1]).stdout.count("dismissed (carried)") == 1


def test_a_decision_is_added_with_who_and_when_and_never_rewritten(auditor):
    finding = auditor.findings["ana", 5]
    auditor("mark", finding.lower(), "confirmed", "--by", "Rita")
    before = auditor.log()
    assert auditor("mark", finding, "open")[0]["status"] == "open"
    assert before.items() < auditor.log().items()
    first = json.loads(before["000001.jsonl"])
    assert first["by"] == "Rita"
    assert (datetime.now(UTC) - datetime.fromisoformat(first["at"])).total_seconds() < 600


def test_restitutions_in_later_payrolls_and_entered_repayments_reduce_the_balance(auditor):
    [case] = auditor("mark", auditor.findings["caio", 3], "repay")
    assert (case["owed"], case["repaid"], case["last_repayment"]) == ("500.00", "400.00", "2025-05")
    assert "more than the balance of R$ 100.00" in auditor.attempt("repayment", case["case_id"], 101).stderr
    [case] = auditor("repayment", case["case_id"], "100,00")
    assert (case["status"], case["balance"]) == ("repaid", "0.00")


def test_a_balance_with_no_repayment_is_stalled_until_one_comes(auditor):
    auditor("mark", auditor.findings["ana", 3], auditor.findings["bia", 4], "repay")
    [stalled] = auditor("list", "--stalled")
    assert stalled["finding_id"] == auditor.findings["ana", 5]
    assert auditor("repayment", stalled["case_id"], 10)[0]["stalled"] == "false"
    assert auditor("repayment", stalled["case_id"], -10)[0]["stalled"] == "true"


@pytest.mark.parametrize(("options", "owed"), [((), "3000.00"), (("--amount", "1.250,50"), "1250.50")])
def test_a_cases_id_stands_for_all_its_findings(auditor, options, owed):
    case_id = auditor("list")[1]["case_id"]
    assert auditor("mark", case_id, "repay", *options)[0]["owed"] == owed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("mark", "ID", "F00", "confirmed"), 'no finding or case "F00"'),
        (("mark", "ID", "perhaps"), "must be one of"),
        (("mark", "ID", "dismissed", "--amount", "5"), "only with the decision"),
        (("mark", "ID", "repay", "--amount", "0"), "above zero"),
        (("mark", "ID", "repay", "--amount", "1,2,3"), "not a sum of money"),
        (("repayment", "ID", "5"), "nothing to be repaid"),
        (("assign", "ID", "--due", "31/02/2025"), "not a date"),
    ],
)
def test_a_faulty_command_says_why_and_records_nothing(auditor, arguments, message):
    result = auditor.attempt(*(auditor.findings["ana", 3] if each == "ID" else each for each in arguments))
    assert result.exit_code == 1
    assert message in result.stderr
    assert not auditor.log()


def test_a_crash_while_recording_leaves_the_log_as_it_was(auditor, monkeypatch):
    auditor("mark", auditor.findings["ana", 3], "confirmed")
    before = auditor.log()

    def write_half(path, text, **_):
        path.write_bytes(text[:40].encode())
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_text", write_half)
        patch.setattr(Path, "unlink", lambda *_, **__: None)
        assert auditor.attempt("mark", auditor.findings["bia", 3], "confirmed").exit_code == 1
    assert auditor.log() == before
    assert len(list(auditor.home.cases.iterdir())) == 2
    assert len(auditor("list", "--status", "confirmed")) == 1


def test_auditors_who_decide_at_once_all_get_recorded(auditor):
    def decide(finding_id):
        with open_for_writing(auditor.home) as service:
            service.record_decisions([DecisionRequest(finding_id, "confirmed")], by="Rita")

    ids = list(auditor.findings.values())[:3]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(decide, ids))
    assert sorted(entry.finding_id for entry in read_log(auditor.home.cases)) == sorted(ids)


def test_a_damaged_or_missing_file_of_the_log_is_named_not_skipped(auditor):
    for person in ("ana", "bia"):
        auditor("mark", auditor.findings[person, 3], "confirmed")
    first = auditor.home.cases / "000001.jsonl"
    first.write_bytes(first.read_bytes()[:50])
    assert "000001.jsonl, line 1 is damaged" in auditor.attempt("list").stderr
    first.unlink()
    with pytest.raises(UserError, match=r"000001\.jsonl cannot be read"):
        read_log(auditor.home.cases)


def test_a_months_tables_show_the_decisions_and_repayments_up_to_it(auditor, tmp_path):
    auditor = copy_of(auditor, tmp_path)
    auditor("mark", auditor.findings["caio", 3], "repay")
    auditor("mark", auditor.findings["ana", 4], "dismissed")
    auditor("assign", auditor.findings["bia", 4], "--owner", "Rita")
    publish(auditor.home, *reversed(MONTHS))
    assert query(auditor.home, "SELECT month FROM cases WHERE owner = 'Rita' ORDER BY 1") == [
        ("2025-04",),
        ("2025-05",),
    ]
    assert query(auditor.home, "SELECT month, balance FROM cases WHERE owed > 0 ORDER BY month") == list(
        zip(MONTHS, (500, 300, 100), strict=True)
    )
    dismissed = "SELECT month, carried FROM finding_statuses WHERE status = 'dismissed' ORDER BY month"
    assert query(auditor.home, dismissed) == [("2025-04", False), ("2025-05", True)]


def test_decisions_outlive_the_warehouse_and_a_corrected_file(auditor, tmp_path):
    auditor = copy_of(auditor, tmp_path)
    auditor("mark", auditor.findings["caio", 3], "repay")
    auditor("mark", auditor.findings["ana", 3], auditor.findings["bia", 3], "dismissed")
    log = auditor.log()
    shutil.rmtree(auditor.home.root / "warehouse")
    (auditor.home.inbox("payroll") / "2025-03.csv").unlink()
    corrected = {"caio": 0, "bia": 2_000, "ana": 1_000}
    people = {person: {"basic_pay": CEILING + excess} for person, excess in corrected.items()}
    add_items(auditor.home, "2025-03", people, name="corrected.csv")
    results = publish(auditor.home, "2025-03")
    assert auditor.log() == log
    assert {case["finding_id"]: case["status"] for case in auditor("list")} == {
        auditor.findings["ana", 3]: "dismissed",
        auditor.findings["bia", 3]: "open",
        auditor.findings["caio", 3]: "repay",
    }
    [removed] = auditor("list", "--removed")
    assert (removed["finding_id"], removed["balance"]) == (auditor.findings["caio", 3], "500.00")
    assert (
        "A correction removed a decided finding of 2025-03"
        in auditor.attempt("show", removed["case_id"]).stdout
    )
    assert "of 2025-03 that a correction removed: 1." in results["cases"].notes[0]


def test_a_confirmed_payment_is_followed_until_it_stops(auditor):
    auditor("mark", *(auditor.findings[each] for each in [("bia", 3), ("caio", 3), ("ana", 5)]), "confirmed")
    [still_paid], [stopped] = auditor("list", "--still-paid"), auditor("list", "--stopped")
    assert (still_paid["person_key"], still_paid["monthly_payment"]) == ("bia", "3000.00")
    assert (stopped["person_key"], stopped["last_paid"]) == ("caio", "2025-03")
    assert "Their monthly payment: R$ 500.00" in auditor.attempt("list", "--stopped").stderr
    auditor("mark", auditor.findings["bia", 5], "dismissed")
    assert not auditor("list", "--still-paid")


def test_a_case_is_overdue_from_the_day_after_its_due_date_until_it_is_answered(auditor):
    today = now(auditor.home.settings).date()
    ana, bia = auditor.findings["ana", 5], auditor.findings["bia", 5]
    auditor("assign", ana, bia, "--owner", "Zélia", "--due", today)
    assert not auditor("list", "--overdue")
    auditor("assign", ana, "--due", f"{today - timedelta(days=1):%d/%m/%Y}")
    [case] = auditor("list", "--overdue", "--owner", "zelia")
    assert (case["finding_id"], case["owner"]) == (ana, "Zélia")
    assert not auditor("list", "--owner", "Rita")
    auditor("mark", ana, "repay")
    assert not auditor("list", "--overdue")
    assert auditor("assign", ana, "--due", "2025-01-31")[0]["overdue"] == "true"
    assert auditor("assign", ana, "--due", "-")[0]["overdue"] == "false"


def test_taking_back_a_debt_that_was_partly_repaid_warns(auditor):
    finding = auditor.findings["ana", 5]
    auditor("mark", finding, "repay")
    auditor("repayment", finding, 300)
    assert "Warning" not in auditor.attempt("mark", finding, "repay", "--amount", 300).stderr
    assert "Warning: R$ 300.00 was repaid" in auditor.attempt("mark", finding, "confirmed").stderr
