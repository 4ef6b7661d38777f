"""Materialising some assets, not whole jobs: Dagster, `status` and `sql` must tell the same story."""

import csv

import dagster as dg
import pytest

from bi_pipeline.defs.runs import NEEDED_BY_TAG, failure_message
from bi_pipeline.flow import status
from bi_pipeline.flow.calendar import now
from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import write_payroll, write_revenue
from bi_pipeline_tests.support import query

EXPORT = """
from bi_pipeline.defs import WarehouseResource, monthly_asset

@monthly_asset(deps=["findings"])
def my_export(context, warehouse: WarehouseResource) -> None:
    with warehouse.connect(context.partition_key) as db:
        db.sql("SELECT * FROM findings").write_csv({path!r})
"""


def spoil(path):
    path.write_text(path.read_text().replace("5074.00", "5O74.OO"))
    return path


def add_export(home, path):
    home.assets.mkdir()
    (home.assets / "export.py").write_text(EXPORT.format(path=str(path)))
    return lambda: [row["amount_at_stake"] for row in csv.DictReader(path.read_text().splitlines())]


def stored(home):
    return {(path.parents[1].name, path.parent.name) for path in home.root.glob("warehouse/*/*/*/latest")}


def test_an_own_asset_reads_what_was_just_materialised_before_and_after_a_correction(few_trails, tmp_path):
    dagster, home = few_trails, few_trails.home
    exported = add_export(home, tmp_path / "findings.csv")
    write_payroll(home.inbox("payroll"), "2024-01", top_pay=90_000)
    assert not dagster.materialize(
        "my_export", "2024-01"
    ).success  # Findings that were never made are not "none".

    assert dagster.materialize("*my_export", "2024-01").success
    [first] = exported()
    assert query(home, "FROM findings") == []
    assert dagster.colour("payroll_published", "2024-01") == "MISSING"
    assert dagster.status("2024-01") == (
        "new",
        "Some of its assets are materialised, but payroll_published is not.",
    )

    assert dagster.materialize("audit_report", "2024-01").success
    assert query(home, "SELECT amount_at_stake::VARCHAR FROM findings") == [(first,)]
    assert (dagster.status("2024-01"), dagster.unsynced("2024-01")) == (("current", ""), set())

    dagster.command("add", "payroll", write_payroll(tmp_path, "2024-01", top_pay=91_000))
    assert dagster.unsynced("2024-01") == {"payslips"}
    assert dagster.checks("payroll_published", "up_to_date") == {"2024-01": False}
    assert dagster.status("2024-01")[0] == "changed"

    assert dagster.command("run").exit_code == 0
    assert float(exported()[0]) == float(first) + 1000
    assert dagster.checks("payroll_published", "up_to_date") == {"2024-01": True}
    assert (dagster.status("2024-01"), dagster.unsynced("2024-01")) == (("current", ""), set())


def test_all_that_a_run_builds_is_recorded_with_its_checks(few_trails):
    dagster, home = few_trails, few_trails.home
    for month in ("2024-01", "2024-02"):
        write_payroll(home.inbox("payroll"), month)
    result = dagster.materialize("findings", "2024-02")
    assert result.success
    assert {("2024-01", "filter_examples"), ("2024-02", "trail_above_ceiling")} <= stored(home)
    for month, asset in [
        *stored(home),
        ("2024-01", "payslip_items"),
        ("2024-02", "trail_runs"),
        ("2024-01", "inbox/payroll"),
    ]:
        assert dagster.colour(asset, month) == "MATERIALIZED", (asset, month)
    assert dagster.checks("payslips", "money_reconciles") == {"2024-01": True, "2024-02": True}
    assert dagster.unsynced("2024-01") == dagster.unsynced("2024-02") == set()
    assert [run.run_id for run in dagster.instance.get_runs() if NEEDED_BY_TAG not in run.tags] == [
        result.run_id
    ]


def test_a_bad_file_is_blamed_on_the_asset_that_reads_it_and_its_removal_clears_the_month(few_trails):
    dagster, home = few_trails, few_trails.home
    for month in ("2024-01", "2024-03"):
        write_payroll(home.inbox("payroll"), month)
    bad = spoil(write_payroll(home.inbox("payroll"), "2024-02"))
    result = dagster.materialize("findings", "2024-02")
    assert failure_message(result.all_events).startswith("payslips failed for 2024-02: ")
    assert bad.name in failure_message(result.all_events)
    assert (dagster.colour("payslips", "2024-02"), dagster.status("2024-02")[0]) == ("FAILED", "failed")

    bad.unlink()
    assert dagster.command("run", "2024-02").exit_code == 0
    assert dagster.colour("payslips", "2024-02") == dagster.colour("findings", "2024-02") == "MISSING"
    assert dagster.status("2024-02")[0] == "no input"
    assert query(home, "FROM rejected_rows") == []


def test_a_published_month_turns_green_again_when_a_bad_second_file_is_removed(dagster):
    write_revenue(dagster.home.inbox("revenue"))
    assert dagster.command("run", "2024-06").exit_code == 0
    (bad := dagster.home.inbox("revenue") / "other-2024-06.csv").write_text("not,a,table")
    assert dagster.command("run", "2024-06").exit_code == 1
    assert dagster.colour("revenue_published", "2024-06") == "FAILED"

    bad.unlink()
    assert dagster.status("2024-06")[0] == "changed"
    assert dagster.command("run", "2024-06").exit_code == 0
    assert (dagster.colour("revenue_published", "2024-06"), dagster.status("2024-06")[0]) == (
        "MATERIALIZED",
        "current",
    )


def test_a_law_override_makes_only_its_own_months_stale(few_trails):
    dagster, home = few_trails, few_trails.home
    for month in ("2024-01", "2026-06"):
        write_payroll(home.inbox("payroll"), month)
        assert dagster.materialize("*payroll_published", month).success
    home.law.mkdir()
    (home.law / "own.toml").write_text('[ceiling]\n"2026-06" = 30000.00\n')
    assert "report" in dagster.status("2024-01")[1]
    assert (
        "trail_above_ceiling" in dagster.status("2026-06")[1]
        or "filter_pilot" in dagster.status("2026-06")[1]
    )
    assert dagster.unsynced("2024-01") == set()
    assert "set_aside_audit" in dagster.unsynced("2026-06")
    assert dagster.checks("payroll_published", "up_to_date") == {"2024-01": True, "2026-06": False}


def test_rerunning_an_old_month_does_not_hide_that_last_month_is_late(dagster, monkeypatch):
    today = now(dagster.home.settings).replace(day=20)
    monkeypatch.setattr(status, "now", lambda _: today)
    last = str(Month.of(today) - 1)
    write_revenue(dagster.home.inbox("revenue"))
    assert dagster.materialize("*revenue_published", "2024-06").success
    assert dagster.checks("revenue_published", "last_month_on_time") == {None: False}
    assert dagster.status(last)[0] == "late"

    write_revenue(dagster.home.inbox("revenue"), last=last)
    assert dagster.materialize("*revenue_published", last).success
    assert dagster.checks("revenue_published", "last_month_on_time") == {None: True}


def test_a_table_that_is_redone_with_other_options_puts_the_published_month_out_of_date(dagster):
    write_revenue(dagster.home.inbox("revenue"))
    assert dagster.materialize("*revenue_report", "2024-06").success
    assert dagster.materialize("annual_totals", "2024-06", model="naive").success
    assert "revenue_flags" in dagster.unsynced("2024-06")
    assert dagster.status("2024-06")[0] == "stale"


def test_a_backfill_from_the_lineage_records_a_month_with_no_input_as_empty(dagster):
    write_revenue(dagster.home.inbox("revenue"), last="2024-03")
    write_payroll(dagster.home.inbox("payroll"), "2024-05")
    result = dagster.materialize("*revenue_report", "2024-05", tags={"dagster/backfill": "abc"})
    made = {
        event.asset_key: event.event_specific_data.materialization
        for event in result.get_asset_materialization_events()
    }
    assert "no revenue input" in made[dg.AssetKey("revenue_report")].metadata["no input"].value
    assert query(dagster.home, "FROM revenue") == []


def test_a_new_own_asset_is_run_and_its_failure_shows_in_status(dagster):
    home = dagster.home
    write_revenue(home.inbox("revenue"))
    assert dagster.command("run", "2024-06").exit_code == 0
    home.assets.mkdir()
    (home.assets / "helpers.py").write_text("def check(rows):\n    assert rows == 0\n")
    (home.assets / "csv.py").write_text(
        "from bi_pipeline.defs import WarehouseResource, monthly_asset\nfrom helpers import check\n"
        '@monthly_asset(deps=["revenue"])\n'
        "def counted(context, warehouse: WarehouseResource):\n"
        "    with warehouse.connect(context.partition_key) as db:\n"
        '        check(len(db.sql("FROM revenue").fetchall()))\n'
    )
    assert dagster.status("2024-06") == ("stale", "counted has not been run.")
    assert dagster.command("run", "2024-06").exit_code == 1
    assert dagster.status("2024-06")[0] == "failed"

    (home.assets / "helpers.py").write_text("def check(rows):\n    assert rows == 1  # The month's row.\n")
    assert dagster.command("run", "2024-06").exit_code == 0
    assert dagster.status("2024-06") == ("current", "")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('"findings"]', '"findigns"]'), 'Did you mean "findings"?'),
        (("my_export", "cases"), 'there is already an asset "cases"'),
        (("@monthly_asset", "@monthly"), "assets/export.py, line 4: NameError"),
        (("-> None:", "-> None"), "assets/export.py, line 5: SyntaxError"),
    ],
)
def test_a_mistake_in_an_own_asset_is_named(dagster, change, message):
    write_revenue(dagster.home.inbox("revenue"))
    dagster.home.assets.mkdir()
    (dagster.home.assets / "export.py").write_text(EXPORT.format(path="x").replace(*change))
    result = dagster.command("run", "2024-06")
    assert result.exit_code == 1
    assert message in result.stderr
