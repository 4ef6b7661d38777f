"""What is and is not a month's receipts, and the remedies that messages offer. `¶` is a line end."""

import json

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.revenue.sources.measures import Measure, interpret
from bi_pipeline_tests.intake.writers import xlsx, zipped

ICMS = {"ICMS": {"2021-01": 10.5, "2021-02": 20.0}}
MONTHS = [f"{year}-{month:02d}" for year in (2020, 2021) for month in range(1, 13)]


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("receita_prevista_atualizada", Measure.UPDATED_BUDGET),
        ("VL_ORCADO", Measure.INITIAL_BUDGET),
        ("receita_prevista_acrescimo", Measure.BUDGET_CHANGE),
        ("valorArrecadadoAteMes", Measure.RUNNING_TOTAL),
        ("Últimos 12 meses", Measure.RUNNING_TOTAL),
        ("% do previsto", Measure.SHARE),
        ("Valor lançado", Measure.NOT_RECEIVED),
        ("Valor corrigido (IPCA)", Measure.RESTATED),
        ("Mesmo mês do ano anterior", Measure.COMPARISON),
        ("População", Measure.QUANTITY),
        ("ICMS Estimativa", Measure.RECEIPTS),
        ("FPM 1%", Measure.RECEIPTS),
        ("Contrib. Prev.", Measure.RECEIPTS),
        ("IRPJ Lucro Real", Measure.RECEIPTS),
        ("Variação cambial", Measure.RECEIPTS),
        ("Multas previstas em contratos", Measure.RECEIPTS),
    ],
)
def test_a_heading_beside_the_receipts_is_known_by_its_words(name, measure):
    assert interpret(["Arrecadado", "ICMS", name])[name].measure is measure


@pytest.mark.parametrize("label", ["Sem previsão inicial", "Estimativa", "Saldo", "Crédito acumulado"])
def test_a_row_that_only_mentions_a_measure_is_receipts(label):
    assert interpret(["Normal", label], of_rows=True)[label].measure is Measure.RECEIPTS


@pytest.mark.parametrize(
    "table",
    [
        "Mês;ICMS;Meta ICMS¶jan/21;10,5;¶fev/21;20;¶mar/21;;33",
        ";Realizado;;Previsão¶Tributo;jan/21;fev/21;mar/21¶ICMS;10,5;20;33",
        ";Histórico;;Projeção no cenário base¶Tributo;jan/21;fev/21;mar/21¶ICMS;10,5;20;33",
        "Tributo;jan/21;fev/21;mar/21¶;Realizado;Realizado;Previsto¶ICMS;10,5;20;33",
        "Tributo;jan/21;fev/21;mar/21*¶ICMS;10,5;20;33¶(*) Estimativa.",
        "Mês;ICMS¶jan/21;10,5¶fev/21;20¶mar/21 (previsão);33",
        "Mês;Cenário;ICMS¶jan/21;Realizado;10,5¶fev/21;Realizado;20¶mar/21;Projeção;33",
        "Tributo;jan/21;fev/21;mar/21¶ICMS;10,5;20;¶ICMS previsto;;;33¶% atingido;9;8;",
        "Tributo;jan/21;fev/21;mar/21¶Realizado¶ICMS;10,5;20;¶Previsão¶ICMS;;;33",
    ],
)
def test_a_projected_month_is_a_budget_wherever_the_table_says_so(read, table):
    assert read.lines(table) == ICMS
    assert read.budgets == {("ICMS", "2021-03", 1): 33}


def test_a_sheet_of_projections_is_the_budget_of_the_sheet_of_receipts(read):
    book = xlsx(
        {"Realizado": [["Mês", "Valor"], ["jan/21", 1]], "Previsão": [["Mês", "Valor"], ["jan/22", 9]]}
    )
    assert read(book, sheet="all") == {"Realizado": {"2021-01": 1}}
    assert read.budgets == {("Realizado", "2022-01", 1): 9}


@pytest.mark.parametrize("later", ["1200", "0"], ids=["repeated", "given_once"])
def test_a_years_budget_in_monthly_rows_counts_once(read, later):
    read.lines(f"Mês;Previsto;ICMS¶jan/21;1200;90¶fev/21;{later};110¶mar/21;{later};95")
    assert read.budgets == {("ICMS", 2021, 12): 1200}


@pytest.mark.parametrize(
    "table",
    [
        "Mês;ICMS acumulado¶jan/21;10,5¶fev/21;30,5",
        "Início;Fim;ICMS¶01/01/2021;31/01/2021;10,5¶01/01/2021;28/02/2021;30,5",
        "Mês;ICMS até o mês¶jan/21;10,5¶" + "¶".join(f"{month}/2021;30,5" for month in range(2, 13)),
        "Mês;ICMS¶jan/21;10,5¶fev/21;20¶" + "¶".join(f"{month}/2021;0" for month in range(3, 13)),
        "Ano;Mês;Decêndio;ICMS¶2021;1;1;10¶2021;1;3;0,5¶2021;2;2;5¶2021;2;3;15",
        "Data;Contribuinte;Tributo;Valor¶04/01/2021;A;ICMS;10¶29/01/2021;A;ICMS;0,5¶26/02/2021;B;ICMS;20",
        "Mês;ICMS¶jan/21;10,5¶fev/21;20¶¶Símbolo;Significado¶0;Zero;por arredondamento",
    ],
    ids=["year_to_date", "from_january", "carried_on", "zeros", "ten_days", "payments", "legend"],
)
def test_each_month_gets_its_own_receipts(read, table):
    assert read.lines(table) == ICMS


def test_values_that_climb_and_restart_each_year_are_differenced_unless_a_layout_says_not(read):
    rows = [f"{month};{sum(range(100, 100 + int(month[5:])))}" for month in MONTHS]
    assert read.lines("¶".join(["mes;ISS", *rows]))["ISS"]["2021-03"] == 102
    assert 'holds = "receipts"' in read.notes
    read.layout('holds = "receipts"')
    assert read.lines("¶".join(["mes;ISS", *rows]), layout="mine")["ISS"]["2021-03"] == 303


def test_in_the_plain_format_they_get_a_warning_whose_remedy_works(read):
    table = "¶".join(
        ["month,value", *(f"{month},{sum(range(100, 100 + int(month[5:])))}" for month in MONTHS)]
    )
    assert read.lines(table)["receita"]["2021-03"] == 303
    assert 'holds = "year_to_date"' in read.notes
    read.layout('holds = "year_to_date"')
    assert read.lines(table, layout="mine")["receita"]["2021-03"] == 102


def test_a_lone_year_to_date_month_is_read_from_a_zip_with_the_months_before(read):
    months = {
        "2021-01.csv": "Tributo;Acumulado\nICMS;10,5\n",
        "2021-02.csv": "Tributo;Acumulado\nICMS;30,5\n",
    }
    with pytest.raises(InputError, match="in one zip"):
        read("Tributo;Acumulado\nICMS;99\n", name="2021-05.csv")
    assert read(zipped(months), name="all.zip") == ICMS


@pytest.mark.parametrize(
    ("table", "unit"),
    [
        ("Receita;1º Bim/2021;2º Bim/2021¶ICMS;1;2", "bimester"),
        ("data;valor¶01/01/2021;1¶01/04/2021;2¶01/07/2021;3¶01/10/2021;4", "quarter"),
        (
            "data;valor¶" + "¶".join(f"{year}.{half};1" for year in (2019, 2020, 2021) for half in (1, 2)),
            "semester",
        ),
        ("inicio;fim;valor¶2021-01-01;2021-06-30;1¶2021-07-01;2021-12-31;2", "semester"),
        ("Período: 01/04/2021 a 30/06/2021¶Tributo;Valor¶ICMS;1", "quarter"),
    ],
)
def test_longer_periods_never_become_months(read, table, unit):
    with pytest.raises(InputError, match=f"{unit}.*works on months"):
        read.lines(table, name="receita_2021-01.csv")


def test_adding_repeats_up_leaves_a_year_a_year(read):
    read.layout('series = ["Receita"]\nrepeats = "sum"')
    table = "Receita;Orçado;Realizado;Data¶Foros;90;50;31/12/2015¶Foros;0;30;31/12/2015"
    assert read.lines(table) == {"Foros": {"2015": 80}}


def test_a_title_outranks_the_files_name_and_the_user_both(read):
    table = "Período: 2021¶Tributo;Valor¶ICMS;1"
    assert read.lines(table, name="2021-03.csv") == {"ICMS": {"2021": 1}}
    assert read.lines(table, month="2021-05") == {"ICMS": {"2021-05": 1}}
    assert read.lines(table.replace("Período", "Exercício"), name="2021-03.csv") == {"ICMS": {"2021-03": 1}}


@pytest.mark.parametrize("months", [("09", "1", "11"), ("9", "1", "11")])
def test_a_decimal_october_is_read_from_its_neighbours(read, months):
    table = "Data,ICMS¶" + "¶".join(f"1993.{month},{at}" for at, month in enumerate(months))
    assert read.lines(table) == {"ICMS": {"1993-09": 0, "1993-10": 1, "1993-11": 2}}


def test_a_regular_table_of_amounts_paid_is_not_a_list_of_payments(read):
    rows = [f"28/0{month}/2021;{name};1" for month in (1, 2) for name in ("Cobre", "Ouro")]
    assert set(read.lines("¶".join(["Data;Substância;Valor pago", *rows]))) == {"Cobre", "Ouro"}


def test_a_month_without_its_last_ten_days_is_marked(read):
    read.lines("Mês;1º Decêndio;2º Decêndio;3º Decêndio¶jan/21;1;2;3¶fev/21;4;5;")
    assert read.frame[["value", "partial"]].to_numpy().tolist() == [[6, False], [9, True]]


def test_zeros_at_the_end_of_a_lumpy_series_are_kept(read):
    values = [5 * (number % 3 == 0) for number in range(24)]
    assert list(read.lines("¶".join(["mes;a", *map("{};{}".format, MONTHS, values)]))["a"].values()) == values


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("mes;valor¶2021-03;1¶2021-06;2¶2021-09;3¶2021-12;4", "only one month in every 3"),
        ("data;valor¶31/12/2015;1", "dated 31 December"),
        ("mes;valor¶2098-01;1¶2098-02;2", "has not come yet"),
        ("mes;Arrecadado;Selic¶2021-01;1,5;2,5", '"Selic" also went in as revenue'),
        ("mes;Valor lançado¶2021-01;1", "is not money received"),
    ],
)
def test_a_doubtful_result_comes_with_a_warning(read, table, warning):
    read.lines(table)
    assert warning in read.notes


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("mes;valor¶2021-01;1¶2021-01;2", [3]),
        ("Previsão de receita¶mes;valor¶2021-01;1", [1]),
        ("mes;acumulado¶2020-12;9¶2021-01;10", [9, 10]),
        ("mes;cod¶2021-01;15", [15]),
    ],
    ids=["repeats", "only_a_budget", "no_restart", "only_a_code"],
)
def test_the_draft_layout_of_a_refusal_reads_the_file_as_it_says(read, table, values):
    with pytest.raises(InputError, match=f"add up to {sum(values)}.00") as refusal:
        read.lines(table)
    read.save_draft(refusal.value)
    read.lines(table, layout="draft")
    assert read.frame.value.tolist() == values


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_layout_saved_by_notepad_names_the_budget(read, encoding):
    (read.folder / "layouts").mkdir()
    (read.folder / "layouts" / "a.toml").write_text(
        'branch = "revenue"\nbudget = "Cenário"', encoding=encoding
    )
    assert read.lines("Mês;ICMS;Cenário¶jan/21;10,5;11¶fev/21;20;") == ICMS
    assert read.budgets == {("ICMS", "2021-01", 1): 11}


@pytest.mark.parametrize(
    ("extra", "name"),
    [("Acumulado", "15 / Fazenda / 1121 / IPTU"), ("Previsto", "IPTU")],
    ids=["kept", "cut"],
)
def test_many_labels_are_cut_down_only_in_a_table_that_holds_more_than_receipts(read, extra, name):
    table = f"mes;cod_orgao;orgao;cod_receita;receita;valor;{extra}¶2021-01;15;Fazenda;1121;IPTU;1;1"
    assert set(read.lines(table)) == {name}


def test_sidras_stacked_variables_give_the_rate_and_the_index(read):
    variables = {
        "Número-índice": "6000,5",
        "Variação mensal (%)": "-",
        "Variação acumulada no ano (%)": "4,5",
    }
    text = "".join(
        f"Tabela 1737 - IPCA¶Variável - IPCA - {name}¶"
        f"Brasil;Mês¶Brasil;janeiro 2021¶Brasil;{value}¶Fonte: IBGE¶¶"
        for name, value in variables.items()
    )
    assert read.lines(text) == {"ipca": {"2021-01": 0}, "ipca_index": {"2021-01": 6000.5}}


def test_revenue_corrected_by_an_index_is_not_an_index(read):
    assert set(read.lines("Receita corrigida pelo IPCA¶mes;valor¶jan/21;1")) == {"receita"}


def test_a_governments_own_rreo_has_its_months_across(read):
    table = "Exercício: 2021¶Período: 1º bimestre¶Conta;<MR-1>;<MR>;PREVISÃO ATUALIZADA 2021¶ICMS;10,5;20;99"
    assert read.lines(table) == ICMS
    assert read.budgets == {("ICMS", 2021, 12): 99}


@pytest.mark.parametrize(
    ("reply", "cause"),
    [({"items": [], "hasMore": False}, "never filed"), ({"items": [{}], "hasMore": True}, "one page")],
)
def test_an_empty_or_unfinished_reply_of_siconfi_says_so(read, reply, cause):
    with pytest.raises(InputError, match=cause):
        read(json.dumps(reply))
