"""Parsing columns of months and dates."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.intake.dates import read_dates, read_months
from bi_pipeline.intake.periods import month_in_name, parse_period


@pytest.mark.parametrize(
    ("texts", "months"),
    [
        ("01/02/2024|01/03/2024", "2024-02|2024-03"),
        ("01/02/2024|01/31/2024", "2024-01|2024-01"),
        ("12/01/2023|01/01/2024|02/01/2024", "2023-12|2024-01|2024-02"),
        ("45292|45323", "2024-01|2024-02"),
        ("32021|122021", "2021-03|2021-12"),
        ("2024-01|2024|", "2024-01|rejected|rejected"),
    ],
)
def test_the_order_of_day_and_month_is_decided_from_the_whole_column(column, texts, months):
    assert column(read_months, texts) == months


def test_dates_that_leave_the_order_open_need_the_option(column):
    with pytest.raises(InputError, match="--dates"):
        column(read_months, "01/02/2024|03/04/2024")
    assert column(read_months, "01/02/2024|03/04/2024", dates="mdy") == "2024-01|2024-03"


def test_a_date_may_be_absent_but_not_impossible(column):
    assert column(read_dates, "05/03/1960|00000000||31/02/2020") == "1960-03-05|||rejected"


@pytest.mark.parametrize(
    "text",
    [
        "2021-03",
        "3/2021",
        "03.2021",
        "202103",
        "032021",
        "2021M03",
        "mar/21",
        "Mar-21",
        "MARÇO DE 2021",
        "March 2021",
        "mar./2021*",
    ],
)
def test_a_month_has_many_spellings(text):
    assert str(parse_period(text)) == "2021-03"


@pytest.mark.parametrize(
    "text", ["2021-13", "21-mar", "2021-Q1", "jan-mar 2021", "1,5", "-2021", "2021-00", "2021-01-00"]
)
def test_what_only_resembles_a_month_is_none(text):
    assert parse_period(text) is None


@pytest.mark.parametrize(
    ("name", "month"),
    [
        ("SF_202501.csv", "2025-01"),
        ("tjal-2020-2", "2020-02"),
        ("Folha março 2021", "2021-03"),
        ("202101_202102", "None"),
    ],
)
def test_a_name_gives_a_month_only_if_it_has_exactly_one(name, month):
    assert str(month_in_name(name)) == month
