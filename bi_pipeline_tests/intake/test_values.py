"""Numbers, months and dates."""

from decimal import Decimal

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.intake.dates import read_dates, read_months
from bi_pipeline.intake.numbers import read_numbers
from bi_pipeline.intake.periods import month_in_name, parse_period


@pytest.fixture
def column(load):
    """What a reader makes of a column of texts: its values, with `rejected` for a rejected row."""

    def column(reader, texts, **options):
        cells = load(
            "id;x\n" + "".join(f"{n};{text}\n" for n, text in enumerate(texts.split("|"))), **options
        )
        parsed = reader(cells, "c1")
        bad = " OR ".join(parsed.reject_rules.values()) or "false"
        shown = f"CASE WHEN {bad} THEN 'rejected' ELSE ({parsed.value})::VARCHAR END"
        query = f"SELECT {shown} FROM {cells.view} ORDER BY line"
        return "|".join(value or "" for (value,) in cells.db.execute(query).fetchall())

    return column


def numbers(cells, name):
    return read_numbers(cells, [name])[name]


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        ("1234.56|7", "1234.56|7.00"),
        (",9|-,01|", "0.90|-0.01|"),
        ("1.234|1.234,5|R$ 2,00", "1234.00|1234.50|2.00"),
        ("1,234|1,234,567", "1234.00|1234567.00"),
        ("(1,50)|1,50-|-R$ 1,50|R$ -1,50|−1,50", "|".join(["-1.50"] * 5)),
        ("1\xa0234,50|1,5E+3|R$ -|n/d", "1234.50|1500.00||"),
        ("R$ 12.500|R$ 900", "12500.00|900.00"),
        ("1,50|2,50|3.50", "1.50|2.50|rejected"),
        ("1.50|2.50|1.234", "1.50|2.50|rejected"),
        ("1,50|1.23.4|12 reais|1,2,3", "1.50|rejected|rejected|rejected"),
        (f"1,50|{Decimal(10) ** 17}", "1.50|rejected"),
    ],
)
def test_a_columns_decimal_mark_is_decided_from_all_of_its_values(column, texts, values):
    assert column(numbers, texts) == values


def test_numbers_that_leave_the_mark_open_need_the_option(column):
    with pytest.raises(InputError, match=r'column "x": numbers like 12\.500 are ambiguous.*--decimal'):
        column(numbers, "1.234|987")
    assert column(numbers, "1.234|987", decimal=",") == "1234.00|987.00"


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
