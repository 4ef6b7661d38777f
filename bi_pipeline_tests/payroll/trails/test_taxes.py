"""What enters the bases of income tax and the pension contribution, under a law of round numbers."""

import pytest

from bi_pipeline.payroll.law import load_law
from bi_pipeline_tests.payroll.audit import payrolls
from bi_pipeline_tests.payroll.trails.expectations import (
    NO_STATUS,
    SUPPLEMENTARY,
    assert_findings,
    flagged,
    spared,
)

ROUND_LAW = """
[agency."*"]
irrf.2025-01 = [[0, 0], [2000, 10]]
irrf_simplified_discount.2025-01 = 500
irrf_per_dependant.2025-01 = 100
irrf_exempt_from_65.2025-01 = 1000
pss.2025-01 = [[0, 10]]
general_scheme_ceiling.2025-01 = 8000

[agency.relieved]
irrf_relief.2025-01 = 1000
irrf_relief_taper.2025-01 = 10

[agency.progressive]
pss.2025-01 = [[0, 10], [16000, 20]]
"""

LOWER_THE_BASE_BY_100 = [
    {"absence": 100},
    {"ceiling_cut": 100},
    {"occasional": -100},
    {"back_pay": -100},
    {"occasional": 300, "back_pay": -400},
]
# An agency in which nobody contributes is not audited for contributions.
CONTRIBUTOR = spared({"basic_pay": 5_000, "pss": 500})


@pytest.fixture(scope="module")
def law(tmp_path_factory):
    folder = tmp_path_factory.mktemp("law")
    (folder / "round.toml").write_text(ROUND_LAW)
    return load_law(folder)


@pytest.mark.parametrize(("trail", "withheld"), [("irrf_missing", 0), ("irrf_off_table", 100)])
def test_the_least_income_tax_allows_for_everything_that_could_lower_it(law, trail, withheld):
    def owes(tax, **items):
        return flagged(tax - withheld, {"basic_pay": 10_000, "irrf": withheld, **items})

    deductible = ("pss", "alimony", "other_deduction", "unknown_deduction")
    assert_findings(
        trail,
        owes(750),
        owes(750, occasional=100),
        *(owes(740, **items) for items in LOWER_THE_BASE_BY_100),
        owes(740, restitution=100),
        *(owes(700, **{name: 1_000}) for name in deductible),
        owes(740, dependants=6),
        owes(660, dependants=None, pss=1_000),
        owes(550, agency="relieved", basic_pay=9_000),
        owes(950, agency="relieved", basic_pay=12_000),
        law=law,
    )


def test_unmarked_retirees_are_presumed_only_among_ten_people_most_of_whom_get_the_meal_allowance(law):
    def staff(agency, with_meal, without, **columns):
        taxed = {"agency": agency, "basic_pay": 10_000, "irrf": 750, **columns}
        return [spared(taxed | {"meal": 0.01})] * with_meal + [spared(taxed)] * without

    untaxed = {"basic_pay": 10_000}
    assert_findings(
        "irrf_missing",
        *staff("nine people", 8, 0),
        flagged(750, untaxed | {"agency": "nine people"}),
        *staff("half", 5, 4),
        flagged(750, untaxed | {"agency": "half"}),
        *staff("most", 5, 3, status=None),
        spared(untaxed | {"agency": "most", "status": None}),
        flagged(750, untaxed | {"agency": "most", "status": None, "meal": 0.01}),
        law=law,
    )


def test_the_most_income_tax_is_that_on_everything_that_could_be_taxable(law):
    def owes_at_most(tax, **items):
        return flagged(2_000 - tax, {"basic_pay": 10_000, "irrf": 2_000, **items})

    assert_findings(
        "irrf_off_table",
        owes_at_most(810, occasional=100),
        owes_at_most(810, absence=-100),
        owes_at_most(800, occasional=-100),
        *(owes_at_most(800, **{name: 100}) for name in ("absence", "meal", "transport")),
        *(owes_at_most(790, **{name: 100}) for name in ("ceiling_cut", "pss")),
        law=law,
    )


def test_whose_income_tax_is_held_to_the_table(law):
    pay = {"basic_pay": 10_000}
    assert_findings(
        "irrf_off_table",
        spared(pay),
        flagged(749.99, pay | {"irrf": 0.01}),
        spared({"unknown_income": 10_000, "irrf": 2_000}),
        flagged(20, {"basic_pay": 0.01, "irrf": 20}, reason="between R$ 0.00 and R$ 0.00"),
        spared(pay | {"irrf": 100} | SUPPLEMENTARY),
        *(flagged(550, pay | {"irrf": 100, "status": status}) for status in ("retired", "pensioner")),
        # Two payslips may be taxed together, which explains more tax but never less.
        flagged(650, pay | {"irrf": 100}, pay | {"irrf": 2_000}),
        law=law,
    )


@pytest.mark.parametrize(
    ("trail", "tax", "due"), [("irrf_off_table", "irrf", 550), ("pss_off_table", "pss", 800)]
)
def test_a_whole_thirteenth_doubles_the_least_tax_from_november(law, trail, tax, due):
    taxed_once = {"basic_pay": 8_000, "thirteenth": 8_000, tax: due}
    assert_findings(trail, spared(taxed_once), law=law, month="2025-10")
    assert_findings(
        trail,
        flagged(due, taxed_once),
        spared(taxed_once | {"thirteenth": 7_999.99}),
        spared(taxed_once | {"unknown_deduction": 0.01}),
        law=law,
        month="2025-11",
    )


@pytest.mark.parametrize(("trail", "withheld"), [("pss_missing", 0), ("pss_off_table", 100)])
def test_the_least_contribution_is_that_on_basic_pay_less_absences_cuts_and_reversals(law, trail, withheld):
    pay = {"basic_pay": 5_000, "pss": withheld}
    assert_findings(
        trail,
        CONTRIBUTOR,
        flagged(500 - withheld, pay | {"bonus": 100, "occasional": 100}),
        flagged(500 - withheld, {"subsidio": 5_000, "pss": withheld, "bond": "member"}),
        flagged(500 - withheld, pay | {"bond": None}),
        *(flagged(490 - withheld, pay | items) for items in LOWER_THE_BASE_BY_100),
        flagged(400 - withheld, pay | {"basic_pay": 20_000, "status": "retired"}),
        flagged(800 - withheld, pay | {"basic_pay": 20_000, "status": "retired", "agency": "progressive"}),
        spared(pay | {"status": "pensioner"}),
        spared(pay | SUPPLEMENTARY),
        law=law,
    )


def test_a_contribution_is_not_missing_if_it_may_be_paid_elsewhere_or_unclassified(law):
    pay = {"basic_pay": 5_000}
    assert_findings(
        "pss_missing",
        spared(pay | {"other_agency_pay": 0.01}),
        spared(pay | {"unknown_deduction": 500}),
        flagged(500, pay | {"unknown_deduction": 499.99}),
        spared({"position": 5_000, "unknown_deduction": -5}),
        law=law,
    )


def test_a_category_of_unknown_bond_is_exempt_only_if_most_of_ten_paid_people_contribute_nothing(law):
    def pay(category, **items):
        return {"category": category, "bond": None, "basic_pay": 5_000, **items}

    assert_findings(
        "pss_missing",
        *[flagged(500, pay("half")), spared(pay("half", pss=500))] * 5,
        *[spared(pay("most"))] * 6,
        *[spared(pay("most", pss=500))] * 4,
        *[flagged(500, pay("nine"))] * 9,
        spared(pay("nine", **SUPPLEMENTARY)),
        spared(pay("nine", basic_pay=0, position=5_000)),
        *[spared(pay("ten"))] * 9,
        spared(pay("ten", basic_pay=0.01)),
        law=law,
    )


def test_a_funcao_is_pay_under_half_the_fifth_percentile_of_contributing_peers(law):
    peer = {"category": "judge", "pss": 0.01}
    assert_findings(
        "pss_missing",
        spared(peer | {"subsidio": 2_000}),
        *[spared(peer | {"subsidio": 10_000})] * 19,
        spared({"category": "judge", "basic_pay": 999.99}),
        flagged(100, {"category": "judge", "basic_pay": 1_000}),
        law=law,
    )


def test_the_most_contribution_is_that_on_everything_that_could_bear_it(law):
    def owes_at_most(due, **items):
        return flagged(2_000 - due, {"basic_pay": 5_000, "pss": 2_000, **items})

    exempt = ("meal", "transport", "childcare", "indemnity", "abono", "thirteenth_advance", "absence")
    assert_findings(
        "pss_off_table",
        owes_at_most(510, occasional=100),
        owes_at_most(510, absence=-100),
        owes_at_most(500, occasional=-100),
        *(owes_at_most(500, **{name: 100}) for name in exempt),
        *(owes_at_most(1_000, thirteenth=amount) for amount in (0.01, 100)),
        law=law,
        month="2025-10",
    )
    assert_findings(
        "pss_off_table",
        owes_at_most(500),
        *(owes_at_most(1_000, **{name: 0.01}) for name in ("occasional", "unknown_income")),
        law=law,
        month="2025-11",
    )


def test_whose_contribution_is_held_to_the_table(law):
    pay = {"basic_pay": 5_000}
    assert_findings(
        "pss_off_table",
        spared(pay),
        flagged(499.99, pay | {"pss": 0.01}),
        spared({"position": 5_000, "pss": 2_000}),
        flagged(20, {"basic_pay": 0.01, "pss": 20}),
        spared(pay | {"pss": 100, "bond": "temporary"}),
        spared(pay | {"pss": 100}, pay | {"pss": 100}),
        flagged(20, pay | {"pss": 520, "status": "retired"}, reason="between R$ 0.00 and R$ 500.00"),
        law=law,
    )


def test_januarys_contribution_may_be_a_tenth_too_low(law):
    people = spared({"basic_pay": 5_000, "pss": 440}), flagged(10.01, {"basic_pay": 5_000, "pss": 439.99})
    assert_findings("pss_off_table", *people, law=law, month="2025-01")


def test_no_contribution_in_the_portal_is_too_low(law, monkeypatch):
    create = payrolls._create

    def create_as_portal(db, name, table, rows):
        create(db, name, table, [row | {"source": "portal"} for row in rows])

    monkeypatch.setattr(payrolls, "_create", create_as_portal)
    assert_findings(
        "pss_off_table",
        spared({"basic_pay": 5_000, "pss": 0.01}),
        flagged(10.01, {"basic_pay": 5_000, "pss": 510.01}, reason="between R$ 0.00 and R$ 500.00"),
        law=law,
    )


def test_an_error_against_a_presumed_table_is_spared_once_over_a_quarter_of_contributors_share_it():
    def pay(category, pss, **columns):
        return {"category": category, "basic_pay": 10_000, "pss": pss, **columns}

    assert_findings(
        "pss_off_table",
        *[flagged(600, pay("10 of 40", 2_000))] * 10,
        *[spared(pay("10 of 40", 0.01, bond="temporary"))] * 30,
        *[spared(pay("10 of 39", 2_000))] * 10,
        *[spared(pay("10 of 39", 1_200))] * 29,
        spared(pay("10 of 39", 0)),
    )


def test_the_2026_relief_also_bounds_the_tax_from_above():
    def withheld(pay, irrf):
        return {"basic_pay": pay, "pss": 501.51, "irrf": irrf}

    people = (
        flagged(312.89, withheld(5_000, 312.89), reason="between R$ 0.00 and R$ 0.00"),
        spared(withheld(5_000, 10)),
        spared(withheld(6_000, 404.55)),
        flagged(10.01, withheld(6_000, 404.56)),
    )
    assert_findings(
        "irrf_off_table",
        *people,
        flagged(1_446.95, withheld(10_000, 100) | {"dependants": 3}),
        month="2026-10",
    )
    hidden = payrolls.FIELDS - {"alimony"}
    unjudged = (spared(withheld(10_000, 100)), spared(withheld(10_000, 5_000)))
    assert_findings("irrf_off_table", *people, *unjudged, month="2026-10", fields=hidden)


def test_the_general_scheme_charges_by_slice_up_to_its_ceiling():
    def withheld(pss, pay=3_000, **facts):
        return {"bond": "temporary", "basic_pay": pay, "pss": pss, **facts}

    outside = dict.fromkeys(("meal", "transport", "childcare", "abono", "thirteenth_advance"), 200)
    assert_findings(
        "inss_off_table",
        *(spared(withheld(pss)) for pss in (243.41, 263.41, 0)),
        flagged(10.01, withheld(243.40), reason="between R$ 253.41 and R$ 253.41"),
        flagged(10.01, withheld(263.42, bond="employee", **outside)),
        flagged(1_148.37, withheld(2_100, 15_000)),
        *(spared(withheld(241.41, **{name: 100})) for name in ("absence", "ceiling_cut")),
        *(
            spared(withheld(506.82, **{name: 0.01}))
            for name in ("holiday", "back_pay", "occasional", "unknown_income")
        ),
        flagged(100, withheld(606.82, thirteenth=3_000)),
        *(spared(withheld(50, post=post)) for post in ("Médico", "Professor", "Vereador")),
        spared(withheld(50, bonus=-1)),
        *(spared(withheld(420, post=post)) for post in ("Médico", "Professor")),
        flagged(20, withheld(440, post="Professor")),
        flagged(48.37, withheld(1_000, 15_000, post="Médico")),
        flagged(53.41, withheld(200, 0, subsidio=3_000, occasional=500, back_pay=500, **NO_STATUS)),
        spared(withheld(241.41, occasional=100, back_pay=-200)),
        spared(withheld(253.41, 2_000, bonus=1_000, overtime=-1_000)),
        flagged(646.59, withheld(900, person_key=None, agency="no supplements")),
        spared(withheld(50, bond="commissioned")),
        spared(withheld(420, bond="commissioned")),
        flagged(20, withheld(440, bond="commissioned")),
        spared(withheld(900, bond="statutory")),
        spared(withheld(900, status="retired")),
        spared(withheld(900), withheld(900, post="second")),
        spared(withheld(900, **SUPPLEMENTARY)),
        spared(withheld(900, person_key=None)),
        spared(withheld(900, 0, position=3_000)),
    )


def test_until_february_2020_the_general_scheme_charged_one_rate_on_the_whole():
    people = [
        {"bond": "temporary", "basic_pay": pay, "pss": 150} for pay in (1_751.81, 2_919.72, 2_919.73, 9_000)
    ]
    found = payrolls.at_stake("inss_off_table", *people, month="2019-06")
    assert found == {1: 112.77, 2: 171.17, 3: 492.34}


def test_an_unknown_deduction_hides_a_missing_contribution_only_if_it_could_be_one(law):
    assert_findings(
        "pss_missing",
        CONTRIBUTOR,
        spared({"basic_pay": 5_000, "unknown_deduction": 1_000}),
        flagged(500, {"basic_pay": 5_000, "unknown_deduction": 1_000.01}, reason="not among the R$ 1,000.01"),
        spared({"basic_pay": 5_000, "status": "unknown"}),
        law=law,
    )


def test_a_contribution_that_many_were_taxed_as_paying_was_left_out_of_the_file(law):
    published = {"basic_pay": 5_000, "dependants": None, "category": "published"}
    omitted, unpaid = published | {"irrf": 251}, published | {"irrf": 251.01}
    assert_findings(
        "pss_missing",
        CONTRIBUTOR,
        *[spared(omitted)] * 10,
        *[spared(published | {"pss": 500})] * 20,
        *(flagged(500, payslip) for payslip in (unpaid, published, omitted | {"dependants": 0})),
        *[flagged(500, omitted | {"agency": "B"})] * 9,
        *[spared(published | {"pss": 500, "agency": "B"})] * 20,
        law=law,
    )


def test_januarys_contribution_may_follow_last_years_table():
    people = [{"bond": "temporary", "basic_pay": 3_000, "pss": pss} for pss in (218.07, 218.06)]
    assert payrolls.at_stake("inss_off_table", *people, month="2025-01") == {1: 10.01}
