import gzip
import io
import json
from datetime import date

import pytest
import xlsxwriter

from bi_pipeline.errors import InputError
from bi_pipeline_tests.intake.writers import ods, xls, xlsx, zipped

ROWS = [["Mês", "Valor"], [date(2021, 1, 1), 1.234], [date(2021, 2, 1), "1.234,50"], ["mar/21", 3]]
SERIES = {"2021-01": 1.234, "2021-02": 1234.5, "2021-03": 3}


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_may_mix_typed_and_text_cells_whatever_its_name(read, write):
    assert read(write({"Capa": [["Relatório", ""], ["Data", date(2024, 1, 1)]], "Dados": ROWS})) == {
        "receita": SERIES
    }


def test_a_spreadsheet_error_is_not_taken_for_a_gap(read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["month", "2021-01", "2021-02", "2021-03"])
        sheet.write_column(0, 1, ["value", 1, None, 3])
        sheet.write_formula(2, 1, "=1/0", None, "#DIV/0!")
    with pytest.raises(InputError, match="line 3"):
        read(content.getvalue())


def test_an_html_table_named_xls_is_read_with_its_merged_cells_unless_it_is_cut_off(read):
    page = (
        "<html><table><tr><th>Ano<th>M&ecirc;s<th>Concessões"
        '<tr><td rowspan="2">2021</td><td>jan</td><td>R$&nbsp;<b>1,5</b></td></tr><tr><td>fev<td>2</table>'
    ).encode("cp1252")
    assert read(page, name="a.xls") == {"Concessões": {"2021-01": 1.5, "2021-02": 2}}
    with pytest.raises(InputError, match="cut off"):
        read(page[:-8], name="a.xls")
    with pytest.raises(InputError, match="web page"):
        read("<html><h1>Erro 503</h1>", name="a.xls")


def test_a_workbook_with_series_on_several_sheets_needs_a_choice(read):
    book = xlsx({"Realizado": ROWS, "Dívida": [["Mês", "Valor"], ["jan/22", 9]]})
    with pytest.raises(InputError, match=r"Realizado, Dívida\. Pass --sheet"):
        read(book)
    assert read(book, sheet="divida") == {"receita": {"2022-01": 9}}
    assert read(book, sheet="all") == {"Realizado": SERIES, "Dívida": {"2022-01": 9}}
    with pytest.raises(InputError, match='Did you mean "Realizado"'):
        read(book, sheet="Realisado")


def test_sheets_named_after_years_continue_one_another(read):
    book = xlsx({str(year): [["Mês", "ICMS"], ["jan", year - 2000]] for year in (2021, 2022)})
    assert read(book) == {"ICMS": {"2021-01": 21, "2022-01": 22}}


def test_sheets_that_only_mention_a_year_are_not_joined(read):
    sheets = {
        "Realizado 2021": [["Mês", "Valor"], ["jan", 1]],
        "Previsão 2022": [["Mês", "Valor"], ["jan", 2]],
    }
    with pytest.raises(InputError, match="Pass --sheet"):
        read(xlsx(sheets))


def test_the_tables_of_an_archive_are_read_together(read):
    archive = zipped(
        {
            "icms_2021.csv": "month,value\n2021-01,1\n",
            "old/icms_2020.csv.gz": gzip.compress(b"mes;valor\n01/2020;2\n"),
            "ipva.xlsx": xlsx({"Plan1": ROWS}),
            "leia-me.pdf": "%PDF-1.7",
        }
    )
    assert read(archive, name="all.zip") == {"icms": {"2020-01": 2, "2021-01": 1}, "ipva": SERIES}
    assert "no revenue table: all.zip/leia-me.pdf" in read.notes


def test_a_rejected_row_is_named_with_its_member(read):
    with pytest.raises(InputError, match=r"all\.zip/b\.csv, line 2: .* in all\.zip/a\.csv, line 2"):
        read(zipped({"a.csv": "month,x\n2021-01,1\n", "b.csv": "month,x\n2021-01,2\n"}), name="all.zip")


def test_json_numbers_have_a_decimal_point(read):
    assert read('[{"data": "01/02/2021", "valor": "1.250"}]', name="bcdata.sgs.433.json") == {
        "ipca": {"2021-02": 1.25}
    }


def test_records_may_be_wrapped_in_an_object(read):
    document = {"@odata.context": "x", "value": [{"month": "2021-01", "ICMS": 1.5, "IPVA": None}]}
    assert read(json.dumps(document)) == {"ICMS": {"2021-01": 1.5}}


@pytest.mark.parametrize("has_head", [True, False])
def test_sidra_gives_a_series_per_variable_and_place_in_its_unit(read, has_head):
    keys = ["MN", "V", "D1N", "D2N", "D3N"]
    rows = [
        ["Unidade de Medida", "Valor", "Unidade da Federação", "Mês", "Variável"],
        ["Mil Reais", "1.5", "Acre", "janeiro 2021", "Receita"],
        ["Mil Reais", "-", "Acre", "fevereiro 2021", "Receita"],
        ["Mil Reais", "...", "Acre", "março 2021", "Receita"],
    ]
    document = json.dumps([dict(zip(keys, row, strict=True)) for row in rows[not has_head :]])
    assert read(document) == {"Acre / Receita": {"2021-01": 1500, "2021-02": 0}}


def test_of_ibges_views_of_ipca_only_the_monthly_rate_and_the_index_are_kept(read):
    def variable(name, value):
        series = [{"localidade": {"nome": "Brasil"}, "serie": {"202101": value}}]
        return {"variavel": name, "unidade": "%", "resultados": [{"classificacoes": [], "series": series}]}

    document = [
        variable("IPCA - Variação mensal", "0.25"),
        variable("IPCA - Variação acumulada em 12 meses", "4.56"),
    ]
    assert read(json.dumps(document)) == {"ipca": {"2021-01": 0.25}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"data": "01/01/2021", "val', "cut off"),
        ('{"erro": "série inválida"}', "no list"),
        ("[]", "no list"),
    ],
)
def test_json_without_values_says_why(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
