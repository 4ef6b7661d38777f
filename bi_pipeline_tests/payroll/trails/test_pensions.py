"""The trails on pensions, in March 2025: a minimum wage of 1,518, a general ceiling of 8,157.41."""

import pytest

from bi_pipeline_tests.payroll.audit.payrolls import FIELDS, at_stake
from bi_pipeline_tests.payroll.trails.expectations import (
    SUPPLEMENTARY,
    assert_findings,
    flagged,
    spared,
    why_not,
)

POST = {"post": "analyst", "basic_pay": 9_000}
RETIREMENT = POST | {"status": "retired", "posts": 0}
SETTLEMENT = {"back_pay": 10, "occasional": 20, "thirteenth": 40, "indemnity": 80}


def pension(relationship="VIUVA", pay=5_000, **facts):
    return {"status": "pensioner", "relationship": relationship, "basic_pay": pay, **facts}


def died(day, **entry):
    return {"registry_matches": [{"registry": "deaths", "subject": "deceased", "start_date": day, **entry}]}


def test_one_scheme_may_not_pay_the_pensions_of_two_spouses():
    first = pension(pay=6_000, deceased_key="a", benefit_start="2001-01-01")
    second = pension("COMPANHEIRA", deceased_key="b", benefit_start="2019-11-13")
    assert_findings(
        "benefits_not_combinable",
        flagged(5_000, second, first, reason="left by 2 spouses"),
        spared(second | {"benefit_start": "2019-11-12"}, first),
        spared(second | {"deceased_death_date": "2019-11-12"}, first),
        spared(second | {"deceased_key": "a", "post": "another"}, first),
        spared(second | {"agency": "another town"}, first),
        spared(second | {"relationship": "FILHA"}, first),
        spared(second | {"relationship": "EX-ESPOSA"}, first),
        spared(second | {"pension_kind": "militar"}, first),
    )


def test_a_military_pension_may_come_with_one_other_income():
    military = pension("FILHA (MILITAR)", deceased_key="a")
    doctor, teacher = POST | {"post": "Médica"}, POST | {"post": "Professora"}
    assert_findings(
        "benefits_not_combinable",
        flagged(5_000, military, POST, pension(pay=100), reason="2 other incomes"),
        flagged(5_000, military, doctor, pension(pay=100, post="Médico")),
        flagged(5_000, military, doctor, RETIREMENT),
        spared(military, POST),
        spared(military, doctor, teacher),
        flagged(100, military | {"basic_pay": 100}, military | {"deceased_key": "b"}, POST),
        spared(POST | {"bond": "military"}, RETIREMENT, pension()),
        spared(military, POST, POST | {"agency": "B", "bond": "seconded"}),
        spared(pension("FILHA"), POST, RETIREMENT),
    )


def test_a_lesser_benefit_keeps_a_falling_share_of_each_minimum_wage():
    def lesser(pay, **facts):
        return pension(pay=pay, benefit_start="2019-11-13") | facts

    largest = RETIREMENT | {"basic_pay": 12_000}  # Which would itself keep 3,932.40.
    assert_findings(
        "benefit_not_reduced",
        flagged(6_267.60, lesser(10_000), largest, reason="bring to R$ 3,732.40"),
        flagged(6_267.60, largest | {"basic_pay": 10_000}, lesser(12_000)),
        flagged(6_267.60, lesser(10_000), lesser(12_000, relationship="FILHA (MILITAR)", agency="B")),
        flagged(1_151.05, lesser(3_942.41), largest),
        spared(lesser(3_942.40), largest),
        spared(lesser(10_000, benefit_start="2019-11-12"), largest),
        spared(lesser(10_000, benefit_cut=0.01), largest),
        spared(lesser(10_000, benefits=2), largest),
        flagged(6_267.60, lesser(10_000), largest | {"benefit_start": "2000-01-01"}),
        spared(lesser(1_000), lesser(10_000, relationship="FILHO", deceased_key="father"), largest),
        spared(lesser(10_000, relationship="FILHO"), largest),
        spared(lesser(10_000, relationship="FILHA (MILITAR)"), largest),
        spared(lesser(10_000), POST | {"basic_pay": 12_000}),
        spared(lesser(1_000), largest, largest | {"post": "second", "basic_pay": 10_000}),
    )


def test_an_unmarried_daughter_may_not_hold_a_permanent_post():
    daughter = pension("FILHA MAIOR SOLTEIRA SEM CARGO PUBLICO PERMANENTE")
    assert_findings(
        "daughter_with_post",
        flagged(5_000, daughter, POST, reason="also has R$ 9,000.00"),
        flagged(5_000, daughter, RETIREMENT | {"bond": "member"}),
        *(spared(daughter, POST | {"bond": bond}) for bond in ("commissioned", "temporary", None)),
        spared(pension("FILHA MAIOR INVALIDA"), POST),
        spared(daughter | {"pension_kind": "Lei 3.765/60"}, POST),
        spared(daughter, pension(deceased_key="husband")),
        spared(daughter | SUPPLEMENTARY, POST),
    )


def test_a_childs_pension_ends_with_the_month_of_the_birthday():
    old = {"birth_date": "1980-01-01"}
    assert_findings(
        "pensioner_past_age",
        flagged(
            5_000, pension("FILHO", birth_date="2004-02-28") | SETTLEMENT, reason="age of 21; it ends at 21"
        ),
        spared(pension("FILHO", birth_date="2004-03-01")),
        spared(pension("FILHO", 0, **old) | SETTLEMENT),
        flagged(0.01, pension("MENOR SOB GUARDA", 0.01, **old)),
        *(
            spared(pension(word, **old))
            for word in ("FILHO MAIOR INVÁLIDO", "Filha maior solteira", "VIÚVA", "MÃE")
        ),
        flagged(5_000, pension("FILHA", benefit_start="1990-12-12", **old)),
        spared(pension("FILHA", benefit_start="1990-12-11", **old)),
        spared(pension("FILHA", **old)),
        spared(pension("VIÚVA", benefit_start="2010-01-01", **old)),
        spared(pension("FILHA (MILITAR)", benefit_start="2010-01-01", **old)),
        spared(pension("FILHO (MILITAR)", birth_date="2001-03-01")),
        flagged(5_000, pension("FILHO (MILITAR)", birth_date="2001-02-28")),
        spared(pension("FILHO", status="active", **old)),
    )


def test_a_pension_lies_between_the_death_and_its_end():
    begun = pension(benefit_start="2020-04-30")
    assert_findings(
        "pension_dates",
        flagged(5_000, pension(benefit_end="2025-02-28") | SETTLEMENT, reason="ended in February 2025"),
        spared(pension(benefit_end="2025-03-01")),
        spared(pension(pay=0, benefit_end="2020-01-01") | SETTLEMENT),
        flagged(0.01, pension(pay=0.01, benefit_end="2020-01-01")),
        spared(RETIREMENT | {"benefit_end": "2020-01-01"}),
        flagged(5_000, begun | {"deceased_death_date": "2020-05-01"}, reason="before the death, in May 2020"),
        spared(begun | {"benefit_start": "2020-05-01", "deceased_death_date": "2020-05-31"}),
        flagged(5_000, begun | died("2020-05-01")),
        spared(begun | died("2020-05-01", agrees=False)),
        spared(begun | died("2020-05-01", subject="person")),
        spared(begun | died("2020-05-01", registry="jobs")),
    )


def test_whoever_left_a_pension_is_paid_no_longer():
    def left_by(key, deceased, **facts):
        return pension(deceased_key=key, **facts), deceased | {"person_key": key}

    assert_findings(
        "pension_dates",
        flagged(5_000, *left_by("a", POST), reason="still paid"),
        flagged(5_000, *left_by("b", RETIREMENT, benefit_start="2025-01-31")),
        flagged(5_000, *left_by("c", {"unknown_income": 0.01})),
        flagged(5_000, pension(deceased_link_key="masked"), POST | {"link_key": "masked"}),
        spared(*left_by("d", POST, benefit_start="2025-02-01")),
        spared(*left_by("e", SETTLEMENT)),
        spared(*left_by("f", POST | SUPPLEMENTARY)),
        spared(*left_by("g", POST | {"payment": "suspended"})),
        spared(*left_by("h", pension())),
    )


def test_a_pension_is_the_general_ceiling_and_seven_tenths_of_the_rest():
    def left(pay, **facts):
        return pension(pay=pay, deceased_pay=18_157.41, benefit_start="2004-02-20") | facts

    assert_findings(
        "pension_above_limit",
        spared(left(15_167.41)),
        flagged(10.01, left(15_167.42), reason="at most R$ 15,157.41"),
        flagged(4_210.65, left(8_000, pension_share=0.25)),
        spared(left(18_157.41, benefit_cut=1_500, ceiling_cut=1_500)),
        spared(left(18_000, benefit_start="2004-02-19")),
        spared(left(18_000, deceased_death_date="2004-02-19")),
        spared(left(18_000, pension_kind="militar")),
        spared(left(18_000, deceased_pay=8_157.41)),
        spared(left(18_000, status="retired")),
        spared(left(18_000) | SUPPLEMENTARY),
    )


@pytest.mark.parametrize(
    ("month", "earlier", "most"),
    [("2025-02", ("2024-11", "2024-12"), 5_238.50), ("2025-03", ("2025-01", "2025-02"), 5_000)],
)
def test_a_benefit_without_parity_rises_by_the_index_at_the_turn_of_the_year(month, earlier, most):
    def rose(before, **now):
        return (
            before | now,
            before | {"month": earlier[0]},
            before | {"month": earlier[1], "basic_pay": 1_000},
        )

    recent, special = pension(benefit_start="2019-11-13"), RETIREMENT | {"special_benefit": 5_000}
    shared = recent | {"deceased_key": "shared"}
    assert_findings(
        "benefit_wrongly_raised",
        spared(*rose(recent, basic_pay=most + 10)),
        flagged(10.01, *rose(recent, basic_pay=most + 10.01), reason="rose from R$ 5,000.00"),
        spared(*rose(recent, basic_pay=most + 100, benefit_cut=100)),
        flagged(100, *rose(pension(pension_kind="Sem paridade"), basic_pay=most + 100)),
        flagged(100, *rose(special, special_benefit=most + 100)),
        spared(*rose(special, basic_pay=20_000)),
        flagged(100, *rose(recent | {"pension_share": 0.25}, basic_pay=2 * most + 100, pension_share=0.5)),
        flagged(100, *rose(recent, basic_pay=most + 100, pension_share=1)),
        spared(*rose(recent | {"benefit_start": "2019-11-12"}, basic_pay=9_000)),
        spared(*rose(recent | {"pension_kind": "militar"}, basic_pay=9_000)),
        spared(*rose(recent | {"pension_share": 0.5}, basic_pay=10_000, pension_share=1)),
        spared(*rose(shared, basic_pay=10_000), shared | {"month": earlier[0], "person_key": "left"}),
        spared(*rose(recent | {"basic_pay": 1_000}, basic_pay=1_518)),
        spared(*rose(recent, basic_pay=9_000, **SUPPLEMENTARY)),
        spared(*rose(recent, basic_pay=9_000)[:2]),
        month=month,
    )


def test_an_invalid_retiree_may_not_work():
    def job(**entry):
        return {"registry_matches": [{"registry": "jobs", "subject": "person", "match": "cpf", **entry}]}

    invalid = RETIREMENT | {"retirement_kind": "APOSENTADORIA POR INVALIDEZ", "basic_pay": 4_000}
    assert_findings(
        "invalidity_at_work",
        flagged(4_000, invalid, POST, reason="holds an active post"),
        flagged(0.01, RETIREMENT | {"invalidity_allowance": 0.01}, POST),
        flagged(4_000, invalid | job(end_date="2025-03-31"), reason="outside job. Matched by the whole CPF."),
        *(spared(invalid | job(**entry)) for entry in ({"end_date": "2025-03-30"}, {"agrees": False})),
        *(spared(invalid | job(**entry)) for entry in ({"registry": "deaths"}, {"subject": "deceased"})),
        spared(invalid, POST | {"bond": "elected"}),
        flagged(4_000, invalid | job()),
        spared(invalid, RETIREMENT | {"post": "second"}),
        spared(invalid | {"retirement_kind": "VOLUNTARIA"}, POST),
        spared(invalid | SUPPLEMENTARY, POST),
        spared(invalid | {"status": "pensioner"}, POST),
    )


def test_a_relationship_that_is_only_a_code_makes_its_trails_not_applicable():
    coded = pension("08", birth_date="1980-01-01")
    assert why_not("pensioner_past_age", coded) == "The source does not show: kinship."
    assert at_stake("pension_dates", coded, fields=FIELDS - {"benefit_end"}) == {}
