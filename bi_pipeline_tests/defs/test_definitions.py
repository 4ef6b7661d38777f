import re
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from bi_pipeline.defs.factory import build_definitions
from bi_pipeline.defs.runs import failure_message
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.code_version import PACKAGE
from bi_pipeline.flow.status import State, month_status
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.monthly_tables import LogSnapshot
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline_tests.inputs import QUICK, write_payroll, write_revenue
from bi_pipeline_tests.support import DirectPipeline, configure, query, run

TRAILS = PACKAGE / "payroll" / "trails"


def specs(home):
    return {spec.key.to_user_string(): spec for spec in build_definitions(home).resolve_all_asset_specs()}


def changed_versions(before, after):
    return {name for name in before if before[name].code_version != after[name].code_version}


def execute(home, job, month, **options):
    config = {
        "resources": {"options": {"config": options}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    job = build_definitions(home).resolve_job_def(job)
    return job.execute_in_process(config, partition_key=month, raise_on_error=False)


def materialized(result):
    return {
        event.asset_key.to_user_string(): event.event_specific_data.materialization
        for event in result.get_asset_materialization_events()
    }


def test_the_definitions_load_with_every_asset_described(home):
    dg.Definitions.validate_loadable(build_definitions(home))
    found = specs(home)
    assert found.keys() >= {
        *("payslips", "payslip_items", "payroll_mixtures", "payslip_scores", "set_aside_audit", "findings"),
        *("filter_loss", "audit_report", "revenue", "revenue_grid", "revenue_forecasts", "revenue_flags"),
        *("forecast_metrics", "revenue_report"),
        *(f"trail_{path.stem}" for path in TRAILS.glob("*.sql")),
    }
    assert all(spec.description and spec.group_name != "default" and spec.kinds for spec in found.values())
    columns = found["payslip_items"].metadata["dagster/column_schema"].columns
    assert "rubric" in [column.name for column in columns]


def test_a_trail_in_the_home_is_an_asset_and_an_edit_changes_only_its_version(home):
    home.trails.mkdir()
    (own := home.trails / "own.sql").write_text((TRAILS / "net_mismatch.sql").read_text())
    before = specs(home)
    assert dg.AssetKey("trail_own") in {dep.asset_key for dep in before["findings"].deps}
    own.write_text(own.read_text() + "\n-- A comment.\n")
    assert changed_versions(before, specs(home)) == set()
    own.write_text(own.read_text() + "\nAND gross > 0\n")
    changed = changed_versions(before, specs(home))
    assert {name for name in changed if name.startswith("trail_")} == {"trail_own", "trail_runs"}
    assert "payslips" not in changed


def test_a_setting_changes_the_version_of_the_asset_that_uses_it(home):
    changed = changed_versions(specs(home), specs(configure(home, "[filter]\nshare = 0.5")))
    assert changed == {"payslip_scores"}


def test_every_table_is_in_the_catalogue_with_its_columns(small_home):
    write_payroll(small_home.inbox("payroll"), "2024-01")
    run(small_home, "payroll", "2024-01")
    found = specs(small_home)
    for (table,) in query(small_home, "SHOW TABLES"):
        columns = [column.name for column in found[table].metadata["dagster/column_schema"].columns]
        assert columns == [name for name, *_ in query(small_home, f"DESCRIBE {table}")]


def test_each_trail_stands_between_the_filter_and_the_findings(home):
    deps = {name: {dep.asset_key.to_user_string() for dep in spec.deps} for name, spec in specs(home).items()}
    trails = {f"trail_{path.stem}" for path in TRAILS.glob("*.sql")}
    assert all(deps[trail] - {"registry_matches"} == {"payslip_scores"} for trail in trails)
    assert deps["findings"] == {*trails, "set_aside_audit"}
    assert "filter_examples" not in deps["payslip_scores"]


@pytest.mark.parametrize(
    "settings", ["", '[filter]\nmethod = "published"\n[mixture]\nreuse_month = "2024-01"']
)
@pytest.mark.parametrize("name", BRANCHES)
def test_publishing_waits_for_every_table(home, name, settings):
    branch = DirectPipeline(configure(home, settings), name).branch
    assert branch.with_ancestors([branch.publication.name])[:-1] == branch.table_steps


def test_an_assets_code_link_opens_its_function_or_its_sql(home):
    def linked(name):
        reference = found[name].metadata["dagster/code_references"].code_references[0]
        return "\n".join(Path(reference.file_path).read_text().splitlines()[reference.line_number - 1 :])

    found = specs(home)
    for name in ("payslips", "payslip_scores", "payroll_published", "revenue_report"):
        assert re.match(rf"@monthly_asset\((?:(?!\ndef ).)*\ndef {name}\(", linked(name), re.S)
    assert linked("trail_net_mismatch") == (TRAILS / "net_mismatch.sql").read_text().strip()


def test_the_checks_that_stop_a_month_are_labelled_blocking(small_home):
    write_payroll(small_home.inbox("payroll"), "2024-01")
    write_revenue(small_home.inbox("revenue"))
    results = run(small_home, "payroll", "2024-01") | run(small_home, "revenue", "2024-01")
    graph = build_definitions(small_home).resolve_asset_graph()
    checks = [(dg.AssetKey(name), check) for name, result in results.items() for check in result.checks]
    assert sum(check.blocking for _, check in checks) == 4
    for asset, check in checks:
        assert graph.get_check_spec(dg.AssetCheckKey(asset, check.name)).blocking == check.blocking


@pytest.mark.parametrize(
    "setting",
    [
        'language = "pt-BR"',
        *(f"[intake]\n{line}" for line in ["max_rejected_rows = 3"]),
        *(f"[mixture]\n{line}" for line in ["components = 3", "restarts = 2"]),
        *(f"[filter]\n{line}" for line in ["share = 0.5", "pilot = 0.1", 'method = "published"']),
        *(f"[audit]\n{line}" for line in ["set_aside_share = 0.5", "stalled_months = 9"]),
        *(f"[revenue]\n{line}" for line in ['model = "naive"', "false_discovery_rate = 0.2"]),
        "[revenue]\nofficial_estimates.rents.2024 = 5.0",
        "[reports]\nanonymous = true",
    ],
)
def test_a_setting_that_reaches_a_computation_is_in_its_fingerprint(home, setting):
    def inspect(home):
        found = {}
        for pipeline in (DirectPipeline(home, branch) for branch in BRANCHES):
            for step in [*pipeline.branch.table_steps, *pipeline.branch.reports]:
                given = pipeline.call(step.name, lambda *arguments: arguments)
                given = [getattr(each, "__self__", each) for each in given]  # A method stands for its object.
                plain = [each for each in given if not isinstance(each, Home | LogSnapshot | RubricTable)]
                found[step.name] = plain, (step.code_version, step.monthly_settings(Month(2024, 12)))
        return found

    before, after = inspect(home), inspect(configure(home, setting))
    reached = [name for name in after if after[name][0] != before[name][0]]
    assert reached
    assert [name for name in reached if after[name][1] == before[name][1]] == []


def test_the_partitions_span_the_months_with_input(home):
    def months(home):
        return specs(home)["payslips"].partitions_def.get_partition_keys()

    assert months(home)[0] == "2000-01"
    for month in ("2024-02", "2024-04"):
        write_payroll(home.inbox("payroll"), month)
    assert months(home) == ["2024-02", "2024-03", "2024-04"]
    assert months(configure(home, 'first_month = "2024-01"'))[0] == "2024-01"
    write_payroll(home.inbox("payroll"), current := str(Month.of(now(home.settings))))
    assert months(home)[-1] == current


@pytest.mark.parametrize(
    ("job", "month"), [("monthly", "2020-01"), ("payroll_month", "2025-01"), ("revenue_month", "2024-02")]
)
def test_a_month_with_no_input_is_skipped(home, job, month):
    write_payroll(home.inbox("payroll"), "2024-02")
    result = execute(home, job, month)
    assert result.success
    assert not materialized(result)


def test_a_branch_that_is_not_used_stays_out_of_backfills(home):
    write_payroll(home.inbox("payroll"), "2024-02")
    graph = build_definitions(home).resolve_asset_graph()
    assert graph.get(dg.AssetKey("findings")).is_materializable
    assert not graph.get(dg.AssetKey("revenue_forecasts")).is_materializable


def test_a_home_with_only_payroll_sees_no_failure_for_revenue(small_home):
    write_payroll(small_home.inbox("payroll"), "2024-01")
    result = execute(small_home, "monthly", "2024-01", filter_share=0.5)
    made = materialized(result)
    assert result.success
    assert "revenue" not in made
    assert made["payslips"].metadata["dagster/row_count"].value == 30
    assert {check.partition for check in result.get_asset_check_evaluations()} == {"2024-01", None}
    assert "9999" not in str([made[name].metadata.get("notes") for name in made])

    assert query(small_home, "SELECT count(*) FILTER (set_aside) FROM payslip_scores") == [(15,)]
    status = month_status(DirectPipeline(small_home, "payroll"), Month(2024, 1))
    assert (status.state, status.detail) == (State.STALE, "It was run with filter.share = 0.5.")


@pytest.mark.parametrize(("model", "succeeds"), [("naive", True), ("naif", False)])
def test_the_model_is_an_option_of_the_run(quick_home, model, succeeds):
    write_revenue(quick_home.inbox("revenue"))
    result = execute(quick_home, "revenue_month", "2024-06", model=model)
    assert result.success == succeeds
    if succeeds:
        assert ("naive",) in query(quick_home, "SELECT DISTINCT model FROM revenue_forecasts")
    else:
        assert 'Did you mean "naive"?' in failure_message(result.all_events)


def test_the_schedule_waits_for_the_month_just_closed_and_then_runs_it(home):
    home = configure(home, QUICK + '[schedule]\nday = 3\ntimezone = "America/Manaus"')
    definitions = build_definitions(home)
    schedule = definitions.resolve_schedule_def("month_just_closed")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 6 3 * *", "America/Manaus")
    assert schedule.default_status == dg.DefaultScheduleStatus.RUNNING

    def tick():
        time = datetime(2024, 7, 3, 6, tzinfo=ZoneInfo("America/Manaus"))
        return schedule.evaluate_tick(
            dg.build_schedule_context(
                scheduled_execution_time=time, repository_def=definitions.get_repository_def()
            )
        )

    assert tick().skip_message == "Waiting for the files of 2024-06."
    write_revenue(home.inbox("revenue"))
    assert [request.partition_key for request in tick().run_requests] == ["2024-06"]
