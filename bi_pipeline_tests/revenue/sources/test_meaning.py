"""Units, names, counts, IPCA, years and days, and layouts."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.revenue.sources.series_names import name_from_file
from bi_pipeline.revenue.sources.vocabulary import unit_in


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("R$ Milhões - Valores Correntes", "millions"),
        ("Valores em R$ mil", "thousands"),
        ("Valor (R$ 1.000)", "thousands"),
        ("em milhares de reais", "thousands"),
        ("Mil Reais", "thousands"),
        ("Revenue (in billions)", "billions"),
        ("R$ 1,00", None),
        ("Pagamentos acima de R$ 5 mil", None),
        ("Pagamentos acima de 5 mil reais", None),
        ("Pagamentos acima de R$ 1.000,00", None),
        ("Polícia Militar (R$)", None),
        ("Investimento em mil escolas", None),
    ],
)
def test_only_a_stated_unit_is_taken_for_one(text, unit):
    assert unit_in(text)[0] == unit


@pytest.mark.parametrize(
    ("table", "options", "value"),
    [
        ("Em R$ milhões\nmes;valor\njan/21;1,5\n", {}, 1_500_000),
        ("mes;valor (R$ mil)\njan/21;1,5\n", {}, 1500),
        ("mes;valor\n;R$ mil\njan/21;1,5\n", {}, 1500),
        ("mes;valor\njan/21;1,5\nNota: valores em R$ mil.\n", {}, 1500),
        ("mes;valor;unidade\njan/21;1,5;R$ mil\n", {}, 1500),
        ("mes;valor\njan/21;1,5\n", {"unit": "billions"}, 1_500_000_000),
        ("Em R$ milhões\nmes;valor\njan/21;1,5\n", {"unit": "units"}, 1.5),
        ("mes;valor\njan/21;R$ 1.500\n", {}, 1500),
        ("mes;valor\njan/21;1.500\n", {"decimal": ","}, 1500),
        ("mes;valor\njan/21;1.500\n", {"decimal": "."}, 1.5),
    ],
)
def test_values_are_brought_to_units(read, table, options, value):
    assert read(table, **options) == {"receita": {"2021-01": value}}


def test_the_user_is_told_of_a_unit_that_the_file_states(read):
    read("Em R$ milhões\nmes;valor\njan/21;1,5\n")
    assert "in millions" in read.notes


def test_an_unknown_unit_gets_a_suggestion(read):
    with pytest.raises(InputError, match='Did you mean "millions"'):
        read("mes;valor\njan/21;1\n", unit="milions")


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("ICMS_2024-03 (1).csv", "ICMS"),
        ("ICMS jan 2024 revisado.xlsx", "ICMS"),
        ("20240301_ICMS_v2.csv", "ICMS"),
        ("2024-01/ICMS_2021_a_2023.csv", "ICMS"),
        ("taxa_de_uso_7.csv", "taxa_de_uso_7"),
        ("receita_1911.csv", "receita_1911"),
        ("2024.csv", "revenue"),
        ("bcdata.sgs.433 (2).csv", "ipca"),
        ("bcdata.sgs.2007.csv", "sgs_2007"),
    ],
)
def test_exports_of_one_series_share_a_name_whatever_their_date(file, name):
    assert name_from_file(file) == name


def test_the_only_series_can_be_named(read):
    assert set(read("mes;ICMS\njan/21;1\n", series="Imposto")) == {"Imposto"}
    with pytest.raises(InputError, match="only series"):
        read("mes;ICMS;IPVA\njan/21;1;2\n", series="Imposto")


def test_counts_go_with_their_values(read):
    read("mes;quantidade;valor\njan/21;1.200;5,5\nfev/21;;6\n")
    assert read.frame["count"].fillna(0).tolist() == [1200, 0]


def test_ipca_is_known_by_its_name_and_takes_no_unit(read):
    found = read("R$ mil\nmes;ICMS;IPCA (%)\njan/21;2;0,25\n")
    assert found == {"ICMS": {"2021-01": 2000}, "ipca": {"2021-01": 0.25}}


def test_ipca_in_the_thousands_is_an_index(read):
    assert set(read("month,IPCA\n2021-01,5574.49\n")) == {"ipca_index"}


def test_a_total_that_does_not_add_up_is_pointed_out(read):
    read("mes;valor\njan/21;1\nfev/21;2\nTotal;4\n")
    assert "line 4" in read.notes
    read("mes;valor\njan/21;1\nfev/21;2\nTotal;3\n")
    assert "line 4" not in read.notes


@pytest.mark.parametrize(
    "table",
    [
        "ano;valor\n2019;2000\n2020;2100\n2021;3\n",
        "tributo;2019;2020;2021\nreceita;2000;2100;3\n",
        "data;valor\n01/01/2019;2000\n01/01/2020;2100\n01/01/2021;3\n",
    ],
)
def test_a_yearly_series_stays_yearly(read, table):
    assert read(table) == {"receita": {"2019": 2000, "2020": 2100, "2021": 3}}


@pytest.mark.parametrize(
    "table",
    [
        "data;valor\n30/01/2021;1\n31/01/2021;2\n31/01/2021;3\n",
        "dia;mes;ano;valor\n30;1;2021;1\n31;1;2021;5\n",
    ],
)
def test_days_stay_days_and_their_payments_add_up(read, table):
    assert read(table) == {"receita": {"2021-01-30": 1, "2021-01-31": 5}}


def test_a_table_without_periods_takes_its_month_from_the_name_or_the_user(read):
    table = "tributo;valor\nICMS;1\n"
    assert read(table, name="arrecadacao_2021-03.csv") == {"ICMS": {"2021-03": 1}}
    assert read(table, month="2022-04") == {"ICMS": {"2022-04": 1}}


def test_a_layout_picks_the_columns(read):
    read.layout('month = "pago em"\nvalues = ["líquido"]\nseries = []\nunit = "thousands"')
    table = "competência;pago em;órgão;bruto;líquido\n12/2020;01/2021;A;9;7\n"
    assert read(table) == {"líquido": {"2021-01": 7000}}


def test_a_chosen_layout_names_the_column_that_is_missing(read):
    read.layout('values = ["liquidos"]')
    with pytest.raises(InputError, match=r'no column "liquidos"\. Did you mean "liquido"'):
        read("mes;liquido\njan/21;1\n", layout="mine")


def test_a_misspelt_key_of_a_layout_gets_a_suggestion(read):
    read.layout('value = ["a"]')
    with pytest.raises(InputError, match='Did you mean "values"'):
        read("mes;valor\njan/21;1\n")


def test_too_many_series_are_refused_with_the_setting_to_raise(read):
    (read.folder / "settings.toml").write_text("[intake]\nmax_series = 1")
    with pytest.raises(InputError, match=r"intake\.max_series"):
        read("mes;a;b\njan/21;1;2\n")
