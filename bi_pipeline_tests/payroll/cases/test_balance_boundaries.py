from decimal import Decimal

from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import Restitution, build_accounts
from bi_pipeline.payroll.cases.decision_log import RepaymentEntry
from bi_pipeline_tests.payroll.cases.test_balances import debt


def account(repayments=(), restitutions=()):
    """That of a debt of 100 from January."""
    stamp = {"at": "2025-12-01T00:00:00Z", "by": "auditor", "case_id": "c"}
    entries = [RepaymentEntry(month=month, amount=Decimal(amount), **stamp) for month, amount in repayments]
    deducted = [Restitution(month, "A", "x", Decimal(amount)) for month, amount in restitutions]
    return build_accounts([debt("c", "2025-01", 100), *entries], deducted)["c"]


def test_a_restitution_repays_only_what_its_own_months_repayment_left():
    assert account([("2025-03", "70")], [("2025-03", "50")]).payments == [
        ("2025-03", 70, "entered"),
        ("2025-03", 30, "payroll"),
    ]


def test_the_last_cent_of_a_debt_is_repaid():
    assert account([("2025-02", "99.99")], [("2025-03", "50")]).repaid == 100


def test_a_repayment_restarts_the_time_before_a_case_stalls():
    assert [account([("2025-05", "1")]).is_stalled(Month(2025, month), 3) for month in (7, 8)] == [
        False,
        True,
    ]


def test_a_settled_case_never_stalls():
    assert not account([("2025-02", "100")]).is_stalled(Month(2030, 1), 3)
