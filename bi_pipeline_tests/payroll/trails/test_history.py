import pytest

from bi_pipeline_tests.payroll.audit.payrolls import at_stake, audit
from bi_pipeline_tests.payroll.trails.expectations import SUPPLEMENTARY, assert_findings, flagged, spared


def earlier(person, *months, **payslip):
    return [{"person_id": person, "month": f"2025-{month:02d}", **payslip} for month in months]


def test_pay_one_cent_below_the_minimum_wage_is_a_finding():
    payslips = [{"basic_pay": 1_000, "bonus": bonus, "meal": 1_000} for bonus in (518, 517.99)]
    assert at_stake("below_minimum_wage", *payslips, {"basic_pay": 900, "bond": "intern"}) == {1: 0.01}


def test_part_of_a_month_may_pay_less_than_the_minimum_wage():
    payslips = [
        {"person_id": "new", "basic_pay": 500},
        {"person_id": "old", "basic_pay": 500},
        {"person_id": "left", "basic_pay": 500, "exit_date": "2025-03-10"},
    ]
    before = [*earlier("old", 2, basic_pay=2_000), *earlier("left", 2, basic_pay=2_000)]
    assert at_stake("below_minimum_wage", *payslips, *before) == {1: 1_018}


def test_a_second_thirteenth_salary_in_the_year_is_a_finding():
    paid = {"basic_pay": 8_000, "thirteenth": 8_000}
    payslips = [{"person_id": person, **paid} for person in ("twice", "last year")]
    before = [*earlier("twice", 1, **paid), {"person_id": "last year", "month": "2024-12", **paid}]
    assert at_stake("thirteenth_twice", *payslips, *before) == {0: 8_000}


def test_an_advance_and_then_the_whole_thirteenth_is_lawful():
    payslips = [{"person_id": person, "basic_pay": 8_000, "thirteenth": 8_000} for person in "xy"]
    before = [*earlier("x", 1, thirteenth=6_000), *earlier("y", 1, thirteenth=6_000.01)]
    assert at_stake("thirteenth_twice", *payslips, *before) == {1: 6_000.01}


def test_pay_one_cent_over_half_as_much_again_is_a_jump():
    payslips = [{"person_id": "x", "basic_pay": 9_000}, {"person_id": "y", "basic_pay": 9_000.01}]
    before = [*earlier("x", 1, 2, basic_pay=6_000), *earlier("y", 1, 2, basic_pay=6_000)]
    assert at_stake("unexplained_jump", *payslips, *before) == {1: 3_000.01}


def test_a_new_post_a_funcao_a_first_whole_month_or_a_return_to_former_pay_explains_a_jump():
    payslips = [
        {"person_id": "promoted", "basic_pay": 20_000, "post": "new"},
        {"person_id": "head", "basic_pay": 6_000, "position": 9_000, "thirteenth": 6_000},
        {"person_id": "newcomer", "basic_pay": 20_000},
        {"person_id": "back", "basic_pay": 20_000},
    ]
    before = [
        *earlier("promoted", 1, 2, basic_pay=6_000),
        *earlier("head", 1, 2, basic_pay=6_000),
        *earlier("newcomer", 2, basic_pay=6_000),
        *earlier("back", 1, basic_pay=20_000),
        *earlier("back", 2, basic_pay=6_000),
    ]
    assert at_stake("unexplained_jump", *payslips, *before) == {}


def test_a_jump_shows_in_a_homes_second_month():
    now = {"person_id": "x", "unknown_income": 20_000}
    assert at_stake("unexplained_jump", now, *earlier("x", 2, unknown_income=6_000)) == {0: 14_000}


def test_a_rise_that_the_category_shares_is_no_jump():
    payslips = [{"person_id": person, "basic_pay": 40_000 if person == "e" else 12_000} for person in "abcde"]
    before = [payslip for person in "abcde" for payslip in earlier(person, 1, 2, basic_pay=6_000)]
    assert list(at_stake("unexplained_jump", *payslips, *before)) == [4]


def test_unclassified_pay_may_double_in_december():
    payslips = [{"person_id": "x", "unknown_income": 12_000}, {"person_id": "y", "unknown_income": 19_000}]
    before = [payslip for person in "xy" for payslip in earlier(person, 10, 11, unknown_income=6_000)]
    assert list(at_stake("unexplained_jump", *payslips, *before, month="2025-12")) == [1]


def test_a_first_month_cannot_be_judged_for_jumps():
    _, [status] = audit("unexplained_jump", {"basic_pay": 5}, language="pt-BR")
    assert (status.status, status.detail) == ("not_applicable", "Não há mês anterior para comparar.")


def in_month(month, **items):
    return {"month": f"2025-{month:02d}" if month else "2024-12", **items}


def test_what_counts_towards_the_minimum_wage():
    pay = {"basic_pay": 1_000}
    counted = ("subsidio", "other_agency_pay", "unknown_income", "occasional")
    assert_findings(
        "below_minimum_wage",
        flagged(518, pay, reason="R$ 1,000.00 is R$ 518.00 below"),
        *(flagged(418, pay | {item: 100}) for item in counted),
        *(flagged(1_517.99, {item: 0.01}) for item in ("basic_pay", "subsidio", "unknown_income")),
        spared({"position": 1_000}),
    )


def test_who_may_be_paid_less_than_the_minimum_wage():
    pay = {"basic_pay": 1_000}
    exempt = [
        {"bond": "military"},
        {"bond": "seconded"},
        {"status": "pensioner"},
        {"bonus": -0.01},
        SUPPLEMENTARY,
    ]
    part_month = [
        {"entry_date": "2025-03-01"},
        {"entry_date": "2020-01-01", "exit_date": "2025-03-31"},
        {"entry_date": "2020-01-01", "exit_date": "2025-04-01", "death_date": "2025-03-31"},
    ]
    whole_month = {"entry_date": "2025-02-28", "exit_date": "2025-04-01"}
    assert_findings(
        "below_minimum_wage",
        flagged(518, pay | whole_month),
        *(spared(pay | whole_month | columns) for columns in exempt + part_month),
        spared(pay | whole_month, pay | whole_month),
        spared(pay, in_month(2)),
        flagged(518, pay, in_month(2, basic_pay=0.01)),
    )


def test_the_thirteenth_is_held_to_the_highest_pay_of_a_month_that_paid_some_of_it():
    people = []
    for item in ("bonus", "overtime", "other_agency_pay", "unknown_income"):
        pay = {"basic_pay": 1_000, item: 1_000}
        people += [
            spared(pay | {"thirteenth": 3_500}),
            flagged(1_500.01, pay | {"thirteenth": 3_500.01}),
            flagged(1_500.01, {"basic_pay": 100, "thirteenth": 3_000}, in_month(1, **pay, thirteenth=500.01)),
        ]
    assert_findings(
        "thirteenth_twice",
        *people,
        flagged(1_000, {"basic_pay": 1_000, "thirteenth": 2_000}, in_month(1, basic_pay=9_000)),
        spared({"basic_pay": 1_000, "thirteenth": 3_000}, {"basic_pay": 1_000}),
        spared({"basic_pay": 1_000.01, "thirteenth": 1_750.02}),  # 1,750.0175 rounds up.
        spared({"thirteenth": 5_000}),
        flagged(0.99, {"basic_pay": 0.01, "thirteenth": 1}),
    )


def test_a_repeated_thirteenth_or_advance_is_flagged_on_the_last_payslip_that_pays_it():
    whole, advance = (
        {"basic_pay": 1_000, "thirteenth": 1_000},
        {"basic_pay": 1_000, "thirteenth_advance": 1_000},
    )
    assert_findings(
        "thirteenth_twice",
        flagged(1_000, whole, {"thirteenth": 1_000}, {"meal": 100}, on=1),
        flagged(1_000, advance, in_month(1, **advance), reason="With this payment of R$ 1,000.00"),
        flagged(0.01, whole | {"thirteenth": 0.01}, in_month(1, thirteenth=2_000)),
        spared(whole | {"thirteenth": -100}, in_month(1, thirteenth=3_000)),
        spared(whole | {"thirteenth": 5_000, "person_key": None}),
    )


def test_which_earlier_payslips_a_jump_is_measured_from():
    def paid(*months, **items):
        return [in_month(month, **{"basic_pay": 6_000, **items}) for month in months]

    jump = {"basic_pay": 9_600}
    assert_findings(
        "unexplained_jump",
        flagged(3_600, jump, *paid(1, 2), reason="by 60%"),
        flagged(3_600, jump, *paid(1, 2, position=3_000)),
        flagged(3_600, jump, *paid(1, 2), *paid(2, basic_pay=20_000, **SUPPLEMENTARY)),
        flagged(0.01, {"basic_pay": 0.02}, *paid(1, 2, basic_pay=0.01)),
        flagged(3_000.01, {"unknown_income": 9_000.01}, *paid(1, 2)),
        spared(jump | SUPPLEMENTARY, *paid(1, 2)),
        spared(jump, *paid(1, post="former"), *paid(2)),
        spared({"basic_pay": 20_000}, *paid(2, basic_pay=20_000)),
        # Absent last month.
        spared({"basic_pay": 9_000}, *paid(0, 1)),
        flagged(3_000.01, {"basic_pay": 9_000.01}, *paid(0, 1)),
        # One earlier month counts only if it was a whole one.
        spared(jump, *paid(1, basic_pay=0), *paid(2)),
        spared(jump | {"entry_date": "2025-02-01"}, *paid(2)),
        flagged(3_600, jump | {"entry_date": "2025-01-31"}, *paid(2)),
    )


@pytest.mark.parametrize("month", [6, 11])
def test_only_unclassified_pay_may_double_in_the_thirteenths_months(month):
    before = in_month(month - 1, basic_pay=6_000)
    assert_findings(
        "unexplained_jump",
        spared({"unknown_income": 18_000}, before),
        flagged(12_000.01, {"unknown_income": 18_000.01}, before),
        flagged(3_000.01, {"basic_pay": 9_000.01}, before),
        month=f"2025-{month:02d}",
    )


def test_a_jump_is_half_as_much_again_as_the_rise_of_the_rest_of_the_category():
    def payslips(category, *pays, item="basic_pay", **others):
        """The pay of March, February, January and December; 0 for no payslip."""
        return [
            in_month(3 - n, category=category, **{item: pay}, **others) for n, pay in enumerate(pays) if pay
        ]

    def doubled(category):
        return [
            *[spared(*payslips(category, 4_000, 2_000, 1_800, position=500))] * 3,
            spared(*payslips(category, 4_000, 2_000, 1_800, item="unknown_income")),
            spared(*payslips(category, 100, **SUPPLEMENTARY)),
            spared(*payslips(category, 100, item="meal")),
        ]

    assert_findings(
        "unexplained_jump",
        *doubled("at"),
        spared(*payslips("at", 18_000, 6_000, 5_000)),
        *doubled("over"),
        flagged(12_000.01, *payslips("over", 18_000.01, 6_000, 5_000)),
        *[spared(*payslips("returned", 4_000, 2_000, 2_000))] * 5,
        spared(*payslips("returned", 18_000, 0, 6_000, 6_000)),
        *[spared(*payslips("cents", 0.02, 0.01, 0.01))] * 4,
        spared(*payslips("cents", 18_000, 6_000, 6_000)),
        *[spared(*payslips("no rise", 2_000, 2_000))] * 5,
    )
