from bi_pipeline.flow.webhook import announce_failure, announce_serious_findings
from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import QUICK
from bi_pipeline_tests.support import configure, query, run


def test_serious_findings_are_posted_until_they_are_taken_and_never_again(home, webhook, caplog):
    home = configure(home, QUICK + webhook.settings)
    (home.inbox("payroll") / "payroll.csv").write_text(
        "month,person_id,category,rubric,kind,amount\n"
        "2024-01,4321,Analysts,Vencimento básico,income,90000.00\n"
        "2024-01,4321,Analysts,Imposto de renda,deduction,20000.00\n",
        encoding="utf-8",
    )
    run(home, "payroll", "2024-01")
    [(count, total)] = query(
        home, "SELECT count(*), sum(amount_at_stake) FROM findings WHERE severity = 'high'"
    )

    for webhook.status in (503, 301, 302, 200, 200):
        announce_serious_findings(home, Month(2024, 1))

    *refused, taken = webhook.received
    assert refused == [taken] * 3
    assert (taken["event"], taken["findings"], taken["amount_at_stake"]) == (
        "serious_findings",
        count,
        str(total),
    )
    assert "4321" not in str(taken)
    assert "503" in caplog.text
    assert "put the final address in webhook.url" in caplog.text
    assert "secret-token" not in caplog.text


def test_only_the_chosen_events_are_posted(home, webhook):
    announce_failure(
        configure(home, webhook.settings + 'events = ["serious_findings"]'), "job", "2024-01", ""
    )
    assert webhook.received == []
    announce_failure(configure(home, webhook.settings), "job", "2024-01", "")
    assert [body["event"] for body in webhook.received] == ["run_failed"]
