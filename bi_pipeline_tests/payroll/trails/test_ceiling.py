import pytest

from bi_pipeline_tests.payroll.audit.payrolls import FIELDS, at_stake, hits
from bi_pipeline_tests.payroll.trails.expectations import (
    SUPPLEMENTARY,
    assert_findings,
    flagged,
    spared,
    why_not,
)

CEILING = 46_366.19
OVER = CEILING + 0.01


def test_pay_one_cent_over_the_ceiling_is_a_finding():
    payslips = [{"basic_pay": CEILING}, {"basic_pay": OVER}, {"subsidio": 40_000, "position": 7_000}]
    assert at_stake("above_ceiling", *payslips) == {1: 0.01, 2: 633.81}


def test_the_ceiling_is_that_of_the_month():
    assert at_stake("above_ceiling", {"basic_pay": 45_000}, month="2025-01") == {0: 991.48}
    assert at_stake("above_ceiling", {"basic_pay": 45_000}, month="2025-02") == {}


def test_indemnities_the_thirteenth_holiday_pay_and_the_abono_are_outside_the_ceiling():
    outside = ["indemnity", "meal", "thirteenth", "thirteenth_advance", "holiday", "abono", "back_pay"]
    assert at_stake("above_ceiling", *({"basic_pay": CEILING, name: 5_000} for name in outside)) == {}


def test_a_cut_brings_pay_down_to_the_ceiling_give_or_take_rounding():
    payslips = [{"basic_pay": CEILING + 1_000, "ceiling_cut": cut} for cut in (1_000, 999.90, 999.89)]
    assert at_stake("above_ceiling", *payslips, {"basic_pay": CEILING + 7, "unknown_deduction": 7}) == {
        2: 0.11
    }


def test_a_supplementary_payslip_is_not_held_to_one_months_ceiling():
    assert at_stake("above_ceiling", {"basic_pay": 90_000, "payslip_type": "supplementary"}) == {}


def test_a_source_without_the_abono_may_hide_it_among_personal_advantages():
    judge = {"basic_pay": 45_000, "personal_advantage": 5_000, "pss": 5_000}
    retired = {**judge, "status": "retired"}
    assert at_stake("above_ceiling", judge, retired, fields=FIELDS - {"abono"}) == {1: 3633.81}
    assert at_stake("above_ceiling", judge) == {0: 3633.81}


def test_only_the_overtime_above_the_ceiling_is_at_stake():
    payslips = [{"basic_pay": pay, "overtime": 1_000} for pay in (CEILING - 1_000, OVER - 1_000, 50_000)]
    assert at_stake("overtime_above_ceiling", *payslips) == {1: 0.01, 2: 1_000}
    assert at_stake("above_ceiling", *payslips) == {2: 3633.81}


def test_a_post_and_a_pension_one_cent_over_the_ceiling_together_flag_the_smaller():
    def posts(person, second):
        return [
            {"person_id": person, "status": status, "basic_pay": pay}
            for status, pay in (("active", 30_000), ("pensioner", second))
        ]

    found = at_stake("ceiling_across_posts", *posts("x", CEILING - 30_000), *posts("y", OVER - 30_000))
    assert found == {3: 0.01}


def test_the_excess_of_one_post_is_not_counted_again_across_posts():
    pension = {"person_id": "x", "status": "pensioner", "basic_pay": 2_000}
    posts = [{"person_id": "x", "basic_pay": 50_000}, pension]
    assert at_stake("ceiling_across_posts", *posts) == {1: 2_000}


def test_a_trail_sees_the_set_aside_payslips_as_context():
    posts = [
        {"person_id": "x", "status": status, "basic_pay": pay}
        for status, pay in (("active", 30_000), ("pensioner", 20_000))
    ]
    assert at_stake("ceiling_across_posts", *posts, chosen="payslip_id = '1'") == {1: 3633.81}
    assert at_stake("ceiling_across_posts", *posts, chosen="payslip_id = '0'") == {}


@pytest.mark.parametrize(("month", "allowed"), [("2025-03", CEILING), ("2025-12", 2 * CEILING)])
def test_unclassified_pay_may_hold_a_thirteenth_only_in_its_months(month, allowed):
    payslips = [{"unknown_income": allowed}, {"unknown_income": allowed + 0.01}]
    assert at_stake("possibly_above_ceiling", *payslips, month=month) == {1: 0.01}


def test_a_reason_gives_the_numbers_in_the_homes_language():
    [english], [portuguese] = (
        hits("above_ceiling", {"basic_pay": 50_000}, language=x) for x in ("en", "pt-BR")
    )
    assert "R$ 50,000.00 after any cut, R$ 3,633.81 above the ceiling of R$ 46,366.19" in english.reason
    assert "R$ 50.000,00 após o abate, R$ 3.633,81 acima do teto de R$ 46.366,19" in portuguese.reason
    assert english.facts == portuguese.facts


def test_absences_bring_pay_down_to_the_ceiling():
    pay = {"basic_pay": CEILING + 1_000}
    assert_findings(
        "above_ceiling",
        spared(pay | {"absence": 1_000}),
        flagged(0.01, pay | {"absence": 999.99}),
        spared({"basic_pay": CEILING, "absence": 1_000}),
        spared({"basic_pay": CEILING + 0.11, "ceiling_cut": 0.01}),
    )


def test_overtime_over_the_ceiling_is_spared_by_a_cut_or_on_a_supplementary_payslip():
    pay = {"basic_pay": CEILING - 400, "overtime": 1_000}
    assert_findings(
        "overtime_above_ceiling",
        flagged(600, pay, reason="takes pay to R$ 46,966.19 after any cut; R$ 600.00 of it"),
        spared(pay | {"ceiling_cut": 599.90}),
        flagged(0.11, pay | {"ceiling_cut": 599.89}),
        spared(pay | {"overtime": 400.11, "ceiling_cut": 0.01}),
        spared(pay | {"overtime": 400, "unknown_deduction": 5}),
        spared(pay | {"unknown_deduction": 600}),
        spared(pay | SUPPLEMENTARY),
        flagged(0.01, {"basic_pay": CEILING, "overtime": 0.01}),
    )


def test_what_counts_towards_the_ceiling_across_posts():
    full, second = {"post": "first", "basic_pay": CEILING}, {"status": "pensioner", "basic_pay": 1_000}
    assert_findings(
        "ceiling_across_posts",
        flagged(1_000, second | {"other_agency_pay": 500}, full),
        flagged(0.01, second | {"basic_pay": 0.01}, full),
        flagged(1_000, second, full, {"post": "unpaid", "meal": 500}),
        flagged(1_000, second, second | {"basic_pay": 400}, full),
        spared(second | SUPPLEMENTARY, full),
        spared(second | {"status": "active"}, full),
        spared(second | {"status": "retired"}, full),
        flagged(1_000, second, full, {"post": "lawful", "basic_pay": 500}),
        spared(second, full | {"posts": 2}),
        spared(second | {"basic_pay": 0.11, "ceiling_cut": 0.01}, full),
        flagged(0.11, second | {"ceiling_cut": 999.89}, full),
    )


@pytest.mark.parametrize("month", ["2025-06", "2025-11"])
def test_unclassified_pay_holds_no_thirteenth_if_the_payslip_shows_one(month):
    pay = {"unknown_income": OVER}
    assert_findings(
        "possibly_above_ceiling",
        spared(pay),
        flagged(0.01, pay | {"thirteenth": 100}),
        flagged(0.01, pay | {"thirteenth": 100, "thirteenth_advance": 100}),
        month=month,
    )


def test_pay_is_possibly_above_the_ceiling_only_if_its_classified_part_is_not():
    assert_findings(
        "possibly_above_ceiling",
        flagged(0.01, {"basic_pay": CEILING, "unknown_income": 0.01}, reason="Pay of R$ 46,366.20 exceeds"),
        spared({"basic_pay": OVER, "unknown_income": 100}),
        spared({"unknown_income": OVER} | SUPPLEMENTARY),
    )


def test_a_payslip_has_a_ceiling_for_each_post_or_retirement_that_it_pays():
    assert_findings(
        "above_ceiling",
        spared({"basic_pay": 2 * CEILING, "posts": 2}),
        flagged(0.01, {"basic_pay": CEILING + OVER, "posts": 2}),
        spared({"basic_pay": 2 * CEILING, "status": "retired", "posts": 0, "benefits": 2}),
        flagged(0.01, {"basic_pay": OVER, "status": "pensioner", "benefits": 2}),
        spared({"subsidio": CEILING, "seniority_parcel": 10_000}),
    )


def test_a_members_seniority_parcel_and_indemnities_have_a_cap_each_from_april_2026():
    judge = {"bond": "member", "subsidio": 40_000}
    assert_findings(
        "member_above_cap",
        spared(judge | {"seniority_parcel": 14_000.01, "indemnity": 14_000.01, "meal": 2_000}),
        flagged(0.02, judge | {"seniority_parcel": 14_000.02}, reason="as seniority parcel"),
        flagged(6_000, judge | {"indemnity": 20_000}, reason="cap of R$ 14,000.00, which is 35%"),
        flagged(6_000, judge | {"indemnity": 20_000, "bond": None, "post": "Juíza de Direito"}),
        spared(judge | {"indemnity": 20_000, "bond": None, "post": "Assessor de Juiz"}),
        spared(judge | {"indemnity": 20_000, "subsidio": 0}),
        spared(judge | {"indemnity": 20_000} | SUPPLEMENTARY),
        month="2026-04",
    )
    assert why_not("member_above_cap", judge, month="2026-03").startswith("No law value is known")
