import pytest

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.payroll.sources.catalogue import payroll_layouts
from bi_pipeline_tests.payroll.sources.files import extract, profile, write, write_layout

UNKNOWN_TABLES = {
    "totals only": (
        "Competência;Matrícula;Nome;Cargo;Valor Bruto;Descontos;Valor Líquido",
        "03/2024;001;ANA SILVA;Fiscal;1.200,50;200,25;1.000,25",
    ),
    "rubrics and their totals": (
        "Ano;Mês;CPF;Servidor;Cargo;Salário base;Gratificação;Total bruto;INSS;IRRF;Descontos;Base IRRF",
        "2024;Março;529.982.247-25;ANA SILVA;Fiscal;1000,00;200,50;1200,50;100,00;50,25;200,25;900,50",
    ),
    "one row per item": (
        "referencia,matricula,cargo,cod_rubrica,desc_rubrica,tipo,valor",
        "202403,001,Fiscal,1,Vencimento,P,1200.50",
        "202403,001,Fiscal,50,INSS,D,200.25",
    ),
    "items with a base and a net, and no column of kinds": (
        "competencia,nome,cargo,verba,valor",
        *(f"2024-03,ANA SILVA,Fiscal,{item}" for item in ("Vencimento,1200.50", "Base INSS,1200.50")),
        *(f"2024-03,ANA SILVA,Fiscal,{item}" for item in ("INSS,200.25", "Líquido,1000.25")),
    ),
    "signed items": (
        "competencia,nome,cargo,verba,valor",
        "2024-03,ANA SILVA,Fiscal,Vencimento,1200.50",
        "2024-03,ANA SILVA,Fiscal,INSS,-200.25",
    ),
    "items in two columns": (
        "competencia;matricula;cargo;evento;proventos;descontos",
        "03/2024;001;Fiscal;Vencimento;1200,50;",
        "03/2024;001;Fiscal;INSS;;200,25",
    ),
}
WIDE = '[columns]\nmonth = "mes"\ncategory = "cargo"\n[income]\nbruto = "basic_pay"\n'


@pytest.mark.parametrize("lines", UNKNOWN_TABLES.values(), ids=UNKNOWN_TABLES)
def test_an_unknown_table_is_read_without_a_layout(home, lines):
    month = extract(home, write(home, "folha.csv", *lines))
    assert month.rows("month, category, gross, deductions") == [("2024-03", "Fiscal", "1200.50", "200.25")]
    assert "ANA" not in month.notes


def test_a_table_that_does_not_fit_the_chosen_layout_is_told_what_it_lacks(home):
    path = write(home, "pay.csv", "month,person_id,category,gross", "2024-03,1,clerk,5.00")
    with pytest.raises(InputError, match='For the layout plain it lacks "deductions"'):
        profile(home, path, layout="plain")


def test_a_table_without_a_header_is_refused_without_quoting_a_row(home):
    with pytest.raises(InputError, match="a row that names its columns") as caught:
        profile(home, write(home, "pay.csv", "ANA SILVA;Fiscal;1200,50", "BIA SILVA;Fiscal;900,50"))
    assert "SILVA" not in str(caught.value)


def test_a_layout_can_join_cut_and_translate_cells(home):
    layout = """
        deduction_sign = "either"
        [columns]
        month = { column = "folha", extract = 'F(\\d+)' }
        agency = { value = "Prefeitura" }
        person_id = ["orgao", "matricula"]
        status = { column = "situacao", values = { inativ = "retired" }, value = "active" }
        post = "cargo|funcao"
        birth_date = "nascimento"
        [income]
        bruto = "basic_pay"
        [deductions]
        ir = ""
        teto = "ceiling_cut"
    """
    write_layout(home, "ours", layout)
    header = "folha;orgao;matricula;situacao;Função;nascimento;bruto;ir;teto"
    month = extract(
        home, write(home, "pay.csv", header, "F202403;7;01;Inativo;Fiscal;02/03/1950;9,50;1,00;-2,00")
    )
    assert month.rows("month, agency, person_id, category, birth_date::TEXT, deductions") == [
        ("2024-03", "Prefeitura", "7 01", "Fiscal retired", "1950-03-02", "3.00")
    ]
    assert month.rows("class", "payslip_items") == [("basic_pay",), ("ceiling_cut",), ("irrf",)]


def test_of_two_layouts_that_fit_the_fuller_one_reads(home):
    write_layout(home, "a_old", WIDE)
    write_layout(home, "b_new", 'based_on = "a_old"\n[income]\nextra = "bonus"')
    month = extract(home, write(home, "pay.csv", "mes,cargo,bruto,extra", "2024-03,Fiscal,10.00,2.50"))
    assert month.totals == (1, "12.50", "0.00")


def test_a_layout_can_amend_the_built_in_one_of_its_name(home):
    write_layout(home, "senado", 'based_on = "senado"\n[columns]\ncategory = "CARGO"')
    senado = payroll_layouts(home)["senado"]
    assert (senado.columns["category"][0].column, len(senado.income)) == (("CARGO",), 10)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ('[columns]\ncategory = "cargo"', "name the columns of amounts"),
        (WIDE.replace("category", "categry"), 'Did you mean "category"'),
        (WIDE.replace("basic_pay", "basic"), 'Did you mean "basic_pay"'),
        (WIDE + 'a = { includes = "b" }\nb = { includes = "a" }', "in a circle"),
        (WIDE + 'a = { includes = "nothing" }', "not listed beside it"),
        (WIDE + '[deductions]\nbruto = ""', "under both"),
        ('[columns]\nrubric = "r"\namount = "v"', "needs person_id, cpf or name"),
        ("[columns]\npost = { column = 'c', values = { a = '\\1' } }", "refers to a group"),
        ('based_on = "ours"', "is unknown or is based on it in turn"),
    ],
)
def test_a_faulty_layout_is_named_with_its_fault(home, layout, message):
    write_layout(home, "ours", layout)
    with pytest.raises(UserError, match=message) as caught:
        payroll_layouts(home)
    assert "ours" in str(caught.value)
