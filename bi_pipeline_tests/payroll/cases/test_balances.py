from decimal import Decimal

from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.balances import Restitution, build_accounts
from bi_pipeline.payroll.cases.decision_log import DecisionEntry


def debt(case_id, month, owed):
    finding = {"trail": "t", "agency": "A", "person_key": "x", "facts": "", "amount_at_stake": owed}
    stamp = {"at": "2025-12-01T00:00:00Z", "by": "Rita", "finding_id": case_id + month}
    return DecisionEntry(case_id=case_id, month=month, decision="repay", owed=owed, **finding, **stamp)


def restitution(month, amount, agency="A"):
    return Restitution(month, agency, "x", Decimal(amount))


def test_a_restitution_settles_the_oldest_case_first_and_is_never_counted_twice():
    accounts = build_accounts(
        [debt("new", "2025-02", 300), debt("old", "2025-01", 100)], [restitution("2025-03", 250)]
    )
    assert (accounts["old"].repaid, accounts["new"].repaid) == (100, 150)


def test_only_later_restitutions_to_the_same_agency_count_and_only_up_to_the_debt():
    paid = [restitution("2025-02", 10), restitution("2025-03", 20, "B"), restitution("2025-04", 999)]
    assert build_accounts([debt("c", "2025-02", 100)], paid)["c"].payments == [("2025-04", 100, "payroll")]


def test_a_new_debt_of_a_settled_case_has_its_own_time_before_it_stalls():
    account = build_accounts(
        [debt("c", "2025-01", 100), debt("c", "2025-06", 50)], [restitution("2025-02", 100)]
    )["c"]
    assert [account.is_stalled(Month(2025, month), 3) for month in (8, 9)] == [False, True]
