import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.flow.inbox_files import input_paths
from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import write_payroll, write_revenue
from bi_pipeline_tests.support import DirectPipeline, add


def test_the_same_file_added_twice_is_kept_once(home, tmp_path):
    path = write_payroll(tmp_path, "2024-01")
    add(home, "payroll", path)
    [again] = add(home, "payroll", path.rename(tmp_path / "copy.csv"))
    assert again.notes == ["The inbox already has this file, as payroll-2024-01.csv."]
    assert list(input_paths(home.inbox("payroll"))) == ["payroll-2024-01.csv"]


def test_months_exported_under_one_name_are_all_kept(home, tmp_path):
    for month in ("2024-01", "2024-02"):
        add(home, "payroll", write_payroll(tmp_path, month).rename(tmp_path / "folha.csv"))
    assert DirectPipeline(home, "payroll").plan.months == {Month(2024, 1), Month(2024, 2)}


def test_a_replaced_file_is_kept_aside(home, tmp_path):
    first = write_revenue(tmp_path, last="2024-01").read_bytes()
    add(home, "revenue", tmp_path / "revenue.csv")
    add(home, "revenue", write_revenue(tmp_path, last="2024-02"))
    assert list(input_paths(home.inbox("revenue"))) == ["revenue.csv"]
    assert [path.read_bytes() for path in home.inbox("revenue").glob(".replaced/*/*")] == [first]


def test_an_unreadable_file_never_reaches_the_inbox(home, tmp_path):
    (page := tmp_path / "202401_Servidores.zip").write_text("<html><body>403 Forbidden</body></html>")
    with pytest.raises(InputError, match=page.name):
        add(home, "payroll", page)
    assert not input_paths(home.inbox("payroll"))


def test_reading_options_stay_with_their_file(home, tmp_path):
    add(home, "revenue", write_revenue(tmp_path), unit="thousands")
    [profiled] = DirectPipeline(home, "revenue").plan.inbox.files
    assert profiled.file.options.unit == "thousands"


def test_a_misspelt_reading_option_gets_a_suggestion(home):
    path = write_revenue(home.inbox("revenue"))
    path.with_name("revenue.csv.toml").write_text('units = "thousands"')
    [refused] = DirectPipeline(home, "revenue").plan.inbox.refused
    assert 'Did you mean "unit"?' in str(refused.error)


@pytest.mark.parametrize("name", [".DS_Store", "Thumbs.db", "~$revenue.xlsx", "revenue.csv.crdownload"])
def test_what_other_programs_leave_in_the_inbox_is_not_input(home, name):
    (home.inbox("revenue") / name).write_text("?")
    assert not input_paths(home.inbox("revenue"))
