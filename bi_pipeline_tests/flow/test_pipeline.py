import hashlib
import json
import shutil
from decimal import Decimal

import duckdb
import pytest

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import FEW_TRAILS, QUICK, write_payroll, write_revenue
from bi_pipeline_tests.support import DirectPipeline, configure, query, run, table_digests

MONTHS = ["2024-01", "2024-02", "2024-03"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Three months of both branches, run in order."""
    home = configure(Home.open(tmp_path_factory.mktemp("finished")).create(), FEW_TRAILS)
    write_revenue(home.inbox("revenue"), last=MONTHS[-1])
    for month in MONTHS:
        write_payroll(home.inbox("payroll"), month)
        run(home, "payroll", month)
        run(home, "revenue", month)
    return home


@pytest.fixture
def copy(finished, tmp_path):
    return Home.open(shutil.copytree(finished.root, tmp_path / "copied [1] d'água"))


def stored_files(home):
    paths = [*home.root.glob("warehouse/**/*.parquet"), *home.root.glob("reports/**/*.*"), home.catalog]
    return {path: path.stat().st_mtime_ns for path in paths}


def test_a_second_run_changes_no_file(finished):
    before = stored_files(finished)
    run(finished, "payroll", MONTHS[-1])
    run(finished, "revenue", MONTHS[-1])
    assert stored_files(finished) == before


def test_months_run_backwards_give_the_same_tables(finished, quick_home):
    shutil.copytree(finished.root / "inbox", quick_home.root / "inbox", dirs_exist_ok=True)
    shutil.copy(finished.root / "cpf.key", quick_home.root)
    quick_home = configure(quick_home, FEW_TRAILS)
    for month in reversed(MONTHS):
        run(quick_home, "payroll", month)
        run(quick_home, "revenue", month)
    assert table_digests(quick_home) == table_digests(finished)


def test_a_forced_run_redoes_the_work_and_gives_the_same_tables(copy):
    digests, before = table_digests(copy), stored_files(copy)
    DirectPipeline(copy, "revenue").run(Month(2024, 2), force=True)
    assert stored_files(copy).keys() > before.keys()
    assert table_digests(copy) == digests


def test_a_malformed_correction_is_named_and_the_earlier_result_stays_whole(copy):
    before = table_digests(copy)
    path = write_payroll(copy.inbox("payroll"), "2024-02")
    path.write_text(path.read_text().replace("5074.00", "5O74.OO"))
    with pytest.raises(InputError, match=r"payroll-2024-02\.csv"):
        run(copy, "payroll", "2024-02")
    assert query(copy, "SELECT file, line FROM rejected_rows") == [("payroll-2024-02.csv", 3)]
    assert {name for name, value in table_digests(copy).items() if value != before[name]} == {"rejected_rows"}

    write_payroll(copy.inbox("payroll"), "2024-02")
    run(copy, "payroll", "2024-02")
    assert table_digests(copy) == before


def test_a_file_that_changes_during_a_run_is_not_published(quick_home):
    write_revenue(quick_home.inbox("revenue"))
    pipeline = DirectPipeline(quick_home, "revenue")
    write_revenue(quick_home.inbox("revenue"), last="2024-07")
    with pytest.raises(UserError, match="changed while it was being read"):
        pipeline.run(Month(2024, 6))
    assert query(quick_home, "FROM revenue") == []


def test_a_finding_leads_to_its_file_its_line_and_the_hash_of_that_file(finished):
    [(file, line, inputs, version)] = query(
        finished,
        """SELECT file, line, inputs, version FROM findings JOIN provenance USING (month)
           WHERE month = '2024-01' AND asset = 'findings' AND trail LIKE '%ceiling'""",
    )
    content = (finished.inbox("payroll") / file).read_bytes()
    assert b",9999," in content.splitlines()[line - 1]
    assert json.loads(inputs)[file] == hashlib.sha256(content).hexdigest()
    assert version


def test_a_moved_home_heals_its_catalog_and_redoes_nothing(copy, finished):
    pipeline = DirectPipeline(copy, "payroll")
    pipeline.tidy()
    assert all(pipeline.builder.find(step, Month(2024, 3)) for step in pipeline.branch.table_steps)
    assert pipeline.has_reports(Month(2024, 3))
    with duckdb.connect(copy.catalog, read_only=True) as db:
        assert db.sql("SELECT max(gross) FROM payslips").fetchall() == [(Decimal(90_000),)]
        assert str(finished.root) not in str(db.sql("SELECT sql FROM duckdb_views()").fetchall())


def test_a_workbook_that_an_auditor_edited_outlives_a_rerun(copy):
    workbook = next((copy.reports / "2024-03").glob("audit*.xlsx"))
    workbook.write_bytes(b"decisions")
    write_payroll(copy.inbox("payroll"), "2024-03", top_pay=95_000)
    run(copy, "payroll", "2024-03")
    assert [path.read_bytes() for path in workbook.parent.glob("*-edited-*")] == [b"decisions"]
    assert workbook.read_bytes().startswith(b"PK")


def test_superseded_results_go_after_their_grace_period(copy):
    store = copy.root / "warehouse" / "revenue" / "2024-03" / "revenue_forecasts"
    write_revenue(copy.inbox("revenue"), last="2024-03", changed={"2024-03": "77.00"})
    run(copy, "revenue", "2024-03")
    assert len(list(store.glob("*/"))) == 2

    DirectPipeline(configure(copy, QUICK + "[run]\nkeep_superseded_hours = 0"), "revenue").tidy()
    assert len(list(store.glob("*/"))) == 1
    assert query(copy, "SELECT value FROM revenue WHERE month = '2024-03'") == [(Decimal(77),)]
