import csv
import io
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from bi_pipeline import cli
from bi_pipeline.defs.instance import open_instance
from bi_pipeline.warehouse.manifests import published_months
from bi_pipeline_tests.inputs import FEW_TRAILS, QUICK, write_payroll, write_revenue
from bi_pipeline_tests.processes import bi_pipeline, is_alive, started, wait_for
from bi_pipeline_tests.support import configure, invoke, query, run


def rows(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def modules_loaded(home, *arguments):
    command = [sys.executable, "-X", "importtime", "-m", "bi_pipeline", "--home", home.root, *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in report.splitlines()}


def test_help_loads_nothing_heavy(home):
    loaded = modules_loaded(home, "--help")
    assert "click" in loaded
    assert loaded.isdisjoint({"dagster", "sklearn", "pandas", "duckdb", "numpy"})


def test_sql_and_forecast_do_not_load_dagster(home, tmp_path):
    for arguments in (["sql", "SELECT 1"], ["forecast", write_revenue(tmp_path)]):
        loaded = modules_loaded(home, *arguments)
        assert "duckdb" in loaded
        assert "dagster" not in loaded


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "2024-07"], "There is no payroll or revenue input for 2024-07"),
        (["run", "2024-01", "--only", "payroll"], "There is no payroll input for 2024-01"),
        (["run", "01/2024"], "Write it as YYYY-MM"),
        (["run", "2024-03", "2024-01"], "Give the earlier month first"),
        (["run", "1999-12"], 'first_month = "1999-12"'),
        (["run", "2999-01"], "has not begun"),
        (["sql", "DROP VIEW payslips"], "read-only"),
        (["sql", "COPY payslips TO 'out.csv'"], "read-only"),
        (["sql", "SELECT * FROM paylsips"], 'Did you mean "payslips"'),
        (["worker"], "This home has no cluster"),
    ],
)
def test_a_mistake_gets_a_message_and_a_failing_exit(home, arguments, message):
    write_revenue(home.inbox("revenue"))
    result = invoke(home, *arguments)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


def test_read_prints_the_file_and_stores_nothing(home, tmp_path):
    payslips = rows(invoke(home, "read", "payroll", write_payroll(tmp_path, "2024-01")))
    assert {"person_id": "0001", "gross": "5037.00", "net": "4030.00"}.items() <= payslips[0].items()
    assert len(rows(invoke(home, "read", "revenue", write_revenue(tmp_path)))) == 42
    assert not list(home.root.glob("inbox/*/*")) + list(home.root.glob("warehouse*"))


def test_add_takes_the_good_files_and_names_the_bad(home, tmp_path):
    write_payroll(tmp_path / "exports", "2024-01")
    (tmp_path / "exports" / "empty.csv").touch()
    result = invoke(home, "add", "payroll", tmp_path / "exports")
    assert result.exit_code == 1
    assert "empty.csv was not added" in result.stderr
    assert rows(invoke(home, "status"))[0].items() >= {"month": "2024-01", "state": "new"}.items()


def test_sql_prints_csv_to_a_pipe(quick_home):
    write_revenue(quick_home.inbox("revenue"))
    run(quick_home, "revenue", "2024-06")
    result = invoke(quick_home, "sql", "SELECT series, count(*) AS months FROM revenue GROUP BY ALL")
    assert result.stdout == "series,months\nrents,42\n"
    pivot = "PIVOT revenue ON series USING count(*) > 0 GROUP BY count;"
    assert invoke(quick_home, "sql", pivot).stdout == "count,rents\n,true\n"


@pytest.mark.system
def test_one_bad_month_is_reported_and_the_rest_finish(home, webhook):
    home = configure(home, FEW_TRAILS + webhook.settings + 'events = ["run_failed"]')
    _, bad, _ = (write_payroll(home.inbox("payroll"), month) for month in ("2024-01", "2024-02", "2024-03"))
    bad.write_text(bad.read_text().replace("5074.00", "5O74.OO"))

    result = bi_pipeline(home, "run")

    assert result.returncode == 1
    assert "1 of 3 failed: payroll 2024-02" in result.stderr
    assert "payroll-2024-02.csv" in result.stderr
    assert "Traceback" not in result.stderr
    assert query(home, "SELECT DISTINCT month FROM findings ORDER BY month") == [("2024-01",), ("2024-03",)]
    assert [(body["event"], body["month"]) for body in webhook.received] == [("run_failed", "2024-02")]
    assert [row["state"] for row in rows(invoke(home, "status"))[:3]] == ["current", "failed", "current"]


@pytest.mark.system
def test_a_killed_backfill_takes_its_processes_along_and_resumes(quick_home):
    write_revenue(quick_home.inbox("revenue"))
    with started(quick_home, "run", "2024-02", "2024-06") as backfill:
        wait_for(lambda: "[1/5]" in backfill.log.read_text())
        children = backfill.children()
        backfill.send_signal(signal.SIGKILL)
        wait_for(lambda: not any(map(is_alive, children)))
    assert 0 < len(published_months(quick_home, "revenue")) < 5

    resumed = invoke(configure(quick_home, QUICK + "[run]\nparallel_months = 1"), "run", "2024-02", "2024-06")

    assert resumed.exit_code == 0, resumed.stderr
    assert "up to date" in resumed.stderr
    assert len(published_months(quick_home, "revenue")) == 5
    with open_instance(quick_home) as instance:
        assert all(run.is_finished for run in instance.get_runs())
    assert "Running" not in invoke(quick_home, "run", "2024-02", "2024-06").stderr


@pytest.mark.system
def test_ctrl_c_ends_a_backfill_that_runs_one_month_at_a_time(home):
    home = configure(home, QUICK + "[run]\nparallel_months = 1")
    write_revenue(home.inbox("revenue"))
    with started(home, "run", "2023-01", "2024-06") as backfill:
        wait_for(lambda: list(home.root.glob("warehouse/revenue/*/revenue_grid")), pause=0.01)
        backfill.send_signal(signal.SIGINT)
        assert backfill.wait(60) == 1
    assert backfill.log.read_text().endswith("Aborted!\n")
    assert len(published_months(home, "revenue")) < 3


def test_native_windows_is_pointed_to_wsl(home, monkeypatch):
    monkeypatch.setattr(cli, "sys", SimpleNamespace(platform="win32"))
    result = invoke(home, "status")
    assert (result.exit_code, "wsl --install" in result.stderr) == (1, True)


def test_accents_are_printed_whatever_the_terminal_can_show(home, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert bi_pipeline(home, "sql", "SELECT 'São' AS city").stdout == "city\nS\\xe3o\n"
