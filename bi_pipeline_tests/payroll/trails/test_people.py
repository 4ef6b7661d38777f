import pytest

from bi_pipeline_tests.payroll.audit.payrolls import at_stake, hits
from bi_pipeline_tests.payroll.trails.expectations import (
    NO_STATUS,
    SUPPLEMENTARY,
    assert_findings,
    flagged,
    spared,
)


def posts(person, *given):
    usual = {"person_id": person, "posts": 1}
    return [{**usual, "post": str(n), "basic_pay": 9_000 - 1_000 * n, **own} for n, own in enumerate(given)]


def test_pay_is_a_finding_from_the_month_after_death():
    payslips = [{"basic_pay": 5_000, "death_date": day} for day in ("2025-03-01", "2025-02-28")]
    settlement = {"thirteenth": 800, "indemnity": 5_000, "death_date": "2025-01-10"}
    assert at_stake("paid_after_death", *payslips, settlement) == {1: 5_000}


def test_a_date_in_a_reason_is_in_the_homes_language():
    [hit] = hits("paid_after_death", {"basic_pay": 5, "death_date": "2024-03-09"}, language="pt-BR")
    assert hit.reason == "São pagos R$ 5,00 a pessoa falecida em março de 2024."


def test_pay_is_a_finding_from_the_month_after_leaving():
    payslips = [{"basic_pay": 5_000, "exit_date": day} for day in ("2025-03-01", "2025-02-28")]
    returned = {**payslips[1], "entry_date": "2025-03-02"}
    assert at_stake("paid_after_exit", *payslips, returned) == {1: 5_000}


def test_active_pay_is_a_finding_from_the_month_after_the_75th_birthday():
    payslips = [{"basic_pay": 5_000, "birth_date": day} for day in ("1950-03-01", "1950-02-28")]
    exempt = [{**payslips[1], "status": "retired"}, {**payslips[1], "bond": "commissioned"}]
    assert at_stake("past_compulsory_age", *payslips, *exempt) == {1: 5_000}


def test_the_compulsory_age_was_70_until_2015():
    assert at_stake("past_compulsory_age", {"basic_pay": 5, "birth_date": "1944-01-01"}, month="2015-11") == {
        0: 5
    }


def test_a_third_post_is_a_finding_and_a_survivors_pension_is_no_post():
    payslips = [*posts("x", {}, {}), *posts("y", {}, {}, {}), *posts("z", {}, {}, {"status": "pensioner"})]
    assert at_stake("too_many_posts", *payslips) == {4: 7_000}


def test_a_post_left_in_the_month_is_not_counted():
    assert at_stake("too_many_posts", *posts("x", {}, {}, {"exit_date": "2025-03-31"})) == {}


def test_one_hour_over_sixty_a_week_is_a_finding():
    people = [posts(str(hours), {"weekly_hours": 40}, {"weekly_hours": hours}) for hours in (20, 21)]
    assert at_stake("too_many_hours", *people[0], *people[1]) == {3: 8_000}


def test_exclusive_dedication_allows_no_second_active_post():
    exclusive = {"exclusive_dedication": True}
    payslips = [
        *posts("x", exclusive),
        *posts("y", exclusive, {}),
        *posts("z", exclusive, {"status": "retired"}),
        *posts("w", {**exclusive, "posts": 2}),
    ]
    assert at_stake("exclusive_dedication", *payslips) == {1: 8_000, 5: 4_500}


def test_payslips_one_cent_apart_are_not_duplicates():
    payslips = [
        {"person_id": person, "basic_pay": pay} for person, pay in zip("xxyy", [5, 5.01, 5, 5], strict=True)
    ]
    assert at_stake("duplicate_payslip", *payslips) == {3: 5}


def test_one_finding_stands_for_all_the_copies_of_a_payslip():
    assert at_stake("duplicate_payslip", *[{"person_id": "x", "basic_pay": 5_000}] * 4) == {3: 15_000}


def test_equal_rows_without_a_person_are_different_people():
    assert at_stake("duplicate_payslip", *[{"person_id": "", "person_key": None, "basic_pay": 5}] * 2) == {}


@pytest.mark.parametrize(
    ("trail", "date"), [("paid_after_death", "death_date"), ("paid_after_exit", "exit_date")]
)
def test_what_settles_the_account_may_be_paid_after_death_or_exit(trail, date):
    settlement = dict.fromkeys(("back_pay", "occasional", "holiday", "thirteenth", "indemnity"), 100)
    settlement[date] = "2025-02-28"
    assert_findings(trail, spared(settlement), flagged(0.01, settlement | {"basic_pay": 0.01}))


def test_pay_after_exit_is_spared_by_a_later_entry_or_an_earlier_months_death():
    left = {"basic_pay": 5_000, "exit_date": "2025-02-10"}
    assert_findings(
        "paid_after_exit",
        flagged(5_000, left | {"entry_date": "2025-02-10"}),
        spared(left | {"entry_date": "2025-02-11"}),
        spared(left | {"death_date": "2025-02-28"}),
        flagged(5_000, left | {"death_date": "2025-03-01"}),
    )


def test_the_compulsory_age_spares_other_bonds_and_a_final_settlement():
    aged, settlement = {"birth_date": "1940-01-01"}, {"back_pay": 100, "occasional": 100, "indemnity": 100}
    bonds = ("elected", "temporary", "intern")
    assert_findings(
        "past_compulsory_age",
        *(spared(aged | {"basic_pay": 5_000, "bond": bond}) for bond in bonds),
        flagged(5_000, aged | {"basic_pay": 5_000, "bond": "employee"}),
        spared(aged | settlement),
        flagged(300.01, aged | settlement | {"basic_pay": 0.01}),
    )


@pytest.mark.parametrize(
    ("trail", "main_posts", "on"),
    [("too_many_posts", 2, 1), ("too_many_hours", None, 1), ("exclusive_dedication", None, 0)],
)
def test_which_payslips_count_as_another_post(trail, main_posts, on):
    main = {
        "post": "main",
        "basic_pay": 9_000,
        "posts": main_posts,
        "weekly_hours": 60,
        "exclusive_dedication": True,
    }
    other = {"post": "other", "weekly_hours": 1}
    paid = other | {"basic_pay": 1_000}
    counted = [NO_STATUS, {"entry_date": "2025-02-28"}, {"exit_date": "2025-04-01"}]
    ignored = [
        {"status": "pensioner"},
        {"entry_date": "2025-03-01"},
        {"exit_date": "2025-03-31"},
        SUPPLEMENTARY,
    ]
    assert_findings(
        trail,
        *(
            flagged(0.01, main, other | {pay: 0.01}, on=on)
            for pay in ("basic_pay", "subsidio", "unknown_income")
        ),
        *(flagged(1_000, main, paid | columns, on=on) for columns in counted),
        *(spared(main, paid | columns) for columns in ignored),
        spared(main, other | {"position": 1_000}),
        spared(main, paid | {"post": "main"}),
        flagged(1_000, main, paid, paid | {"basic_pay": 400}, on=on),
    )


def test_one_payslip_for_three_posts_puts_one_posts_share_at_stake():
    three = {"basic_pay": 9_000, "posts": 3}
    assert_findings(
        "too_many_posts",
        spared(three | {"posts": 2}),
        flagged(3_000, three),
        flagged(3_000, three, {"post": "none", "basic_pay": 100, "posts": 0}),
        spared({"post": "a", "basic_pay": 100}, {"post": "b", "basic_pay": 100}),
    )


def test_hours_count_only_across_several_active_posts():
    long_week = {"basic_pay": 9_000, "weekly_hours": 61, "posts": 1}
    other = {"post": "other", "basic_pay": 100}
    assert_findings(
        "too_many_hours",
        spared(long_week),
        flagged(4_500, long_week | {"posts": 2}),
        flagged(4_500, long_week | {"posts": 2}, other | {"weekly_hours": 0}),
        spared(long_week | {"weekly_hours": 40}, other | {"weekly_hours": 40, "status": "retired"}),
    )


def test_of_two_exclusive_posts_the_better_paid_has_the_finding():
    exclusive = {"exclusive_dedication": True}
    assert_findings("exclusive_dedication", flagged(8_000, *posts("x", exclusive, exclusive)))


def test_unpaid_rows_are_not_duplicates():
    cent = {"basic_pay": 0.01}
    assert_findings("duplicate_payslip", spared({}, {}), flagged(0.01, cent, cent, on=1))


def test_a_payslip_for_no_post_is_not_under_exclusive_dedication():
    payslips = posts("x", {"exclusive_dedication": True, "posts": 0}, {}, {})
    assert_findings("exclusive_dedication", spared(*payslips))
