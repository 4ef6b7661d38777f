"""The columns of `payslip_facts`, as a trail sees them."""

from bi_pipeline.payroll.audit.trail import parse_trail
from bi_pipeline_tests.payroll.audit import payrolls
from bi_pipeline_tests.payroll.audit.payrolls import FIELDS, audit, hits

HEADER = "-- title: Facts\n-- legal basis: none\n-- severity: low\n-- needs: gross\n"


def facts(columns, *payslips, **options):
    """The values of `columns` for each payslip, joined by spaces."""
    query = f"SELECT payslip_id, 0 AS amount_at_stake, concat_ws(' ', {columns}, '.') AS reason FROM audited"
    return [hit.reason[:-2] for hit in hits(parse_trail("facts", HEADER + query), *payslips, **options)]


def test_ceiling_pay_is_regular_pay_less_cuts_absences_and_net_reversals():
    raising = ["subsidio", "personal_advantage", "bonus", "position", "other_agency_pay"]
    raising += ["unhealthy_allowance", "danger_allowance"]
    expected = [
        *(({name: 0.01}, "1000.01") for name in raising),
        *(({name: 0.01}, "999.99") for name in ("absence", "ceiling_cut")),
        *(({name: -0.01}, "1000.00") for name in ("absence", "ceiling_cut")),
        *(({name: 0.01}, "1000.00") for name in ("occasional", "back_pay", "overtime")),
        *(({name: -0.01}, "999.99") for name in ("occasional", "back_pay")),
        ({"occasional": 300, "back_pay": -400}, "900.00"),
    ]
    payslips = [{"basic_pay": 1_000, **items} for items, _ in expected]
    assert facts("ceiling_pay", *payslips) == [pay for _, pay in expected]


def test_a_hidden_abono_equals_the_contribution_and_fits_within_personal_advantages():
    payslips = [
        {"basic_pay": 1_000, "personal_advantage": 100, "pss": pss, "status": None}
        for pss in (-0.01, 0.01, 100, 100.01)
    ]
    payslips.append(payslips[2] | {"status": "retired"})
    assert facts("ceiling_pay", *payslips) == ["1100.00"] * 5
    expected = ["1100.00", "1099.99", "1000.00", "1100.00", "1100.00"]
    assert facts("ceiling_pay", *payslips, fields=FIELDS - {"abono"}) == expected


def test_items_of_no_known_class_and_negative_earnings_have_sums_of_their_own():
    payslips = [
        {"basic_pay": 1_000, "unknown_income": 30, "irrf": 100, "unknown_deduction": 4},
        {"unknown_income": 30, "unknown_deduction": 4},
        {"basic_pay": [1_000, -0.01], "bonus": 0.01, "irrf": -100},
        {},
    ]
    assert facts("regular_pay, unknown_income, unknown_deduction, reversals", *payslips) == [
        "1000.00 30.00 4.00 0.00",
        "0.00 30.00 4.00 0.00",
        "1000.00 0.00 0.00 0.01",
        "0.00 0.00 0.00 0.00",
    ]


def test_only_items_that_pay_the_meal_allowance_are_counted():
    payslips = [{"meal": [500, 0.01]}, {"meal": [500, -500, 0], "basic_pay": 100}]
    assert facts("meal_items", *payslips) == ["2", "1"]


def test_a_persons_payslips_are_counted_across_agencies():
    payslips = [{"person_id": "x"}, {"person_id": "x", "agency": "B"}, {}, *[{"person_key": None}] * 2]
    assert facts("person_payslips", *payslips) == ["2", "2", "1", "1", "1"]


def test_the_usual_meal_allowance_is_that_of_at_least_ten_and_over_half_of_its_recipients():
    meals = {
        "nine": [700] * 9,
        "half": [700] * 10 + [0.01] * 5 + [800] * 5,
        "most": [700] * 10 + [800] * 9 + [0, [400, 400]],
        "cents": [0.01] * 10,
    }
    payslips = [{"agency": agency, "meal": meal} for agency, each in meals.items() for meal in each]
    assert set(facts("agency, usual_meal", *payslips)) == {"nine", "half", "most 700.00", "cents 0.01"}


def test_contributions_are_taken_as_left_out_where_ten_payslips_have_none():
    contributions = {"a": [0] * 9, "b": [0] * 10, "c": [0] * 8 + [-5, 0.01]}
    payslips = [{"agency": agency, "pss": pss} for agency, each in contributions.items() for pss in each]
    _, statuses = audit("pss_missing", *payslips)
    assert [status.status for status in statuses] == ["ran", "not_applicable", "ran"]
    assert statuses[1].detail == "The source does not show: pss."


def test_each_pair_of_file_and_agency_is_a_scope():
    payslips = [{"file": "a.csv"}, {"file": "a.csv", "agency": "B"}, {"file": "b.csv"}]
    assert facts("scope", *payslips) == ["1", "2", "3"]


def test_a_deduction_of_an_earnings_class_lowers_that_class(monkeypatch):
    monkeypatch.setitem(payrolls._ODD_ITEMS, "meal_deducted", ("deduction", "meal"))
    assert facts("meal, meal_items", {"meal": 500, "meal_deducted": 1}) == ["499.00 1"]


def test_an_item_of_zero_is_not_among_a_payslips_rubrics():
    alone, with_zero, with_bonus = facts("rubric_set", *({"basic_pay": 5, "bonus": x} for x in ([], 0, 0.01)))
    assert alone == with_zero != with_bonus
