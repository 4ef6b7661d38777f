"""The checks that no line and no cent is lost."""

import pytest

from bi_pipeline.intake.ledger import LineCounts, rejection_message
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.warehouse.database import connect, literal
from bi_pipeline_tests.payroll.sources.files import BY_ITEM, PLAIN, extract, profile, tolerant, write


def details(month):
    return {check.name: check.detail for check in month.output.checks}


def test_the_checks_say_where_every_line_and_cent_went(home):
    rows = ("2024-03,1,clerk,1000.10,100.01", "2024-03,2,clerk,20.00,2.00", "2024-04,1,clerk,7.00,0")
    bad = ("2024-03,3,clerk,x,0", "2024-04,3,clerk,x,0", "2024-04,4,clerk,x,0")
    first = write(home, "first.csv", PLAIN, *rows, *bad)
    second = write(home, "second.csv", PLAIN, "2024-03,2,clerk,30.00,3.00")
    month = extract(tolerant(home), first, second)
    assert details(month) == {
        "rows_reconcile": "9 lines read: 2 loaded, 6 skipped "
        "(header: 2, of another month: 3, replaced by a later file: 1), 1 rejected.",
        "money_reconciles": "Payslips: R$ 1,030.10 gross, R$ 103.01 deductions. "
        "Items: R$ 1,030.10 and R$ 103.01.",
    }


@pytest.mark.parametrize(("kind", "totals"), [("income", ("5.00", "0.00")), ("deduction", ("0.00", "5.00"))])
def test_a_payroll_with_one_kind_of_item_reconciles(home, kind, totals):
    month = extract(home, write(home, "pay.csv", BY_ITEM, f"2024-03,1,clerk,X,{kind},5.00"))
    assert month.totals[1:] == totals


@pytest.mark.parametrize("amount", ["10.00", "1.00"], ids=["income", "deduction"])
def test_an_item_that_is_one_cent_off_fails_the_money_check(home, amount):
    profiled = profile(home, write(home, "pay.csv", PLAIN, "2024-03,1,clerk,10.00,1.00"))
    path = literal(next(profiled.cache_dir.glob("*-items.parquet")))
    changed = f"SELECT * REPLACE (if(amount = {amount}, amount + 0.01, amount) AS amount) FROM {path}"
    with connect() as db:
        db.execute(f"CREATE TABLE changed AS {changed}; COPY changed TO {path}")
    assert (
        f"R$ {amount[:-1]}1"
        in details(extract(home, profiled, failing=["money_reconciles"]))["money_reconciles"]
    )


def test_line_counts_add_up_field_by_field():
    total = LineCounts(5, 2, {"blank": 2}, ((3, "a"),)) + LineCounts(
        4, 1, {"blank": 1, "note": 1}, ((9, "b"),)
    )
    assert total == LineCounts(9, 3, {"blank": 3, "note": 1}, ((3, "a"), (9, "b")))
    assert total.balanced
    assert not LineCounts(9, 3, {"blank": 3}, ((3, "a"), (9, "b"))).balanced


def test_one_rejected_row_more_than_is_allowed_stops_the_month():
    limits, row = IntakeSettings(max_rejected_rows=1), ("pay.csv", 7, "bad")
    assert rejection_message([row], limits) is None
    assert rejection_message([row], IntakeSettings()).endswith("to go on without that row.")
    assert rejection_message([row] * 2, limits).endswith("to 2 in settings.toml to go on without those rows.")


@pytest.mark.parametrize(("count", "rest"), [(5, []), (6, ["That is 5 of 6 rejected rows."])])
def test_the_message_lists_the_first_five_rejected_rows(count, rest):
    message = rejection_message([("pay.csv", line, "bad") for line in range(count)], IntakeSettings())
    assert message.split("\n")[:-1] == [*(f"pay.csv, line {line}: bad." for line in range(5)), *rest]
