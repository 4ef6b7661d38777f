"""Columns as states, towns and audit courts name them, over synthetic rows. `¶` is a line end."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.headings import parse_heading
from bi_pipeline.revenue.sources.measures import Measure, interpret

RECEIPTS = Measure.RECEIPTS


@pytest.mark.parametrize(
    "measures",
    [
        {"Arrec. Período": RECEIPTS, "Arrec. Total": Measure.RUNNING_TOTAL},
        {"VlArrecadadoPeriodo": Measure.RUNNING_TOTAL, "VlArrecadadoMes": RECEIPTS},
        {"vlr_realizadoateperiodo": Measure.RUNNING_TOTAL, "vlr_realizadonoperiodo": RECEIPTS},
        {"VALORPREVISTO": Measure.BUDGET, "VALORARRECADADO": RECEIPTS},
        {"Valor previsto": Measure.BUDGET, "Valor atualizado": Measure.UPDATED_BUDGET, "Pago": RECEIPTS},
        {"Valor": RECEIPTS, "Valor atualizado": Measure.RESTATED},
        {"valor_anulacoes_no_mes": Measure.REVERSAL, "valor_arrecadacao_no_mes": RECEIPTS},
        {"ICMS": RECEIPTS, "Estornos": RECEIPTS},
        {"Receitas realizadas": RECEIPTS, "Despesas líquidas": Measure.SPENDING},
        {"Valor dos serviços": Measure.BASE, "PIB": Measure.BASE, "ISS": RECEIPTS},
        {"ICMS": RECEIPTS, "DIFERENÇAS [A]-[B]": Measure.NOT_RECEIVED},
        {"latitude": Measure.QUANTITY, "icms": RECEIPTS},
    ],
    ids=" and ".join,
)
def test_a_heading_is_judged_with_its_neighbours(measures):
    assert {text: meaning.measure for text, meaning in interpret(measures).items()} == measures


def test_rows_of_spending_are_told_from_rows_of_revenue():
    assert interpret(["Receita", "Despesa"], of_rows=True)["Despesa"].measure is Measure.SPENDING


@pytest.mark.parametrize(
    ("test", "names", "others"),
    [
        (vocabulary.names_month, ["NrMes", "MESREFERENCIA", "num_mesexercicio"], ["Nomes", "Mesorregião"]),
        (vocabulary.names_year, ["nrAno", "AnoExercicio"], ["AnoDoProcesso"]),
        (vocabulary.is_code_name, ["TERCODIGO", "nro_docto_classificacao", "seq_orgao"], ["vl_documento"]),
    ],
    ids=["month", "year", "code"],
)
def test_names_are_known_when_run_together(test, names, others):
    assert list(filter(test, names + others)) == names


def test_a_letter_that_marks_a_column_names_no_series():
    assert [parse_heading(text).label for text in ("MAR/24 [A]", "MAR/24 ICMS")] == ["", "ICMS"]


def test_a_serial_number_names_no_series(read):
    rows = [f"{900 + month};{month:02d}/2021;IPTU;{month % 3},5" for month in range(1, 13)]
    assert list(read.lines("¶".join(["seq_receita;mes;receita;valor", *rows]))) == ["IPTU"]


def test_indices_and_counts_are_not_revenue(read):
    found = read.lines(
        "Ano;Mes;IndiceImposto;Frota;Icms;Ipva¶"
        "2016;1;1,713;9100;52000,10;7000,25¶2016;2;1,713;9140;48000,20;9000,75"
    )
    assert found == {
        "Icms": {"2016-01": 52000.1, "2016-02": 48000.2},
        "Ipva": {"2016-01": 7000.25, "2016-02": 9000.75},
    }


def test_a_column_that_does_not_sound_like_money_is_pointed_out(read):
    read.lines("mes;Área;Multas;Valor do IPTU¶jan/21;3,5;2,5;9,5")
    assert 'Check receita.csv: "Área" also went in' in read.notes


def test_the_last_revision_of_a_budget_counts(read):
    read.lines("ano;receita;VlReestimado1;VlReestimado2;Valor¶2021;IPTU;90;95;70¶2021;ISS;50;0;40")
    assert read.budgets == {("IPTU", 2021, 12): 95, ("ISS", 2021, 12): 50}


def test_batches_add_up_without_losing_what_they_are_of(read):
    rows = [
        f"{2 * month + batch};{month:02d}/2021;{ore};{batch + 1},5"
        for month in range(1, 7)
        for batch in (0, 1)
        for ore in ("FERRO", "COBRE")
    ]
    found = read.lines("¶".join(["Lote código;Mês;Substância;Valor", *rows]))
    assert found == {ore: {f"2021-{month:02d}": 4 for month in range(1, 7)} for ore in ("COBRE", "FERRO")}


def test_transfers_of_one_month_add_up(read):
    found = read.lines("mes;UF;Ação;Valor transferido¶03/2024;ES;FPM;1,5¶03/2024;ES;FPM;2")
    assert found == {"ES / FPM": {"2024-03": 3.5}}


def test_ledger_balances_are_refused(read):
    with pytest.raises(InputError, match="RREO Anexo 3"):
        read.lines(
            "mes;conta_contabil;valor;natureza_conta;tipo_valor¶06/2024;621200000;1,5;C;ending_balance"
        )
