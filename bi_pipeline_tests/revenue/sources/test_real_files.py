import csv
from decimal import Decimal

import pytest

from bi_pipeline.errors import InputError


def total(values):
    return sum(Decimal(str(value)) for value in values.values())


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


@pytest.mark.parametrize(
    ("name", "months", "amount"),
    [
        ("cbmam_ARRECADACAO.csv", 119, "22623778.51"),
        ("arrecadacao_icms_sergipe.csv", 227, "49670331900.78"),
        ("rio_ICMS.xlsx", 144, "187102233097.47"),
    ],
)
def test_a_states_series_adds_up_to_the_cent(read, shared, name, months, amount):
    (values,) = read.path(shared / "revenue" / name).values()
    assert (len(values), total(values)) == (months, Decimal(amount))


def test_the_receita_file_is_read_in_both_of_its_conventions(read, shared):
    found = read.path(shared / "revenue" / "arrecadacao-estado.csv")
    assert (len(found), read.frame.month.min(), read.frame.month.max()) == (1134, "2000-01", "2024-12")
    assert [found["AC / IRPF"][month] for month in ("2002-03", "2002-04")] == [122_830, 1_067_618]
    assert found["AC / IPI - AUTOMÓVEIS"]["2002-04"] == 4100
    assert found["TO / IRPF"]["2024-12"] == 16_258_176.55


def test_the_treasury_workbook_gives_its_monthly_sheet_in_reais(read, shared):
    found = read.path(shared / "revenue" / "rtn_serie_historica_fev22.xlsx")
    concessions = found["1.4.1 Concessões e Permissões"]
    assert round(concessions["2019-12"] / 1e6, 2) == 84_683.56
    published = rows_of(shared / "benchmarks" / "treasury_property_income.csv")
    assert concessions == pytest.approx(
        {m: float(v) for name, m, v in published if "concess" in name}, abs=0.01
    )


def test_the_collection_report_gives_a_series_per_code_that_add_up_to_its_totals(read, shared):
    found = read.path(shared / "revenue" / "Arrecadacao_mensal_codigo_GRU.csv")
    assert len({int(name[:5]) for name in found}) == len(found) == 16
    assert sum(map(total, found.values())) == Decimal("166522450.78") + Decimal("1772981034.06")
    assert "not the sum" not in read.notes


def test_ipca_agrees_between_the_banco_central_and_ibge(read, shared):
    rates = read.path(shared / "revenue" / "bcdata.sgs.433.csv")["ipca"]
    index = read.path(shared / "revenue" / "sidra_1737_ipca_index.json")["ipca_index"]
    assert round(100 * (index["2009-12"] / index["2008-12"] - 1), 2) == 4.31
    assert round(100 * (index["2010-01"] / index["2009-12"] - 1), 2) == rates["2010-01"]


@pytest.mark.parametrize(
    "name",
    ["clean.csv", "years_down.csv", "years_across.csv", "sgs.json", "unicode_text.txt", "total_and_note.csv"],
)
def test_an_awkward_file_gives_the_values_of_the_clean_one(read, shared, name):
    (values,) = read.path(shared / "awkward" / f"revenue_{name}").values()
    assert values == {
        month: float(value) for month, value in rows_of(shared / "awkward" / "revenue_clean.csv")
    }


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("revenue_ambiguous_numbers.csv", r"12\.500 are ambiguous.*--decimal"),
        ("error_page.zip", "web page, not an archive"),
    ],
)
def test_an_unreadable_file_is_explained(read, shared, name, message):
    with pytest.raises(InputError, match=message):
        read.path(shared / "awkward" / name)


@pytest.mark.parametrize(
    "name",
    [
        "awkward/revenue_mixed_histories.csv",
        "benchmarks/short_series.csv",
        "benchmarks/treasury_property_income.csv",
        *(f"benchmarks/revenue_{year}.csv" for year in (2010, 2015, 2019, 2023)),
    ],
)
def test_a_plain_file_gives_exactly_its_rows(read, shared, name):
    found = {
        (s, month): value for s, values in read.path(shared / name).items() for month, value in values.items()
    }
    expected = {(row[0], row[1]): float(row[2]) for row in rows_of(shared / name) if row[2]}
    assert found == pytest.approx(expected, rel=0, abs=1e-12)


def test_daily_prices_keep_their_days(read, shared):
    path = shared / "benchmarks" / "costco_close.csv"
    assert read.path(path) == {"close": {day: float(close) for day, close in rows_of(path)}}


@pytest.mark.parametrize(
    ("name", "count", "last", "series", "period", "value"),
    [
        (
            "finbraRREO2023.1.csv",
            6,
            "2023-02",
            "Prefeitura Municipal de Alfa - RS / IPTU",
            "2022-03",
            100_000.25,
        ),
        (
            "siconfi_api_rreo.json",
            3,
            "2023-02",
            "Prefeitura Municipal de Alfa - RS / IPTU",
            "2023-02",
            111_000.25,
        ),
        ("actual_then_forecast_band.xlsx", 2, "2024-04", "1 / ICMS", "2024-04", 927_000.50),
        ("year_to_date_only.csv", 1, "2024-12", "ISS", "2024-12", 200_000),
        ("city_budget_beside_actual.csv", 2, "2023-12", "IPTU PREDIAL", "2023-01", 50_100.10),
        ("sidra_ipca_across.csv", 1, "2024-12", "ipca", "2022-01", 0.2),
        ("sidra_ipca_legend.tsv", 1, "2024-12", "ipca", "2022-01", 0.2),
        ("tce_rs_balancete_year_to_date.csv", 3, "2022", "ALFA / IPTU", "2022", 1_200_000.25),
        ("portal_2015_Receitas.csv", 2, "2015", "FOROS", "2015", 500_000.50),
        ("yearly_period_in_title.xlsx", 3, "2023", "ALFA / GO", "2023", 480_000.50),
        ("fpm_ten_day_columns.csv", 4, "2024-12", "Alfa / FPM", "2024-10", 6031),
        ("cfem_payments.csv", 1, "2025-02", "cfem_payments", "2025-01", 6000.84),
        ("payments_with_payer.csv", 1, "2021-03", "ISS", "2021-01", 3301.50),
        ("unnamed_scratch_rows.xlsx", 3, "2022-12", "ITCD", "2022-01", 30_000.50),
        (
            "ipeadata_tiny_index.csv",
            1,
            "1950-12",
            "INPC - capitais - índice (dez. 1993=100)",
            "1950-01",
            2.5e-12,
        ),
    ],
)
def test_an_awkward_file_gives_its_receipts(read, shared, name, count, last, series, period, value):
    found = read.path(shared / "awkward" / "revenue" / name)
    assert (len(found), read.frame.month.max(), found[series][period]) == (count, last, value)


def test_ibges_quarters_are_not_january_to_april(read, shared):
    with pytest.raises(InputError, match="each quarter"):
        read.path(shared / "awkward" / "revenue" / "ibge-trimestral.json")


def test_siconfis_months_come_from_its_title_and_not_from_the_files_name(read, shared):
    manaus = "Prefeitura Municipal de Manaus - AM / "
    found = read.path(shared / "revenue" / "siconfi" / "finbraRREO2021.1.csv.gz")
    assert found[manaus + "IPTU"]["2023-02"] == 17_852_419.36
    assert read.budgets[manaus + "IPTU", 2023, 12] == 380_000_000
    assert (manaus + "Impostos, Taxas e Contribuições de Melhoria", manaus + "IPTU", 1) in read.parts


def test_a_return_to_the_audit_court_has_months_and_targets_in_its_column_names(read, shared):
    account = "4.1.1.0.0.00.0.0.00.00.00.00.000 / PREFEITURA MUNICIPAL INDEPENDENCIA"
    assert read.path(shared / "revenue" / "tce_rs" / "2020" / "RECEITA.csv")[account]["2020-12"] == 229_874.45
    assert read.budgets[account, "2020-12", 2] == 517_167.05


def test_recife_gives_its_receipts_under_short_names(read, shared):
    found = read.path(shared / "revenue" / "recife" / "recife-dados-receitas-2021.csv.gz")
    assert sum(map(total, found.values())) == Decimal("6136525314.64")
    assert max(map(len, found)) < 140
