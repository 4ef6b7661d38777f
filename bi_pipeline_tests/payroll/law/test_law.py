import csv
from decimal import Decimal

import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.month import Month
from bi_pipeline.payroll.law import PARAMETERS, load_law
from bi_pipeline.payroll.law.expiry import expiry_warnings
from bi_pipeline.translation import Translator
from bi_pipeline_tests.payroll.audit.payrolls import at_stake

MARCH = Month(2025, 3)


def law_with(folder, text):
    (folder / "own.toml").write_text(text)
    return load_law(folder)


def rows(path):
    with path.open(encoding="utf-8") as file:
        return [{**row, "month": Month.parse(row["valid_from"])} for row in csv.DictReader(file)]


def test_the_amounts_are_those_of_their_source(shared):
    names = {"teto": "ceiling", "salario_minimo": "minimum_wage", "auxilio_alimentacao": "meal_allowance"}
    law, given = load_law(), [row for row in rows(shared / "law/amounts.csv") if row["parameter"] in names]
    assert [law.value(names[row["parameter"]], row["month"]) for row in given] == [
        Decimal(row["value"]) for row in given
    ]


def test_the_brackets_give_the_tax_of_the_published_tables(shared):
    law = load_law()
    for row in rows(shared / "law/irrf_tables.csv"):
        base = float(row["upper_limit"] or 100_000)
        published = base * float(row["rate"]) - float(row["deduction"])
        assert law.value("irrf", row["month"]).due(base) == pytest.approx(published, abs=0.02)
        assert law.value("irrf_per_dependant", row["month"]) == Decimal(row["per_dependant"])
    for row in rows(shared / "law/pss_brackets.csv"):
        base, due = float(row["upper_limit"] or 100_000), law.value("pss", row["month"]).due
        assert due(base) - due(base - 1) == pytest.approx(float(row["marginal_rate"]))


def test_a_value_holds_from_its_month_until_the_next():
    law = load_law()
    values = [law.value("ceiling", Month.parse(month)) for month in ("2004-12", "2025-01", "2025-02")]
    assert values == [None, Decimal("44008.52"), Decimal("46366.19")]


def test_an_agencys_table_comes_before_a_sources_and_that_before_the_general_one(tmp_path):
    law = law_with(
        tmp_path,
        """
        ceiling = { 2025-03 = 1 }
        source.plain.ceiling = { 2025-01 = 2 }
        agency."TJ*".ceiling = { 2025-01 = 3 }
        agency.TJAL.ceiling = { 2025-01 = 4, 2025-04 = "general", 2025-05 = "unknown" }
        """,
    )
    places = [("", ""), ("x", "plain"), ("tjpb", "plain"), ("tjal", "plain")]
    assert [law.value("ceiling", MARCH, *place) for place in places] == [1, 2, 3, 4]
    assert [law.value("ceiling", MARCH + later, "tjal") for later in (1, 2)] == [1, None]


def test_a_users_value_is_not_presumed_and_leaves_earlier_months_as_they_were(tmp_path):
    law = law_with(tmp_path, "[meal_allowance]\n2025-03 = 1000")
    assert [law.is_presumed("meal_allowance", month) for month in (MARCH - 1, MARCH)] == [True, False]
    assert law.in_force(PARAMETERS, MARCH - 1) == load_law().in_force(PARAMETERS, MARCH - 1)
    assert law.in_force(["meal_allowance"], MARCH) != load_law().in_force(["meal_allowance"], MARCH)
    assert not law.is_presumed("meal_allowance", MARCH - 1, source="fita-espelho")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[celing]\n2025-01 = 1", 'Did you mean "ceiling"'),
        ("[ceiling]\n2025-13 = 1", "is not a month"),
        ('[ceiling]\n2025-01 = "1.234,56"', "must be a number"),
        ("[ceiling]\n2025-01 = 1234,56", "not valid TOML"),
        ("[pss]\n2025-01 = [[0, 0.11]]", "rates in %"),
        ("[agency]\nA = 5", "must be a table"),
    ],
)
def test_a_fault_in_a_table_names_the_file_and_the_remedy(tmp_path, text, message):
    with pytest.raises(UserError, match=f"own.toml.*{message}"):
        law_with(tmp_path, text)


def test_a_table_in_another_format_is_refused_not_ignored(tmp_path):
    (tmp_path / "amounts.csv").touch()
    with pytest.raises(UserError, match="law tables are TOML files"):
        load_law(tmp_path)


def test_a_yearly_table_expires_and_a_new_value_covers_only_its_own_year(tmp_path):
    law = law_with(tmp_path, "minimum_wage.2028-01 = 1800\nagency.A.pss.2020-07 = [[0, 14]]")
    months = [Month.parse(month) for month in ("2026-12", "2027-01", "2028-12", "2029-01")]
    assert [law.value("minimum_wage", month) for month in months] == [1621, None, 1800, None]
    assert [law.has_expired("pss", months[1], agency) for agency in "AB"] == [False, True]
    assert law.value("ceiling", months[3]) == Decimal("46366.19")
    assert [text[:38] for text in expiry_warnings(law, months[:2], Translator("en"))] == [
        "The law tables have no values for 2027"
    ]


def test_the_general_schemes_table_and_index_agree_with_their_sources():
    law = load_law()
    assert law.value("inss", MARCH).due(3_000) == pytest.approx(253.41, abs=0.005)
    assert law.value("inss", Month(2019, 1)).due(5_839.45) == pytest.approx(642.34, abs=0.005)
    for year in range(2014, 2027):
        old, new = (law.value("general_scheme_ceiling", Month(each, 1)) for each in (year - 1, year))
        assert law.value("benefit_index", Month(year, 1)) == round(100 * (new / old - 1), 2)


def test_a_kind_of_body_presumes_no_federal_value():
    town, federal = load_law(body="town"), load_law(body="federal")
    assert town.value("loan_margin", MARCH) is None
    assert town.value("pss", Month(2027, 1)).due(1_000) == pytest.approx(140)
    assert [law.is_presumed("pss", MARCH, "A", "plain") for law in (town, federal)] == [True, False]
    assert dict(load_law(body="state_court").by_post("ceiling", MARCH))["statutory"] == Decimal("41845.49")


def test_a_post_may_have_a_ceiling_of_its_own(tmp_path):
    text = """
        agency."*".ceiling.2025-01 = 20000
        post."MÉDICO*".ceiling.2025-01 = 25000
        agency.B.post."médico*".ceiling.2025-01 = "general"
    """
    (tmp_path / "own.toml").write_text(text, encoding="cp1252")
    posts = [("A", "Contador"), ("A", "Medico Plantonista"), ("B", "Médico"), ("A", "PROCURADORA")]
    payslips = [{"agency": agency, "post": post, "basic_pay": 50_000} for agency, post in posts]
    found = at_stake("above_ceiling", *payslips, law=load_law(tmp_path, "town"))
    assert list(found.values()) == [30_000, 25_000, 3_633.81, 8_154.51]
