"""What the sensor does besides running new files, and how long Dagster keeps its history."""

import dagster as dg
import pytest

from bi_pipeline.defs.instance import noting_interruptions
from bi_pipeline.defs.runs import CHECKS_JOB, PARTITION_TAG
from bi_pipeline_tests.inputs import QUICK, write_payroll, write_revenue
from bi_pipeline_tests.support import configure


class Sensor:
    def __init__(self, dagster, monkeypatch):
        self.dagster, self.definitions = dagster, dagster.definitions
        self.cursor, self.time = None, 0
        monkeypatch.setattr("bi_pipeline.defs.inbox_sensor.time", lambda: self.time)

    def tick(self):
        self.time += 60
        context = dg.build_sensor_context(
            instance=self.dagster.instance, cursor=self.cursor, definitions=self.definitions
        )
        result = self.definitions.resolve_sensor_def("inbox").evaluate_tick(context)
        self.cursor = result.cursor
        return [request.partition_key for request in result.run_requests]


def test_a_run_that_the_uis_stopping_cut_short_is_retried_once(dagster, monkeypatch):
    write_revenue(dagster.home.inbox("revenue"), "2024-01", "2024-01")
    sensor = Sensor(dagster, monkeypatch)
    assert [sensor.tick() for _ in range(3)] == [[], ["2024-01"], []]
    job = sensor.definitions.resolve_job_def("revenue_month")
    for month, tags in {"2024-01": {"dagster/sensor_name": "inbox"}, "2023-12": {}}.items():
        dagster.instance.create_run_for_job(
            job, status=dg.DagsterRunStatus.STARTED, tags={PARTITION_TAG: month, **tags}
        )
    with noting_interruptions(dagster.home, dagster.instance):
        pass
    assert [sensor.tick() for _ in range(2)] == [["2024-01"], []]


def test_the_first_file_of_an_unused_branch_is_run_once_the_definitions_reload(dagster, monkeypatch):
    write_revenue(dagster.home.inbox("revenue"), "2024-01", "2024-01")
    sensor = Sensor(dagster, monkeypatch)
    write_payroll(dagster.home.inbox("payroll"), "2024-05")
    assert [sensor.tick() for _ in range(2)] == [[], ["2024-01"]]
    sensor.definitions = dagster.definitions
    assert sensor.tick() == ["2024-05"]


def test_a_misspelt_setting_raises_one_alert_each_time_that_it_is_made(dagster, monkeypatch, webhook):
    configure(dagster.home, QUICK + webhook.settings)
    sensor, settings = Sensor(dagster, monkeypatch), dagster.home.root / "settings.toml"
    for alerts in (1, 2):
        settings.write_text(QUICK + webhook.settings + "[filter]\nshaer = 0.5")
        for _ in range(2):
            with pytest.raises(dg.Failure, match="Did you mean"):
                sensor.tick()
        assert ['"filter.shaer"' in body["text"] for body in webhook.received] == [True] * alerts
        settings.write_text(QUICK + webhook.settings)
        assert sensor.tick() == []


def test_old_runs_are_deleted_but_not_those_by_which_the_ui_knows_a_month(dagster):
    write_revenue(dagster.home.inbox("revenue"))
    first, second, partial = (
        dagster.materialize(selection, "2024-06").run_id
        for selection in ("*revenue_report", "*revenue_report", "revenue_grid")
    )

    def kept():
        assert dagster.status("2024-06") == ("current", "")
        return {run.run_id for run in dagster.instance.get_runs() if run.job_name != CHECKS_JOB}

    assert kept() == {first, second, partial}
    configure(dagster.home, QUICK + "[run]\nkeep_history_days = 0")
    assert kept() == {second, partial}
    assert not list(dagster.home.dagster.rglob(f"{first}*"))
    assert dagster.colour("revenue_report", "2024-06") == "MATERIALIZED"
    assert dagster.checks("revenue_published", "up_to_date") == {"2024-06": True}
