import pytest

from bi_pipeline_tests.payroll.sources.files import extract, profile, write


def payroll(home, name, people, gross):
    rows = (f"2024-03,{person},clerk,{gross},0" for person in range(1, people + 1))
    return profile(home, write(home, name, "month,person_id,category,gross,deductions", *rows))


@pytest.mark.parametrize(("repeated", "kept"), [(100, 100), (101, 0)])
def test_a_later_payroll_replaces_an_earlier_one_whole_only_with_over_half_of_its_people(
    home, repeated, kept
):
    month = extract(home, payroll(home, "first.csv", 200, 10), payroll(home, "second.csv", repeated, 20))
    assert month.rows("count(*) FILTER (gross = 10), count(*) FILTER (gross = 20)") == [(kept, repeated)]
