import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from bi_pipeline.flow.decision_inbox import import_new_workbooks
from bi_pipeline.payroll.cases.import_outcomes import read_outcomes
from bi_pipeline_tests.defs.driver import Dagster
from bi_pipeline_tests.defs.test_housekeeping import Sensor
from bi_pipeline_tests.payroll.cases.workbooks import save, shown


def test_a_dropped_workbook_is_imported_once_however_many_look(auditor):
    ana = auditor.findings["ana", 5]
    rows = [{**shown(auditor, ana), "decision": "repay"}, {**shown(auditor, ana, "cases"), "repayment": 10}]
    path = save(auditor.home.inbox("decisions") / "may" / "audit.xlsx", *rows, author="Rita & Co")
    path.with_name("~$audit.xlsx").write_text("Excel's lock")
    with ThreadPoolExecutor(3) as pool:
        [outcome] = [each for found in pool.map(import_new_workbooks, [auditor.home] * 3) for each in found]
    assert (outcome.workbook, outcome.recorded, outcome.month) == ("may/audit.xlsx", 2, "2025-05")
    path.touch()
    assert import_new_workbooks(auditor.home) == []
    case = auditor("list")[0]
    assert (case["balance"], case["decided_by"]) == ("990.00", "Rita & Co")
    path.unlink()
    assert import_new_workbooks(auditor.home) == read_outcomes(auditor.home.cases) == []


def test_half_a_file_waits_and_is_refused_only_once_it_has_settled(auditor, monkeypatch):
    row = {**shown(auditor, auditor.findings["ana", 5]), "decision": "confirmed"}
    path = save(auditor.home.inbox("decisions") / "audit.xlsx", row)
    whole = path.read_bytes()
    path.write_bytes(whole[:-100])
    assert import_new_workbooks(auditor.home) == []
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    [outcome] = import_new_workbooks(auditor.home)
    assert outcome.refused
    assert "audit.xlsx is cut off or damaged" in outcome.problems[0]
    assert import_new_workbooks(auditor.home) == []
    path.write_bytes(whole)
    assert [outcome.recorded for outcome in import_new_workbooks(auditor.home)] == [1]


def test_a_bad_workbook_holds_up_no_other_and_the_later_of_two_is_the_conflict(auditor):
    row, folder = shown(auditor, auditor.findings["ana", 5]), auditor.home.inbox("decisions")
    for name, decision in [("1.xlsx", "talvez"), ("2.xlsx", "repay"), ("3.xlsx", "dismissed")]:
        save(folder / name, {**row, "decision": decision})
    home = replace(auditor.home, settings=auditor.home.settings.model_copy(update={"language": "pt-BR"}))
    bad, first, second = import_new_workbooks(home)
    assert (bad.refused, first.recorded, second.recorded) == (True, 1, 0)
    assert '"a repor" (R$ 1.000,00)' in second.problems[0]


def test_damage_anywhere_in_a_file_with_any_name_is_an_outcome_and_no_error(auditor, monkeypatch):
    row, folder = shown(auditor, auditor.findings["ana", 5]), auditor.home.inbox("decisions")
    whole = save(
        folder / os.fsdecode(b"decis\xe3o.xlsx"), {**row, "note": "Seen"}, author="Rita"
    ).read_bytes()
    places = range(0, len(whole), 97)
    for place in places:
        (folder / f"{place}.xlsx").write_bytes(whole[:place] + b"\xff" * 9 + whole[place + 9 :])
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    outcomes = import_new_workbooks(auditor.home)
    assert len(outcomes) == len(places) + 1
    assert {outcome.refused for outcome in outcomes} == {True, False}
    assert sum(outcome.recorded for outcome in outcomes) == 1


def test_the_sensor_imports_a_dropped_workbook_and_asks_for_the_months_that_show_it(auditor, monkeypatch):
    with Dagster(auditor.home) as dagster:
        sensor = Sensor(dagster, monkeypatch)
        assert sensor.tick() == []
        row = {**shown(auditor, auditor.findings["ana", 4]), "decision": "dismissed"}
        save(auditor.home.inbox("decisions") / "audit.xlsx", row)
        assert [month for _ in range(2) for month in sensor.tick()] == ["2025-04", "2025-05"]
    assert len(auditor("list", "--status", "dismissed")) == 1
