"""What a wide table's columns are taken for. These tests call the inference itself, and read no file."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bi_pipeline.intake.names import fold_words
from bi_pipeline.intake.rows import is_number
from bi_pipeline.payroll.sources.inference.amount_names import as_amount, name_side
from bi_pipeline.payroll.sources.inference.facts import FactFinder
from bi_pipeline.payroll.sources.inference.sample import Column
from bi_pipeline.payroll.sources.inference.wide import infer_wide
from bi_pipeline_tests.payroll.sources.synthetic import synthetic_payroll

# The first seven follow the headers of published payrolls.
HEADERS = {
    "Minas Gerais": "remuner=b;teto=s;judic=e;ferias=e;decter=e;premio=e;jetons=e;ir=d;prev=d;rem_pos=L",
    "Rio Grande do Norte": "Remuneração do Mês=b;Outras Remunerações=E;Previdência=d;Imposto de Renda=d;"
    "Redutor Art.37/CF=s;Outros Descontos=s;Valor Líquido=L",
    "São Paulo": "REMUNERAÇÃO DO MÊS=b;FÉRIAS E 13º SALÁRIO=e;PAGAMENTOS EVENTUAIS=e;REDUTOR SALARIAL=s;=d;"
    "TOTAL LIQUÍDO (R$)=L",
    "Rio de Janeiro": "=b;REMUNERAÇÃO BRUTA=G;DESCONTOS DE PREVIDÊNCIA=d;DESCONTOS DE IR=d;"
    "OUTROS DESCONTOS=s;REMUNERAÇÃO LÍQUIDA=L",
    "Salto": "=b;=d;Salário Bruto=G;Descontos=D;Salário Líquido=L;Indenizações=o",
    "Câmara": "Remuneração Fixa=b;Gratificação Natalina=0;Abono de Permanência=e;Redutor Constitucional=-s;"
    "Imposto de Renda=-d;Remuneração Após Descontos Obrigatórios=L;Diárias=o;Auxílios=o",
    "Rondônia": "COL01=b;COL02=e;COL03=E;COL08=d;COL09=d;COL13=E;Binding=G;Binding_1=D;Binding_2=L",
    "no totals, no names": "V1=b;V2=E;V3=e;V5=d;V6=s;V8=L",
    "totals first": "Líquido=L;Total=G;Salário=b;Xpto=e;Descontos=D;INSS=d;Abc=s",
    "misleading names": "Salário=b;Descontos a maior=e;Pagamentos a maior=s;IRRF=d;Bruto=G;Líquido=L",
    "bases": "Salário=b;Horas Extras=e;Qtd Horas=count;INSS=d;Base INSS=G;FGTS=r;Líquido=L",
    "counts named like pay": "Salário=b;Triênios=count;Férias dias=count;Adicional=5,5%;IRRF=d;Líquido=L",
    "a reference salary": "Salário Base=r;=b;=d;Proventos=G;Descontos=D;Líquido=L",
    "one negative column": "Salário=b;Abate-teto=-s;IRRF=d;INSS=d;Líquido=L",
    "no net": "Vencimento=b;Gratificação=E;Bruto=G;INSS=d;Desconto=s;Total de descontos=D",
}
KINDS = {"b": "income", "E": "income", "e": "income", "o": "income", "d": "deductions", "s": "deductions"}


def columns_of(lines):
    names, *rows = (line.split(";") for line in lines)
    columns = []
    for position, (name, texts) in enumerate(zip(names, zip(*rows, strict=True), strict=True)):
        cents = None
        if all(map(is_number, texts)):
            cents = np.array([round(100 * float(text.rstrip("%").replace(",", "."))) for text in texts])
        columns.append(Column(name, fold_words(name), position, (), texts, cents))
    return columns


def infer(lines):
    return infer_wide([amount for amount in map(as_amount, columns_of(lines)) if amount])


def totals(layout, lines):
    """The gross and the deductions under a layout, in cents: the sums of the columns that are in no other."""
    cents = {column.name: column.cents for column in columns_of(lines)}
    parts = {part for each in (layout.income | layout.deductions).values() for part in each.includes}
    gross, deductions = (
        sum(abs(cents[name].sum()) for name in kind if name not in parts)
        for kind in (layout.income, layout.deductions)
    )
    if layout.derive_deductions:
        deductions = gross - cents[layout.columns["stated_net"][0].column[0]].sum()
    return [gross, deductions]


def assert_read_right(header, lines, expected):
    draft = infer(lines)
    assert draft.questions == []
    assert totals(draft.layout, lines) == [int(each.replace(".", "")) for each in expected[1:]]
    for name, role in (column.rpartition("=")[::2] for column in header.split(";")):
        if name and role.lstrip("-") in KINDS:
            assert name in draft.values[KINDS[role.lstrip("-")]]


@pytest.mark.parametrize("header", HEADERS.values(), ids=HEADERS)
def test_each_column_is_put_on_its_side(header):
    assert_read_right(header, *synthetic_payroll(header))


@settings(max_examples=15)
@given(
    st.lists(st.sampled_from("EEeeds"), min_size=1, max_size=9), st.sets(st.sampled_from("GD")), st.integers()
)
def test_the_arithmetic_alone_reads_columns_in_any_order_despite_a_few_wrong_nets(roles, stated, seed):
    roles = ["b", "E", "d", "d", *roles, *sorted(stated)]
    random.Random(seed).shuffle(roles)
    header = ";".join([*(f"V{number}={role}" for number, role in enumerate(roles)), "Líquido=L"])
    lines, expected = synthetic_payroll(header, 100, seed)
    for line in (3, 40, 77):
        lines[line] = f"{lines[line].rpartition(';')[0]};{100 * line},01"
    assert_read_right(header, lines, expected)


def test_an_amount_that_nothing_explains_is_asked_about_alone():
    draft = infer(synthetic_payroll("Salário=b;IRRF=d;Líquido=L;Xpto=o;FGTS=r")[0])
    [question] = draft.questions
    assert question.startswith('Is "Xpto" pay?')
    assert draft.values["memos"] == ["Xpto", "FGTS"]


def test_a_net_that_no_sum_gives_is_not_held_against_the_payslips():
    draft = infer(synthetic_payroll("Salário=b;IRRF=d;Líquido=r")[0])
    assert 'What makes up "Líquido"?' in draft.questions[0]
    assert "stated_net" not in draft.facts


def test_a_second_payslip_on_the_row_is_counted_beside_the_first():
    first, _ = synthetic_payroll("=b;=d;Bruto=G;Descontos=D;Líquido=L")
    second, _ = synthetic_payroll("13º Salário=e;IRRF 13º=s;Líquido 13º=L", seed=1)
    layout = infer([f"{one};{other}" for one, other in zip(first, second, strict=True)]).layout
    assert layout.income["13º Salário"].outside_stated_net
    assert not layout.income["Bruto"].includes


@pytest.mark.parametrize(
    ("name", "side"),
    [
        ("Outros Descontos Eventuais", -1),
        ("Bruto sem descontos", 1),
        ("Abono previdenciário", 1),
        ("COL01", 0),
    ],
)
def test_the_side_that_a_name_suggests(name, side):
    assert name_side(name)[0] == side


@pytest.mark.parametrize(
    ("header", "facts"),
    [
        ("Id=id;Nome=name;Data de Publicação=01/05/2018", {"name": "Nome"}),
        ("Registro=count;Servidor=name", {"name": "Servidor"}),
        ("masp=id;nmefet=post;descinst=SEF", {"person_id": "masp", "post": "nmefet", "agency": "descinst"}),
        ("Nome da Mãe=name;Jornada=200:00", {"monthly_hours": "Jornada"}),
        ("Cargo=post;Classe=B;Padrão=IV", {"post": "Cargo", "grade": ["Classe", "Padrão"]}),
        ("Mês Pagamento=04/2024;Competência=03/2024", {"month": "Competência"}),
        (
            "CPF Instituidor=***.1**;Nome Instituidor=name",
            {"deceased_cpf": "CPF Instituidor", "deceased_name": "Nome Instituidor"},
        ),
    ],
)
def test_facts_are_recognised_from_names_and_values(header, facts):
    assert FactFinder(columns_of(synthetic_payroll(header, 20)[0])).facts == facts
