import csv

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.payroll.extraction.cache import cached_payrolls
from bi_pipeline_tests.payroll.sources.files import extract, profile


def test_each_senate_month_equals_its_stated_totals(home, shared):
    with (shared / "payroll/senado_totals.csv").open() as file:
        stated = {row["month"]: row for row in csv.DictReader(file)}
    for path in sorted((shared / "payroll/senado").glob("*.csv")):
        month = extract(home, path)
        [(name,)] = month.rows("DISTINCT month")
        row = stated.pop(name)
        assert month.totals == (int(row["payslips"]), row["gross"], row["deductions"])
        assert month.rows("count(DISTINCT payslip_id), max(person_id)") == [(int(row["payslips"]), "")]
    assert not stated


def test_the_flat_export_has_every_payslip_and_follows_people_over_months(home, shared):
    profiled = profile(home, shared / "payroll/dadosjusbr/paraiba_2018_2020.csv.gz")
    assert "34 months from 2018-01 to 2020-10: 124,154 payslips" in profiled.profile.summary
    assert cached_payrolls(profiled)[0].report.rejected == ()
    first, last = (extract(home, profiled, month=month) for month in ("2018-02", "2020-10"))
    people = [set(month.rows("agency, name, person_key")) for month in (first, last)]
    assert len({row[:2] for row in people[0] | people[1]}) == len({row[2] for row in people[0] | people[1]})
    assert len(people[0] & people[1]) > len(people[0]) / 2
    assert first.rows("min(deductions) >= 0") == last.rows("min(deductions) >= 0") == [(True,)]


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("payroll/dadosjusbr/tjal-2020-2.zip", (214, "9068213.94", "2223321.05")),
        ("payroll/portal/201901_Servidores_SIAPE.zip", (603, "7387929.47", "1772697.11")),
        ("payroll/fita_espelho/sample_201906.txt", (60, "691241.29", "201044.32")),
    ],
)
def test_a_file_gives_its_stated_totals_with_every_rubric_known(home, shared, name, totals):
    month = extract(home, shared / name)
    assert month.totals == totals
    assert month.output.metadata["unknown_rubrics"] == 0


def test_the_fita_keeps_its_memos_and_what_the_trails_need(home, shared):
    month = extract(home, shared / "payroll/fita_espelho/sample_201906.txt")
    assert month.rows("count(*), count_if(kind = 'memo')", "payslip_items") == [(333, 6)]
    assert month.rows("person_id, month(death_date)", rest="WHERE death_date IS NOT NULL") == [("1000020", 1)]
    assert month.rows("2019 - year(birth_date)", rest="WHERE person_id = '1000034'") == [(79,)]
    twice = "WHERE class = 'meal' GROUP BY ALL HAVING count(*) > 1"
    assert month.rows("payslip_id", "payslip_items", twice) == [("26999-1000042",)]


@pytest.mark.parametrize("name", ["five_high_salaries", "two_salaries", "text_stays_text"])
def test_awkward_payrolls_are_read_as_typed(home, shared, name):
    path = shared / f"awkward/payroll_{name}.csv"
    with path.open(encoding="utf-8") as file:
        _, *typed = map(tuple, csv.reader(file))
    assert extract(home, path).rows("month, person_id, category, gross, deductions") == sorted(typed)


def test_an_error_page_is_not_taken_for_an_archive(home, shared):
    with pytest.raises(InputError, match="web page, not an archive"):
        profile(home, shared / "awkward/error_page.zip")
