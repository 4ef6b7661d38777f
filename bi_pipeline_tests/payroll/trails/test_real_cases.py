"""Lawful cases that published payrolls showed, with invented people, each beside one that is flagged."""

from bi_pipeline_tests.payroll.audit.payrolls import FIELDS, at_stake
from bi_pipeline_tests.payroll.trails.expectations import assert_findings, flagged, spared, why_not

FEBRUARY = {"month": "2025-02"}


def test_part_time_staff_and_scholarship_holders_may_earn_under_the_minimum_wage():
    part_time = {"bond": "temporary", "weekly_hours": 22}
    assert_findings(
        "below_minimum_wage",
        spared(part_time | {"basic_pay": 759}),
        flagged(0.01, part_time | {"basic_pay": 758.99}),
        flagged(759, part_time | {"basic_pay": 759, "bond": "statutory"}),
        flagged(1, part_time | {"basic_pay": 1_517, "weekly_hours": 40}),
        spared(part_time | {"basic_pay": 100, "post": "PROFESSOR DT"}),
        spared({"basic_pay": 400, "post": "BOLSISTA"}),
        spared({"basic_pay": 100, "scholarship": 300}),
    )


def test_where_absences_are_taken_out_of_the_salary_one_low_month_is_days_lost():
    low = {"basic_pay": 700}
    people = (
        flagged(818, low, FEBRUARY | {"basic_pay": 1_517.99}),
        spared(low, FEBRUARY | {"basic_pay": 1_518}),
    )
    assert_findings("below_minimum_wage", *people, fields=FIELDS - {"absence"})


def test_a_members_personal_advantages_may_be_the_abono_or_untaxed_indemnities():
    judge = {"bond": "member", "subsidio": 40_000, "personal_advantage": 10_000}
    assert_findings(
        "above_ceiling",
        spared(judge | {"irrf": 11_854.70}),
        flagged(3_633.81, judge | {"irrf": 11_855}),
        flagged(3_633.81, judge),
        flagged(3_633.81, judge | {"irrf": 9_000, "bond": "statutory"}),
        flagged(10_633.81, judge | {"irrf": 9_000, "position": 7_000}),
    )
    assert at_stake("incompatible_with_subsidio", judge, fields=FIELDS - {"abono"}) == {}


def test_where_nobody_is_marked_retired_those_without_indemnities_may_owe_no_contribution():
    staff = [{"subsidio": 30_000, "indemnity": 1_000, "pss": pss} for pss in (0, *[4_000] * 9)]
    assert list(at_stake("pss_missing", *staff, {"subsidio": 30_000})) == [0]


def test_a_thirteenth_paid_on_leaving_is_not_measured_against_a_few_days_pay():
    leaving = {"basic_pay": 100, "thirteenth": 900}
    assert_findings(
        "thirteenth_twice",
        spared(leaving | {"exit_date": "2025-03-31"}),
        flagged(800, leaving | {"exit_date": "2025-04-01"}),
    )


def test_namesakes_are_not_one_person_with_several_posts():
    named = [{"person_key": "0123456789abcdef", "post": post, "basic_pay": 5_000} for post in "abc"]
    assert why_not("too_many_posts", *named) == "The source does not show: identity."
    masked = [payslip | {"link_key": key} for payslip, key in zip(named * 2, "xxxyyz", strict=True)]
    assert list(at_stake("too_many_posts", *masked)) == [0]


def test_a_jump_in_unclassified_pay_is_not_called_regular_pay():
    before = FEBRUARY | {"unknown_income": 1_000}
    assert_findings(
        "unexplained_jump", flagged(2_000, {"unknown_income": 3_000}, before, reason="Pay of no known class")
    )


def test_a_scholarship_may_be_free_of_income_tax():
    doctors = ({"post": post, "basic_pay": 12_000} for post in ("MEDICO BOLSISTA", "MEDICO"))
    assert list(at_stake("irrf_missing", *doctors)) == [1]
