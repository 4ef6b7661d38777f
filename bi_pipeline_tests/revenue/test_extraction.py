from decimal import Decimal

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.flow.builder import CheckFailedError
from bi_pipeline.flow.inbox import scan_inbox
from bi_pipeline.flow.pipeline import silent
from bi_pipeline.flow.readers import load_reader
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.month import Month
from bi_pipeline.revenue import extraction
from bi_pipeline.revenue.sources.cache import VALUES_FILE
from bi_pipeline.step import RejectedRowsError
from bi_pipeline.warehouse.database import connect
from bi_pipeline_tests.support import add, configure, query, run


@pytest.fixture
def drop(home, tmp_path):
    def drop(name, *rows, header="series,month,value"):
        (tmp_path / name).write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        return add(home, "revenue", tmp_path / name)[0]

    return drop


def extract(home, month):
    return run(home, "revenue", month, step="revenue")


def rows(result, table="revenue", columns="series, month, value"):
    with connect() as db:
        return db.sql(f"SELECT {columns} FROM '{result.folder / table}.parquet'").fetchall()


def test_a_month_holds_its_own_values_and_its_history_those_before(home, drop):
    added = drop("a.csv", "a,2021-01,0.10", "a,2021-02,1234567890123.45", "a,2021-03,3")
    result = extract(home, "2021-02")
    assert added.profiled.profile.summary == 'Revenue, 2021-01 to 2021-03: the series "a", 3 values'
    assert rows(result) == [("a", "2021-02", Decimal("1234567890123.45"))]
    assert rows(result, "revenue_history") == [("a", "2021-01", Decimal("0.10"))]
    assert result.metadata["headline"] == "1 series"
    assert [check.passed for check in result.checks] == [True, True]


def test_the_file_that_arrived_last_counts_and_the_user_is_told(home, drop):
    drop("z.csv", "Concessões,2021-01,1", "Concessões,2021-02,2", "b,2021-02,7")
    added = drop("a.csv", "CONCESSOES,2021-01,1", "CONCESSOES,2021-02,5", "b,2021-02,")
    assert added.notes == [
        "a.csv revises 1 of the 2 values that it shares with z.csv (2021-01 to 2021-02): "
        '"CONCESSOES" in 2021-02 goes from 2.00 to 5.00. The file that arrived last counts.'
    ]
    result = extract(home, "2021-02")
    assert rows(result) == [("Concessões", "2021-02", 5), ("b", "2021-02", 7)]
    assert "a.csv revises 1" in result.notes[0]


def test_the_same_values_in_another_file_do_not_double_a_month(home, drop):
    drop("icms_2021.csv", "2021-01,1.50", header="month,value")
    added = drop("icms_2022.csv", "01/2021;1,5", header="mes;valor")
    assert "repeats 1 of the values in icms_2021.csv" in added.notes[0]
    assert rows(extract(home, "2021-01")) == [("icms", "2021-01", 1.5)]


def test_later_months_leave_an_earlier_months_result_alone(home, drop):
    drop("a.csv", "a,2021-01,1")
    before = extract(home, "2021-01").folder
    drop("a.csv", "A,2021-02,2", "a,2021-01,1.0", "b,2021-02,3")
    assert extract(home, "2021-01").folder == before


def test_a_rejected_row_stops_its_month_and_those_that_read_it_unless_it_is_tolerated(home, drop):
    drop("a.csv", "a,2021-01,1", "a,2021-02,x", "a,2021-03,3")
    assert rows(extract(home, "2021-01")) == [("a", "2021-01", 1)]
    for month in ("2021-02", "2021-03"):
        with pytest.raises(RejectedRowsError, match=r"a\.csv, line 3"):
            extract(home, month)
    result = extract(configure(home, "[intake]\nmax_rejected_rows = 1"), "2021-03")
    assert rows(result, "rejected_rows", "file, line") == [("a.csv", 3)]


def test_a_rejected_row_of_unknown_month_stops_every_month(home, drop):
    drop("a.csv", "a,2021-01,1", "a,2021-02,1", "a,soon,2")
    with pytest.raises(RejectedRowsError, match="line 4"):
        extract(home, "2021-01")


def test_values_that_went_missing_after_profiling_fail_the_checks(home, drop):
    cached = drop("a.csv", "a,2021-01,1", "b,2021-01,2").profiled.cache_dir / VALUES_FILE
    with connect() as db:
        db.execute(f"CREATE TABLE fewer AS FROM '{cached}' LIMIT 1; COPY fewer TO '{cached}'")
    with pytest.raises(CheckFailedError) as failure:
        extract(home, "2021-01")
    assert [check.name for check in failure.value.checks] == ["rows_reconcile", "money_reconciles"]


def test_ipca_is_history_for_other_series_but_gives_no_month_to_run(home, drop):
    drop("ipca.csv", "2020-12,1.35", "2021-01,0.25", "2021-02,0.86", header="month,value")
    drop("a.csv", "a,2021-01,1")
    assert scan_inbox(home, load_reader(home, "revenue"), silent).months() == [Month(2021, 1)]
    assert rows(extract(home, "2021-01"), "revenue_history") == [("ipca", "2020-12", Decimal("1.35"))]


def test_the_pipeline_adds_days_up_by_month(home, tmp_path):
    (tmp_path / "a.csv").write_text("date,value\n2021-01-30,1\n2021-01-31,2\n2021-02-01,4\n")
    frame, notes = extraction.read(InputFile(tmp_path / "a.csv"), home)
    assert dict(zip(frame.month, frame.value, strict=True)) == {"2021-01": 3, "2021-02": 4}
    assert "end on 2021-02-01" in notes[0]
    assert frame.partial.all()


def test_the_pipeline_points_yearly_series_to_forecast(drop):
    with pytest.raises(InputError, match="bi-pipeline forecast"):
        drop("a.csv", "a,2020,1", "a,2021,2")


def test_budgets_and_parts_stand_once_in_the_warehouse_however_many_months_ran(home, drop):
    home = configure(home, '[revenue]\nmodel = "naive"')
    drop("a.csv", "t,4.5,7,12", "a,1.5,2,4", "b,3,5,8", header="receita,2021-01,2021-02,2021-03")
    added = drop("loa.csv", "A,2021,30", "A,2023,40", header="receita,ano,previsto")
    assert added.profiled.profile.summary == "Revenue: budgets of 1 series for 2021 to 2023, and no receipts"
    assert scan_inbox(home, load_reader(home, "revenue"), silent).months()[0] == Month(2021, 1)
    run(home, "revenue", "2021-02", "2021-03", step="revenue_published")
    assert query(home, "SELECT series, year, value FROM revenue_budgets") == [("a", 2021, 30)]
    assert query(home, "SELECT total, part FROM revenue_parts ORDER BY 2") == [("t", "a"), ("t", "b")]


@pytest.mark.parametrize(
    ("later", "options"),
    [(["Taxa de lixo", "IPTU"], {}), (["Taxa do lixo", "IPTU."], {"layout": "draft"})],
    ids=["level", "mapping"],
)
def test_series_whose_codes_change_are_joined_by_the_draft_layout(home, drop, tmp_path, later, options):
    header = "mes,codigo,receita,valor"
    drop("2021.csv", "2021-12,11,Taxa de lixo,1", "2021-12,12,IPTU,2", header=header)
    [note] = drop("2022.csv", f"2022-01,51,{later[0]},3", f"2022-01,52,{later[1]},4", header=header).notes
    assert "would not join between 2021 and 2022" in note
    home.layouts.mkdir(exist_ok=True)
    (home.layouts / "draft.toml").write_text(note[note.index("branch =") :], encoding="utf-8")
    add(home, "revenue", tmp_path / "2021.csv", **options)
    result = extract(home, "2022-01")
    assert rows(result, columns="series") == rows(result, "revenue_history", "series")


def test_where_files_disagree_on_which_series_is_the_total_the_later_months_count(home, drop):
    drop("b.csv", "a,4,7,12", "t,1,2,4", "b,3,5,8", header="receita,2021-04,2021-05,2021-06")
    drop("a.csv", "t,4,7,12", "a,1,2,4", "b,3,5,8", header="receita,2021-01,2021-02,2021-03")
    assert rows(extract(home, "2021-06"), "revenue_parts", "total, part") == [("a", "b"), ("a", "t")]
