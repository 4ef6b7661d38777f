"""Tables as people write them. `¶` stands for a line end, so that a case fits on a line."""

import pytest

from bi_pipeline.errors import InputError

ONE = {"receita": {"2021-01": 10.5, "2021-02": 20.0, "2021-03": 30.0}}
TWO = {"ICMS": {"2021-01": 10.5, "2021-02": 20.0}, "IPVA": {"2021-01": 1.0, "2021-02": 2.0}}
GRID = {"receita": {"2021-01": 10.5, "2021-02": 20.0, "2022-01": 1.0, "2022-02": 2.0}}


def cases(**tables):
    return pytest.mark.parametrize(
        "table", [t.replace("¶", "\n") + "\n" for t in tables.values()], ids=list(tables)
    )


@cases(
    no_header="2021-01,10.5¶2021-02,20¶2021-03,30",
    no_header_under_a_title="Receita mensal¶2021;jan;10,5¶2021;fev;20¶2021;mar;30",
    row_ids="id,month,value¶17,2021-01,10.5¶18,2021-02,20¶25,2021-03,30",
    marked_months="Mês;Valor¶jan/21*;10,5¶fev/2021 1/;20¶mar/21 (parcial);30",
    value_first="valor;competência¶10,5;202101¶20;202102¶30;202103",
    year_and_number="exercício;mês;valor arrecadado (R$)¶2021;1;10,5¶2021;2;20¶2021;03;30",
    month_twice="ano;num_mes;nome_mes;valor¶2021;1;Janeiro;10,5¶2021;2;Fevereiro;20¶2021;3;Março;30",
    year_written_once="Ano;Mês;Valor¶2021;jan;10,5¶;fev;20¶;mar;30",
    year_in_the_title="Arrecadação de 2021¶Emitido em 05/01/2023¶Mês;Valor¶jan;10,5¶fev;20¶mar;30",
    data_frame_index=",month,value¶0,2021-01,10.5¶1,2021-02,20¶2,2021-03,30",
    month_first_dates="date,amount¶1/31/2021,10.5¶2/28/2021,20¶3/31/2021,30",
    timestamps="ds,y¶2021-01-01 00:00:00,10.5¶2021-02-01 00:00:00,20¶2021-03-01 00:00:00,30",
    date_of_export="atualizado em;referência;valor¶5/6/23;01.2021;10,5¶5/6/23;02.2021;20¶5/6/23;03.2021;30",
    first_and_last_day="início;fim;valor¶01/01/2021;31/01/2021;10,5¶01/02/2021;28/02/2021;20¶01/03/2021;31/03/2021;30",
    derived_columns="Mês;Valor;Acumulado;Var. %¶jan/21;10,5;10,5;-¶fev/21;20;30,5;90%¶mar/21;30;60,5;50%",
    remarks="Mês;Valor;Responsável;Obs¶jan/21;10,5;Ana;¶fev/21;20;Ana;revisto¶mar/21;30;Rui;",
    details_above="Órgão;Sefaz¶Exercício;2021¶Código;1234¶¶Mês;Valor¶jan/21;10,5¶fev/21;20¶mar/21;30",
    unlabelled_total="Mês;Valor¶jan/21;10,5¶fev/21;20¶mar/21;30¶;60,5",
    summaries="Mês;Valor¶jan/21;10,5¶fev/21;20¶mar/21;30¶1º trimestre;60,5¶Total de 2021;60,5¶Média;20,2",
    year_above_its_months="Período;Valor¶2021;60,5¶jan/21;10,5¶fev/21;20¶mar/21;30",
    footnote_with_commas="month,value¶2021-01,10.5¶2021-02,20¶2021-03,30¶Dados novos, sujeitos a revisão",
    source_row="Data;Valor¶01/2021;10,5¶02/2021;20¶03/2021;30¶Fonte;IBGE",
    joined_files="month,value¶2021-01,10.5¶2021-02,20¶month,value¶2021-02,20¶2021-03,30",
    trailing_separators="mes;valor;¶2021-01;10,5;¶2021-02;20;¶2021-03;30;",
    one_row_across="jan/21;fev/21;mar/21¶10,5;20;30",
    blank_months_ahead="Mês;Valor¶jan/21;10,5¶fev/21;20¶mar/21;30¶"
    + "¶".join(f"{m}/2021;" for m in range(4, 13)),
    markdown="| month | value |¶|---|---:|¶| 2021-01 | 10.5 |¶| 2021-02 | 20 |¶| 2021-03 | 30 |",
)
def test_one_series_reads_the_same_however_it_is_laid_out(read, table):
    assert read(table) == ONE


@cases(
    long="tributo;mês;valor¶ICMS;01/2021;10,5¶ICMS;02/2021;20¶IPVA;01/2021;1¶IPVA;02/2021;2",
    long_without_header="ICMS,2021-01,10.5¶ICMS,2021-02,20¶IPVA,2021-01,1¶IPVA,2021-02,2",
    long_with_totals="mês;tributo;valor¶jan/21;ICMS;10,5¶jan/21;IPVA;1¶jan/21;Total;11,5¶fev/21;ICMS;20¶fev/21;IPVA;2",
    plain_with_totals="series,month,value¶ICMS,2021-01,10.5¶IPVA,2021-01,1¶Total,2021-01,11.5¶ICMS,2021-02,20¶IPVA,2021-02,2",
    plain_with_extras="series,month,value,uf,rank¶ICMS,2021-01,10.5,SE,1¶ICMS,2021-02,20,SE,1¶IPVA,2021-01,1,SE,2¶IPVA,2021-02,2,SE,2",
    other_spellings="series,month,value¶ICMS,2021-01,10.5¶icms ,2021-02,20¶IPVA,2021-01,1¶Ipva,2021-02,2",
    month_written_once="mês;tributo;valor¶jan/21;ICMS;10,5¶;IPVA;1¶fev/21;ICMS;20¶;IPVA;2",
    name_written_once="tributo;mês;valor¶ICMS;jan/21;10,5¶;fev/21;20¶IPVA;jan/21;1¶;fev/21;2",
    blocks="ICMS¶Mês;Valor¶jan/21;10,5¶fev/21;20¶¶IPVA¶Mês;Valor¶jan/21;1¶fev/21;2",
    wide="Mês;ICMS;IPVA;Total¶jan/21;10,5;1;11,5¶fev/21;20;2;22¶Total;30,5;3;33,5",
    wide_with_empty_corner=",ICMS,IPVA¶2021-01-01,10.5,1¶2021-02-01,20,2",
    wide_in_two_conventions="Mês;ICMS;IPVA¶jan/21;10,5;1.00¶fev/21;20;2.00",
    wide_under_a_group="Mês;Tributos;¶;ICMS;IPVA¶jan/21;10,5;1¶fev/21;20;2",
    wide_over_units="Mês;ICMS;IPVA¶;R$;R$¶jan/21;10,5;1¶fev/21;20;2",
    across="Receita;jan/21;fev/21;Total¶ICMS;10,5;20;30,5¶IPVA;1;2;3¶TOTAL GERAL;11,5;22;33,5",
    across_with_shares="Receita;jan/21;%;fev/21¶ICMS;10,5;91;20¶IPVA;1;9;2¶Total dos impostos;11,5;100;22",
    across_in_digits="series,202101,202102¶ICMS,10.5,20¶IPVA,1,2",
    across_under_details="Período;01/2021;02/2021¶¶Receita;jan/21;fev/21;mar/21¶ICMS;10,5;20;¶IPVA;1;2;",
    across_with_words="Receita;Valor jan/2021;Valor fev/2021¶ICMS;10,5;20¶IPVA;1;2",
    across_under_a_year=";2021;¶Receita;Jan;Fev¶ICMS;10,5;20¶IPVA;1;2",
    across_beside_a_year="Receita;Ano;Jan;Fev;Mar¶ICMS;2021;10,5;20¶IPVA;2021;1;2",
    across_with_year_in_title="Exercício de 2021¶Receita;Janeiro;Fevereiro¶Impostos¶ICMS;10,5;20¶IPVA;1;2",
    across_with_year_total="Receita;jan/21;fev/21;2021¶ICMS;10,5;20;30,5¶IPVA;1;2;3",
    across_with_a_row_twice="Receita;jan/21;fev/21¶ICMS;10,5;20¶IPVA;1;2¶IPVA;1;2",
    grids="Tributo;Mês;2021¶ICMS;jan;10,5¶ICMS;fev;20¶IPVA;jan;1¶IPVA;fev;2",
    years_over_series=";2021;¶Mês;ICMS;IPVA¶jan;10,5;1¶fev;20;2",
    months_over_series=";jan/21;;fev/21;¶;ICMS;IPVA;ICMS;IPVA¶;10,5;1;20;2",
)
def test_several_series_read_the_same_however_they_are_laid_out(read, table):
    assert read(table) == TWO


@cases(
    years_down="Ano;Jan;Fev;Total¶2021;10,5;20;30,5¶2022;1;2;3",
    years_down_in_english=",January,February¶2021,10.5,20¶2022,1,2",
    years_down_by_number="ano;1;2¶2021;10,5;20¶2022;1;2",
    years_across="Mês;2021;2022;Var. %¶Janeiro;10,5;1;-90,5¶Fevereiro;20;2;-90¶Total;30,5;3;-90",
    years_across_by_number="month,2021,2022¶1,10.5,1¶2,20,2",
    years_across_with_words="Mês;Arrecadação 2021;Arrecadação 2022*¶01 - jan;10,5;1¶02 - fev;20;2",
    corner_names_both="Mês/Ano;2021;2022¶jan;10,5;1¶fev;20;2",
    corner_names_both_down="Ano/Mês;jan;fev¶2021;10,5;20¶2022;1;2",
    years_over_months="2021;;2022;¶Jan;Fev;Jan;Fev¶10,5;20;1;2",
    a_block_per_year="Mês;Valor¶2021;¶jan;10,5¶fev;20¶2022;¶jan;1¶fev;2",
    a_table_per_year="Ano 2021¶Mês;Valor¶jan;10,5¶fev;20¶¶Ano 2022¶Mês;Valor¶jan;1¶fev;2",
    year_on_the_line_of_its_total="Ano;Mês;Valor¶2021;;30,5¶;jan;10,5¶;fev;20¶2022;;3¶;jan;1¶;fev;2",
)
def test_a_grid_reads_the_same_either_way_round(read, table):
    assert read(table) == GRID


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("uf;mês;IRPF;IPI¶SE;jan/21;1;2", {"SE / IRPF", "SE / IPI"}),
        ("código;receita;mês;valor¶0112;IPTU;jan/21;1¶0113;ITBI;jan/21;2", {"0112 / IPTU", "0113 / ITBI"}),
        ("series,month,value¶001,2021-01,1¶2,2021-01,2", {"001", "2"}),
        ("series,month,value¶2020,2021-01,1¶2021,2021-01,2", {"2020", "2021"}),
        ("series,month,value¶mar,2021-01,1¶set,2021-01,2", {"mar", "set"}),
        ("series,month,value¶NA,2021-01,1¶null,2021-01,2¶-,2021-01,3", {"NA", "null", "-"}),
        ("series,month,value¶total,2021-01,1¶total,2021-02,2", {"total"}),
        ("series,month,value¶total,2021-01,9¶a,2021-01,2", {"total", "a"}),
        ("series,month,value¶a,2021-01,1¶A,2021-01,2", {"a", "A"}),
        (
            "series,month,value¶#1,2021-01,1¶Fonte: 100,2021-01,2¶Média,2021-01,2",
            {"#1", "Fonte: 100", "Média"},
        ),
        ("mês;receita;valor¶jan/21;1112;1¶jan/21;1113;2", {"1112", "1113"}),
        ("uf;mês;ICMS¶SE;jan/21;1", {"SE / ICMS"}),
        (
            "mês;ICMS" + "".join(f"¶{1990 + n // 12}-{n % 12 + 1};" for n in range(250)) + "¶2020-1;5",
            {"ICMS"},
        ),
        ("mês;1112;1113¶jan/21;1;2", {"1112", "1113"}),
        ("mês;Total de multas;Taxas¶jan/21;1;2", {"Total de multas", "Taxas"}),
        ("mês;Participação especial;Royalties¶jan/21;1;2", {"Participação especial", "Royalties"}),
        (
            "mês;Conta única;Taxa de referência;Multas¶jan/21;1;2;3",
            {"Conta única", "Taxa de referência", "Multas"},
        ),
        (
            "mês;ICMS;Valor do IPVA no mês;Receita do ano anterior¶jan/21;1;2;3",
            {"ICMS", "Valor do IPVA no mês", "Receita do ano anterior"},
        ),
        ("mês;Notas fiscais;Taxas¶jan/21;1;2", {"Notas fiscais", "Taxas"}),
        ("mês;Total¶jan/21;1", {"receita"}),
        (
            "receita;jan/21;fev/21;mar/21;abr/21;mai/21¶(-) Deduções;;5;;;¶Juros 2/;1;;;;",
            {"(-) Deduções", "Juros"},
        ),
        ("receita;jan/21;fev/21¶Outras;1;2¶Outras;3;4", {"Outras", "Outras (2)"}),
        (
            "Mês;ICMS;;IPVA;¶;Previsto;Real;Previsto;Real¶jan/21;1;2;3;4",
            {"ICMS Real", "IPVA Real"},
        ),
    ],
)
def test_series_get_the_names_that_the_table_gives(read, table, names):
    assert set(read(table.replace("¶", "\n") + "\n")) == names


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("month,value¶2021-01,1¶2021-13,2¶2021-03,3", 'line 3: column "month" is not a month'),
        ("month,value¶oops,x¶2021-02,2¶2021-03,3", 'line 2: column "month" is not a month'),
        ("month,value¶2021-01,1¶2021-02,abc¶2021-03,3", 'line 3: column "value" is not a number'),
        ("month,value¶2021-01,a¶2021-02,b¶2021-03,3", 'line 2: column "value" is not a number'),
        ("month,value¶2021-01,1¶,7¶2021-03,3", 'line 3: column "month" is not a month'),
        ("month,value¶2021-01,1¶2021-01,2", "line 3: the series already has a value for 2021-01, in line 2"),
        ("month,value¶2021-01,1,50¶2021-02,2,25", "line 2: the row has 3 cells"),
        ("month,value,¶2021-01,1,50¶2021-02,2,25", "decimal comma"),
        ("month,value¶2021-01,5e17", "too large"),
        ("month,value,count¶2021-01,1,2.5¶2021-02,1,2", 'line 2: column "count" is not a whole number'),
        ("series,month,value¶a,2021-01,1¶a,2021-02,1¶,2021-03,5", "line 4: the row has no name"),
        ("mes;valor¶jan/21;1,50¶fev/21;2,50¶mar/21;3.50", "line 4: .* another decimal mark"),
        ("mes;valor¶jan/21;1.500¶fev/21;250", "ambiguous.*--decimal"),
        ("data;valor¶01/02/2021;1¶03/04/2021;2", "ambiguous.*--dates"),
        ("mes;valor¶jan;1¶fev;2", "not their year"),
        ("Safra 2021¶mes;valor¶nov;1¶dez;2¶jan;3", "not their year"),
        ("ano;mes;valor¶2021;enero;1¶2021;febrero;2", 'line 2: column "mes" is not a month'),
        ("ano;jan;fevreiro¶2021;1;2", '"fevreiro" stands among periods'),
        ("ano;trimestre;valor¶2021;1;5¶2021;2;6", "a value for each quarter"),
        ("Mês;ICMS;Mês;IPVA¶jan/21;10,5;jan/22;1", "side by side"),
        ("mes valor¶2021-01 10,5¶2021-02 20,5", "no table with months"),
        ("series,month,value¶a,2021-01,1¶a 2021-02 5¶a,2021-03,7", "line 3: the row has 1 of"),
        ("mes;valor¶10-01;1¶10-02;2¶10-03;4", "year in four digits"),
        ("mes;valor" + "".join(f"¶2025-{m}-{y};1" for y in (21, 22) for m in range(1, 13)), "21 January"),
        ("month,person_id,gross¶2021-01,1,10.5¶2021-01,2,20.5", "If it is a payroll"),
        ("nome;valor¶a;1¶b;2", "no column, title or file name gives their month.*--month"),
        ("2021-01;1;2¶2021-02;3;4", "no header"),
        ("mes;valor¶2021-01;1¶2021-02;2¶mes;outra¶2021-03;5", "line 4"),
        ("Receita;jan/21;fev/21¶ICMS;1;2¶Receita;2022;2023¶IPVA;3;4", "line 3.*header"),
    ],
)
def test_what_cannot_be_read_with_confidence_is_refused_with_its_place_and_cause(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table.replace("¶", "\n") + "\n")
