import gzip

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.payroll import extraction
from bi_pipeline_tests.payroll.sources.files import BY_ITEM, PLAIN, extract, profile, write, write_zip

HEADER = "month,person_id,agency,category,gross,deductions,payslip_type"


def payroll(home, name, pay, agency="north", payslip_type="normal"):
    rows = (f"2024-03,{person},{agency},clerk,{gross},0,{payslip_type}" for person, gross in pay)
    return profile(home, write(home, name, HEADER, *rows))


@pytest.fixture
def first(home):
    return payroll(home, "first.csv", [(1, 10), (2, 20), (3, 30), (4, 40)])


def pay_of(month):
    return [(id, float(gross)) for id, gross in month.rows("payslip_id, gross")]


def test_the_same_payroll_in_another_wrapping_counts_once(home, first, tmp_path):
    (tmp_path / "again.gz").write_bytes(gzip.compress(first.file.path.read_bytes()))
    again = profile(home, tmp_path / "again.gz")
    month = extract(home, first, again)
    assert month.totals == (4, "100.00", "0.00")
    assert month.rows("count(*)", "payslip_items") == [(4,)]
    assert month.rows("file, lines_loaded", "payroll_files") == [("again.gz", 4), ("first.csv", 0)]
    note = "again.gz repeats first.csv for 2024-03; the payslips count once."
    assert extraction.overlaps([first, again]) == list(month.output.notes) == [note]


def test_a_corrected_payroll_replaces_the_earlier_one_and_keeps_its_ids(home, first):
    month = extract(home, first, payroll(home, "mended.csv", [(3, 33), (2, 20), (1, 10)]))
    assert pay_of(month) == [("north-1", 10), ("north-2", 20), ("north-3", 33)]
    assert "mended.csv, with 3 payslips, came later and replaces all 4 of first.csv" in month.notes


def test_a_correction_of_a_few_people_replaces_only_them(home, first):
    month = extract(home, first, payroll(home, "few.csv", [(2, 22), (5, 50)]))
    assert [gross for _, gross in pay_of(month)] == [10, 22, 30, 40, 50]
    assert "replaces 1 of the 4" in month.notes


def test_a_correction_that_lost_its_agency_and_leading_zeros_still_replaces(home):
    old = payroll(home, "old.csv", [("001", 10), ("002", 20)])
    assert extract(home, old, payroll(home, "new.csv", [(1, 11), (2, 20)], agency="")).totals[:2] == (
        2,
        "31.00",
    )


@pytest.mark.parametrize("other", [{"agency": "south"}, {"payslip_type": "suplementar"}])
def test_another_agency_or_payslip_type_adds_up(home, first, other):
    second = payroll(home, "second.csv", [(1, 10), (2, 20), (3, 30)], **other)
    month = extract(home, second, first)
    assert (month.totals[:2], month.notes) == ((7, "160.00"), "")
    assert month.rows("payslip_id", rest="WHERE file = 'first.csv' ORDER BY 1")[0] == ("north-1",)


def test_a_payroll_that_names_nobody_is_replaced_by_its_correction(home):
    old, new = (payroll(home, f"{pay}.csv", [("", 10), ("", pay)]) for pay in (20, 21))
    before, after = extract(home, old), extract(home, old, new)
    assert after.totals[:2] == (2, "31.00")
    assert [gross for _, gross in set(pay_of(before)) & set(pay_of(after))] == [10]


def test_a_copy_inside_an_archive_counts_once(home, first):
    content = first.file.path.read_bytes()
    month = extract(home, write_zip(home, "both.zip", {"a.csv": content, "b.csv": content}))
    assert month.totals[:2] == (4, "100.00")
    assert "both.zip/b.csv repeats both.zip/a.csv" in month.notes


def test_a_mended_file_frees_the_month_from_the_bad_rows_of_the_one_it_replaces(home, first):
    bad = payroll(home, "bad.csv", [(1, 10), (2, "x"), (3, 30)])
    assert extract(home, bad, first).totals[:2] == (4, "100.00")
    with pytest.raises(InputError, match=r"bad\.csv, line 3"):
        extract(home, first, bad)


@pytest.mark.parametrize(
    ("header", "row"),
    [(PLAIN, "{0},clerk,{0}.50,1.00"), (PLAIN, ",clerk,{0}.50,1.00"), (BY_ITEM, "{0},clerk,pay,income,5.00")],
)
def test_an_export_appended_to_itself_is_refused(home, header, row):
    lines = [header, *(f"2024-03,{row.format(number)}" for number in range(1, 30))]
    with pytest.raises(InputError, match="twice in 2024-03"):
        profile(home, write(home, "pay.csv", *lines, *lines))
