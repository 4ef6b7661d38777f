from bi_pipeline.payroll.law import load_law
from bi_pipeline_tests.payroll.audit.payrolls import at_stake
from bi_pipeline_tests.payroll.trails.expectations import SUPPLEMENTARY, assert_findings, flagged, spared

STAFF = [{"meal": 1_500}] * 10


def test_both_hazard_allowances_put_the_smaller_at_stake():
    payslips = [{"unhealthy_allowance": 400, "danger_allowance": other} for other in (0, 0.01, -400)]
    assert at_stake("both_hazard_allowances", *payslips) == {1: 0.01}


def test_a_meal_allowance_one_cent_over_its_amount_is_a_finding():
    assert at_stake("meal_allowance_above_amount", {"meal": 1_000}, {"meal": 1_000.01}) == {1: 0.01}


def test_arrears_of_the_meal_allowance_are_spared():
    payslips = [
        {"meal": 2_500, "entry_date": "2025-01-01"},
        {"meal": 2_500, "entry_date": "2024-12-31"},
        {"meal": 1_999.99, "back_pay": 900},
        {"meal": 2_000, "back_pay": 900},
    ]
    assert at_stake("meal_allowance_above_amount", *payslips) == {1: 1_500, 3: 1_000}


def test_what_most_of_an_agency_receives_replaces_a_presumed_meal_allowance():
    elsewhere = {"meal": 1_500, "agency": "B"}
    assert at_stake("meal_allowance_above_amount", *STAFF, {"meal": 1_500.01}, elsewhere) == {
        10: 0.01,
        11: 500,
    }


def test_an_amount_that_the_user_set_holds_however_many_exceed_it(tmp_path):
    (tmp_path / "own.toml").write_text("[agency.A.meal_allowance]\n2025-01 = 1000")
    found = at_stake("meal_allowance_above_amount", *STAFF, law=load_law(tmp_path))
    assert list(found.values()) == [500] * 10


def test_the_senates_meal_allowance_is_not_the_executives():
    payslips = [{"meal": 1_784.47, "agency": agency} for agency in ("SENADO FEDERAL", "A")]
    assert at_stake("meal_allowance_above_amount", *payslips) == {1: 784.47}


def test_meal_allowances_that_add_up_to_more_than_one_are_a_finding():
    payslips = [{"meal": [600, 400]}, {"meal": [600, 400.01]}, {"meal": 2_000}]
    assert at_stake("meal_allowance_twice", *payslips) == {1: 0.01}


def test_a_meal_allowance_in_each_of_two_posts_flags_the_later_post():
    posts = [{"person_id": "x", "meal": 1_000, "entry_date": day} for day in ("2020-01-01", "2010-01-01")]
    assert at_stake("meal_allowance_twice", *posts) == {0: 1_000}


def test_a_retiree_with_one_cent_of_an_active_only_allowance_is_a_finding():
    payslips = [
        {"status": "retired", "basic_pay": 9_000, "indemnity": 300},
        {"status": "retired", "meal": 0.01},
        {"status": "pensioner", "transport": 200, "danger_allowance": 100},
        {"meal": 1_000},
    ]
    assert at_stake("active_only_allowance", *payslips) == {1: 0.01, 2: 300}


def test_the_first_month_of_retirement_may_still_pay_an_allowance():
    before = {"person_id": "x", "month": "2025-02", "meal": 1_000}
    assert (
        at_stake("active_only_allowance", {"person_id": "x", "status": "retired", "meal": 400}, before) == {}
    )


def test_one_cent_of_an_excluded_item_beside_a_subsidio_is_a_finding():
    payslips = [
        {"subsidio": 30_000, "position": 900, "thirteenth": 900, "abono": 900, "meal": 900},
        {"subsidio": 30_000, "personal_advantage": 0.01},
        {"subsidio": 30_000, "bonus": 900, "bond": "member"},
        {"subsidio": 30_000, "bonus": 900},
    ]
    assert at_stake("incompatible_with_subsidio", *payslips) == {1: 0.01, 3: 900}


def test_both_hazard_allowances_must_be_paid_for_a_finding():
    danger = {"danger_allowance": 400}
    assert_findings(
        "both_hazard_allowances", spared(danger), flagged(0.01, danger | {"unhealthy_allowance": 0.01})
    )


def test_the_meal_allowances_amount_binds_one_item_on_a_normal_payslip_without_arrears():
    assert_findings(
        "meal_allowance_above_amount",
        flagged(
            200, {"meal": 1_200}, reason="R$ 1,200.00, which is R$ 200.00 above its amount of R$ 1,000.00"
        ),
        spared({"meal": [600, 600]}),
        spared({"meal": 1_200} | SUPPLEMENTARY),
        spared({"meal": 1_200, "occasional": 0.01}),
    )


def test_a_second_meal_allowance_is_spared_as_arrears_only_if_every_post_is_new():
    meal, new, old = {"meal": 1_000}, {"entry_date": "2025-01-01"}, {"entry_date": "2024-12-31"}
    assert_findings(
        "meal_allowance_twice",
        spared({"meal": [1_000, 1_000]} | new),
        flagged(1_000, {"meal": [1_000, 1_000]} | old),
        flagged(1_000, meal | new, meal | old),
        flagged(0.01, {"meal": 0.01} | new, meal | old),
        spared(meal, meal | SUPPLEMENTARY),
        spared({"meal": 1_200}, {"basic_pay": 5_000}),
        spared(meal | new, meal | new, {"basic_pay": 5_000} | old),
    )


def test_each_active_only_allowance_is_at_stake_and_named():
    names = {
        "meal": "meal allowance",
        "transport": "transport allowance",
        "unhealthy_allowance": "hazard allowance",
        "danger_allowance": "hazard allowance",
        "abono": "abono de permanência",
        "overtime": "overtime",
    }
    people = (
        flagged(0.01, {"status": "retired", item: 0.01}, reason=f": {name}.") for item, name in names.items()
    )
    assert_findings("active_only_allowance", *people)


def test_a_retiree_may_have_allowances_only_with_a_post_or_if_active_in_that_post_last_month():
    retiree, february = {"status": "retired", "meal": 400}, {"month": "2025-02", "basic_pay": 5_000}
    assert_findings(
        "active_only_allowance",
        spared(retiree | {"position": 0.01}),
        spared(retiree | SUPPLEMENTARY),
        flagged(400, retiree, february | {"status": "retired"}),
        flagged(400, retiree, february | {"person_id": "another registration"}),
        flagged(400, retiree, february | {"person_key": "another person"}),
    )


def test_each_excluded_item_is_at_stake_but_only_beside_a_subsidio():
    excluded = ("basic_pay", "unhealthy_allowance", "danger_allowance")
    people = (flagged(100, {"subsidio": 0.01, item: 100}) for item in excluded)
    assert_findings("incompatible_with_subsidio", *people, spared({"basic_pay": 100}))
