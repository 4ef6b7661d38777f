"""The sign with which a table writes its deductions."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.signs import deduction_sign
from bi_pipeline_tests.payroll.sources.files import extract, write, write_layout

COLUMNS = '[columns]\nmonth = "mes"\nperson_id = "id"\n'
WIDE = '[income]\npay = ""\n[deductions]\nir = ""\npss = ""'
LONG = 'rubric = "rubric"\nkind = "kind"\namount = "amount"'
# Each person's two deductions. The first person's sum is negative, the second's positive.
WRITTEN = {1: ("-10.00", "3.00"), 2: ("20.00", "-1.00")}


def sign(*counts, stated=None):
    """The sign for rubrics with these counts of positive and of negative amounts."""
    rubrics = {f"rubric {number}": pair for number, pair in enumerate(counts)}
    return deduction_sign(Layout(deduction_sign=stated), "pay.csv", rubrics)


@pytest.mark.parametrize("shape", ["wide", "long"])
@pytest.mark.parametrize(
    ("stated", "items", "sums"),
    [
        ("positive", [-10, 3, 20, -1], [-7, 19]),
        ("negative", [10, -3, -20, 1], [7, -19]),
        ("either", [10, 3, 20, 1], [13, 21]),
        ("by_payslip", [10, -3, 20, -1], [7, 19]),
    ],
)
def test_items_and_payslips_follow_the_layouts_sign(home, shape, stated, items, sums):
    write_layout(home, "ours", f'deduction_sign = "{stated}"\n{COLUMNS}{WIDE if shape == "wide" else LONG}')
    if shape == "wide":
        lines = ["mes,id,pay,ir,pss", *(f"2024-03,{n},100.00,{ir},{pss}" for n, (ir, pss) in WRITTEN.items())]
    else:
        lines = ["mes,id,rubric,kind,amount"]
        for n, (ir, pss) in WRITTEN.items():
            lines += [f"2024-03,{n},{item}" for item in ("pay,P,100.00", f"ir,D,{ir}", f"pss,D,{pss}")]
    month = extract(home, write(home, "pay.csv", *lines))
    stored = month.rows(
        "amount::INT", "payslip_items", "WHERE kind = 'deduction' ORDER BY payslip_id, rubric"
    )
    assert [amount for (amount,) in stored] == items
    assert month.rows("deductions::INT, net::INT", rest="ORDER BY payslip_id") == [(n, 100 - n) for n in sums]


@pytest.mark.parametrize(
    ("counts", "expected"),
    [([], "positive"), ([(5, 5)], "positive"), ([(5, 6)], "negative"), ([(3, 0), (3, 5)], "positive")],
)
def test_the_sign_is_that_of_most_deductions_and_positive_in_a_tie(counts, expected):
    assert sign(*counts) == expected


@pytest.mark.parametrize("usual", ["positive", "negative"])
@pytest.mark.parametrize(("accepted", "refused"), [((0, 19), (0, 20)), ((3, 27), (3, 28))])
def test_a_rubric_is_refused_from_twenty_contrary_amounts_that_are_over_nine_in_ten(usual, accepted, refused):
    step = 1 if usual == "positive" else -1
    assert sign((100, 0)[::step], accepted[::step]) == usual
    with pytest.raises(
        InputError, match=f"pay.csv: deductions are taken to be {usual} amounts, but rubric 1"
    ):
        sign((100, 0)[::step], refused[::step])


def test_a_stated_sign_allows_a_rubric_of_refunds_but_not_a_table_of_them():
    assert sign((100, 0), (0, 50), stated="positive") == "positive"
    with pytest.raises(InputError, match="negative amounts, but most deductions have the other sign"):
        sign((100, 0), (0, 5), stated="negative")


@pytest.mark.parametrize("stated", ["either", "by_payslip"])
def test_a_sign_that_varies_is_never_refused(stated):
    assert sign((100, 0), stated=stated) == sign((0, 100), stated=stated) == stated
