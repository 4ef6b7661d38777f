from decimal import Decimal

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.intake.numbers import read_numbers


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


@pytest.fixture
def table(load):
    """Several columns read together: each one's values, with the reason in place of a rejected one."""

    def table(*columns, scale=2, default=None, **options):
        header = ["id", *"abc"[: len(columns)]]
        rows = [
            [str(n), *cells] for n, cells in enumerate(zip(*(c.split("|") for c in columns), strict=True))
        ]
        cells = load("".join(";".join(row) + "\n" for row in [header, *rows]), **options)
        results = []
        for parsed in read_numbers(cells, list(cells.names)[1:], scale, default).values():
            cases = "".join(f"WHEN {rule} THEN '{reason}' " for reason, rule in parsed.reject_rules.items())
            shown = f"CASE {cases} WHEN true THEN ({parsed.value})::VARCHAR END"
            values = cells.db.execute(f"SELECT {shown} FROM {cells.view} ORDER BY line").fetchall()
            results.append("|".join(value for (value,) in values))
        return results

    return table


@pytest.mark.parametrize(
    ("other", "text"), [("1,50", "12.500"), ("R$ 1,50", "12.500"), ("1.50", "12,500"), ("R$ 1.50", "12,500")]
)
def test_an_ambiguous_column_takes_the_mark_of_the_others(table, other, text):
    assert table(other, text, "7") == ["1.50", "12500.00", "7.00"]


def test_columns_with_different_marks_keep_their_own_and_settle_no_other(table):
    assert table("1.000,50", "1,000.25", "(3)") == ["1000.50", "1000.25", "-3.00"]
    with pytest.raises(InputError, match=r'column "c": numbers like 12\.500 are ambiguous'):
        table("1,50", "1.50", "12.500")


def test_the_layouts_mark_applies_only_where_the_values_show_none(table):
    assert table("12.500", default=",") == ["12500.00"]
    assert table("12,500", default=".") == ["12500.00"]
    assert table("12.50", default=",") == ["12.50"]


def test_as_many_decimal_commas_as_points_are_refused(table):
    with pytest.raises(InputError, match=r'column "a": as many numbers .* Write them all in one way\.$'):
        table("1,50|2.50")


@pytest.mark.parametrize(
    ("texts", "options", "result"),
    [
        ("1,50|2,50|3.50", {}, '1.50|2.50|column "a" lacks the decimal comma of the rest'),
        ("1.50|2.50|3,50", {}, '1.50|2.50|column "a" lacks the decimal point of the rest'),
        ("1,50|x", {}, '1.50|column "a" is not a number'),
        ("1.50", {"decimal": ","}, 'column "a" lacks the decimal comma of the rest'),
        ("1,50", {"decimal": "."}, 'column "a" lacks the decimal point of the rest'),
    ],
)
def test_a_rejected_number_says_what_is_wrong_with_it(table, texts, options, result):
    assert table(texts, **options) == [result]


def test_three_decimals_among_cents_are_read_once_the_mark_is_given(table):
    assert table("1.50|2.50|1.234", decimal=".") == ["1.50|2.50|1.23"]


def test_thousands_may_be_grouped_by_apostrophes(table):
    assert table("1'234.50|1’234’567") == ["1234.50|1234567.00"]


def test_a_finer_scale_keeps_its_decimals_and_eighteen_whole_digits(table):
    assert table(f"1.5|1.234|{'9' * 18}|{'9' * 19}.0", scale=4) == [
        f'1.5000|1.2340|{"9" * 18}.0000|column "a" is not a number'
    ]
