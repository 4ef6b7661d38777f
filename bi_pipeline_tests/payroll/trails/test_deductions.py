from bi_pipeline.payroll.law import load_law
from bi_pipeline_tests.payroll.audit.payrolls import FIELDS, at_stake, audit
from bi_pipeline_tests.payroll.trails.expectations import SUPPLEMENTARY, assert_findings, flagged, spared

CONTRIBUTORS = [{"basic_pay": 10_000, "pss": 1_218.81}] * 10
UNKNOWN_PERSON = {"status": None, "bond": None, "file": "without-status.csv"}


def test_a_net_one_cent_off_is_a_finding():
    payslips = [{"basic_pay": 900, "irrf": 100, "stated_net": net} for net in (800, 799.99, None)]
    apart = {"basic_pay": 900, "indemnity": 50, "outside_stated_net": 50, "stated_net": 900}
    assert at_stake("net_mismatch", *payslips, apart) == {1: 0.01}


def test_deductions_one_cent_above_gross_are_a_finding():
    payslips = [{"basic_pay": 900, "irrf": 900}, {"basic_pay": 900, "irrf": 900.01}, {"unknown_deduction": 5}]
    assert at_stake("deductions_above_gross", *payslips) == {1: 0.01, 2: 5}


def test_a_reversal_or_tax_on_pay_that_the_source_omits_is_not_an_excess_of_deductions():
    payslips = [{"basic_pay": -900, "pss": -99}, {"irrf": 600}, {"loan": 5, "payslip_type": "supplementary"}]
    assert at_stake("deductions_above_gross", *payslips) == {}


def test_loans_one_cent_above_the_margin_are_a_finding():
    payslips = [{"basic_pay": 10_000, "meal": 1_000, "loan": loan} for loan in (4_500, 4_500.01)]
    assert at_stake("loans_above_margin", *payslips) == {1: 0.01}


def test_missing_income_tax_is_a_finding_once_over_ten_reais_are_due():
    # Less the simplified discount of 564.80, 7.5% applies above 2,259.20.
    assert at_stake("irrf_missing", {"basic_pay": 2_957.33}, {"basic_pay": 2_957.47}) == {1: 10.01}


def test_income_tax_follows_the_published_table():
    # 27.5% of 9,000 less the table's deduction of 896.00.
    assert at_stake("irrf_missing", {"basic_pay": 10_000, "pss": 1_000}) == {0: 1_579}


def test_from_2026_no_income_tax_is_due_up_to_five_thousand():
    assert list(at_stake("irrf_missing", {"basic_pay": 5_000}, {"basic_pay": 5_100}, month="2026-01")) == [1]


def test_retirees_may_be_exempt_from_income_tax_even_if_only_their_category_says_what_they_are():
    payslips = [
        {"basic_pay": 20_000, "status": "retired"},
        {"basic_pay": 20_000, **UNKNOWN_PERSON, "category": "Professor APOSENTADO"},
        {"basic_pay": 20_000, "payslip_type": "supplementary"},
        {"basic_pay": 20_000, **UNKNOWN_PERSON},
    ]
    assert list(at_stake("irrf_missing", *payslips)) == [3]


def test_where_nobody_is_marked_retired_those_without_the_usual_meal_allowance_may_be():
    staff = [{"basic_pay": 20_000, "meal": 1_000, "irrf": 4_000}] * 8
    untaxed = [{"basic_pay": 20_000}, {"basic_pay": 20_000, "meal": 1_000}]
    assert list(at_stake("irrf_missing", *staff, *untaxed)) == [9]
    assert list(at_stake("irrf_missing", *staff, *untaxed, {"status": "retired", "basic_pay": 5})) == [8, 9]


def test_income_tax_over_ten_reais_off_its_table_is_a_finding():
    payslips = [
        {"basic_pay": 10_000, "pss": 1_000, "irrf": tax} for tax in (1_569, 1_568.99, 1_589, 1_589.01)
    ]
    assert at_stake("irrf_off_table", *payslips) == {1: 10.01, 3: 10.01}


def test_the_tax_on_a_thirteenth_salary_does_not_hide_that_the_months_is_missing():
    december = {"basic_pay": 10_000, "thirteenth": 10_000}
    payslips = [{**december, "pss": 2_000, "irrf": 3_140}, {**december, "pss": 1_218.81, "irrf": 1_570}]
    assert list(at_stake("irrf_off_table", *payslips, month="2025-12")) == [1]
    assert list(at_stake("pss_off_table", *payslips, month="2025-12")) == [1]


def test_a_missing_contribution_puts_at_stake_what_the_general_schemes_ceiling_bears():
    assert at_stake("pss_missing", {"basic_pay": 20_000}, {"basic_pay": 20_000, "pss": 0.01}) == {0: 951.63}


def test_a_retiree_owes_a_contribution_only_above_twice_the_general_schemes_ceiling():
    payslips = [{"status": "retired", "basic_pay": 2 * 8_157.41 + extra} for extra in (0, 1)]
    assert list(at_stake("pss_missing", *payslips)) == [1]


def test_interns_and_those_insured_elsewhere_owe_no_contribution():
    bonds = [{"bond": bond} for bond in ("intern", "military", "elected", "seconded")]
    by_category = [{**UNKNOWN_PERSON, "category": name} for name in ("ESTAGIÁRIO", "Controle interno")]
    assert list(at_stake("pss_missing", *({"basic_pay": 2_000, **own} for own in bonds + by_category))) == [5]


def test_commissioned_staff_owe_a_contribution_only_where_the_source_tells_the_seconded_apart():
    commissioned = {"basic_pay": 5_000, "bond": "commissioned"}
    assert at_stake("pss_missing", commissioned) == {}
    assert list(at_stake("pss_missing", commissioned, {"bond": "seconded", "position": 5})) == [0]


def test_under_half_the_pay_of_contributing_peers_is_a_funcao_and_bears_no_contribution():
    assert list(at_stake("pss_missing", {"basic_pay": 4_999.99}, {"basic_pay": 5_000}, *CONTRIBUTORS)) == [1]


def test_a_category_of_unknown_bond_in_which_most_pay_no_contribution_is_spared():
    def category(bond):
        return [{"basic_pay": 5_000, "category": "other", "bond": bond}] * 10

    assert at_stake("pss_missing", *category(None), *CONTRIBUTORS) == {}
    assert len(at_stake("pss_missing", *category("statutory"), *CONTRIBUTORS)) == 10


def test_an_agency_whose_export_lacks_every_contribution_is_not_applicable():
    found, [status] = audit("pss_missing", *[{"basic_pay": 5_000}] * 10, fields=FIELDS)
    assert (found, status.status, status.detail) == ([], "not_applicable", "The source does not show: pss.")


def test_a_contribution_over_ten_reais_off_a_known_table_is_a_finding(tmp_path):
    (tmp_path / "own.toml").write_text('[agency.A.pss]\n2025-01 = "general"')
    payslips = [{"basic_pay": 10_000, "pss": pss} for pss in (941.63, 941.62, 1_228.81, 1_228.82)]
    assert at_stake("pss_off_table", *payslips, law=load_law(tmp_path)) == {1: 10.01, 3: 10.01}


def test_a_presumed_table_allows_the_states_flat_rates():
    payslips = [{"basic_pay": 10_000, "pss": pss} for pss in (1_410, 1_410.01, 887.32, 887.31)]
    assert at_stake("pss_off_table", *payslips) == {1: 10.01, 3: 10.01}


def test_an_error_that_a_quarter_of_the_category_shares_counts_only_against_a_known_table(tmp_path):
    (tmp_path / "own.toml").write_text('[agency.A.pss]\n2025-01 = "general"')
    payslips = [*[{"basic_pay": 10_000, "pss": 2_000}] * 10, {"basic_pay": 10_000, "pss": 9}, *CONTRIBUTORS]
    assert list(at_stake("pss_off_table", *payslips)) == [10]
    assert len(at_stake("pss_off_table", *payslips, law=load_law(tmp_path))) == 11


def test_a_net_mismatch_states_the_difference_whichever_is_larger():
    people = (
        flagged(50, {"basic_pay": 900, "stated_net": net}, reason="a difference of R$ 50.00")
        for net in (850, 950)
    )
    assert_findings("net_mismatch", *people)


def test_one_cent_of_pay_or_of_tax_decides_whether_the_source_omits_the_pay():
    assert_findings(
        "deductions_above_gross",
        flagged(0.01, {"loan": 0.01}),
        spared({"loan": 100, "irrf": 0.01}),
        flagged(99.99, {"basic_pay": 0.01, "irrf": 100}, reason="gross pay of R$ 0.01 by R$ 99.99"),
        flagged(99.99, {"unknown_income": 0.01, "irrf": 100}),
    )


def test_the_loan_margin_is_a_share_of_regular_and_unclassified_pay_after_the_cut():
    assert_findings(
        "loans_above_margin",
        flagged(500, {"basic_pay": 8_000, "unknown_income": 3_000, "ceiling_cut": 1_000, "loan": 5_000}),
        spared({"basic_pay": 1_000.02, "loan": 450.01}),  # 450.009 rounds up.
        flagged(0.01, {"basic_pay": -100, "loan": 0.01}),
        spared({"basic_pay": -100}),
        spared({"loan": 100} | SUPPLEMENTARY),
    )
