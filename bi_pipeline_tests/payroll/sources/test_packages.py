"""The sources that come as a table of pay with a register of people."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.month import Month
from bi_pipeline.payroll.sources import base
from bi_pipeline.sample.payroll import SyntheticPayroll, write_portal
from bi_pipeline_tests.payroll.sources.files import extract, profile, write, write_zip

PAY = {
    "ANO": "2017",
    "MES": "05",
    "ID_SERVIDOR_PORTAL": "7",
    "NOME": "ANA",
    "REMUNERAÇÃO BÁSICA BRUTA (R$)": "5000,00",
    "REMUNERAÇÃO BÁSICA BRUTA (U$)": "0,00",
    "ABATE-TETO (R$)": "0,00",
    "GRATIFICAÇÃO NATALINA (R$)": "0,00",
    "FÉRIAS (R$)": "0,00",
    "OUTRAS REMUNERAÇÕES EVENTUAIS (R$)": "0,00",
    "PSS/RPGS (R$)": "-550,00",
    "IRRF (R$)": "-300,00",
    "REMUNERAÇÃO APÓS DEDUÇÕES OBRIGATÓRIAS (R$)": "4150,00",
    "TOTAL DE VERBAS INDENIZATÓRIAS (R$)(*)": "458,00",
}
POST = {
    "Id_SERVIDOR_PORTAL": "7",
    "DESCRICAO_CARGO": "MEDICO",
    "ORG_LOTACAO": "Ministério da Saúde",
    "SITUACAO_VINCULO": "ATIVO PERMANENTE",
    "JORNADA_DE_TRABALHO": "20 HORAS SEMANAIS",
}


def table(*rows, separator="\t"):
    return "".join(separator.join(cells) + "\r\n" for cells in (rows[0], *(row.values() for row in rows)))


def portal(home, name, *register):
    members = {"20170531_Remuneracao.csv": table(PAY), "20170531_Cadastro.csv": table(*register)}
    return write_zip(home, name, {member: text.encode("cp1252") + b"\0" for member, text in members.items()})


def test_the_portals_older_files_are_read_by_their_header(home):
    month = extract(home, portal(home, "old.zip", POST))
    assert month.rows("month, agency, category, gross, deductions, stated_net, outside_stated_net") == [
        ("2017-05", "Ministério da Saúde", "MEDICO", "5458.00", "850.00", "4150.00", "458.00")
    ]


def test_a_second_post_adds_hours_but_a_funcao_does_not_and_neither_doubles_the_pay(home):
    month = extract(home, portal(home, "old.zip", POST | {"DESCRICAO_CARGO": "Sem informação"}, POST, POST))
    assert month.rows("post, posts, weekly_hours, gross") == [("MEDICO", 2, 40, "5458.00")]


def test_the_files_of_staff_retirees_and_pensioners_add_up_even_for_one_person(home):
    pension = {
        "Id_SERVIDOR_PORTAL": "7",
        "TIPO_PENSAO": "Vitalícia",
        "DESCRICAO_CARGO_INSTITUIDOR_PENSAO": "AGENTE",
        "ORG_LOTACAO_INSTITUIDOR_PENSAO": "Ministério da Saúde",
        "SITUACAO_VINCULO": "-1",
    }
    registers = {"staff": POST, "retired": POST | {"TIPO_APOSENTADORIA": "Voluntária"}, "pensions": pension}
    month = extract(home, *(portal(home, f"{name}.zip", row) for name, row in registers.items()))
    assert month.rows("status, category, person_key") == [
        ("active", "MEDICO", "7"),
        ("pensioner", "AGENTE pensioner", "7"),
        ("retired", "MEDICO retired", "7"),
    ]


def test_pay_without_its_register_is_read_and_a_register_alone_is_explained(home):
    month = extract(home, write(home, "Remuneracao.csv", table(PAY)))
    assert month.totals == (1, "5458.00", "850.00")
    assert "without its register" in month.notes
    with pytest.raises(InputError, match="register of people of a Portal"):
        profile(home, write(home, "Cadastro.csv", table(POST)))


def test_a_person_missing_from_the_register_is_still_paid(home):
    month = extract(home, portal(home, "old.zip", POST | {"Id_SERVIDOR_PORTAL": "8"}))
    assert month.rows("category, gross") == [("uncategorised", "5458.00")]
    assert "no row for 1 of the payslips" in month.notes


def test_a_damaged_table_in_an_archive_refuses_the_archive(home):
    members = {"a.csv": table(PAY), "b.csv": "<html>Service unavailable</html>"}
    with pytest.raises(InputError, match=r"pay.zip/b.csv is a web page"):
        profile(home, write_zip(home, "pay.zip", members))


def test_a_large_portal_month_is_read_when_it_is_run(home, tmp_path, monkeypatch):
    monkeypatch.setattr(base, "LARGE_PACKED_BYTES", 1000)
    payroll, month = SyntheticPayroll(300), Month(2025, 12)
    profiled = profile(home, write_portal(tmp_path / "portal.zip", payroll, month))
    assert "2025-12: a large file" in profiled.profile.summary
    cents = sum(int(agency.gross.sum()) for agency in payroll.payslips(month))
    assert extract(home, profiled).rows("count(*), (100 * sum(gross))::BIGINT") == [(300, cents)]


def test_a_newer_dadosjusbr_package_is_read(home):
    members = {
        "contracheque.csv": "id_contracheque;orgao;mes;ano;nome;funcao;salario;situacao\n"
        "1;tjpb;8;2023;ANA;JUIZ;30000,5;A\n2;tjpb;8;2023;BIA;JUIZ;20000;I\n",
        "remuneracao.csv": "id_contracheque;orgao;mes;ano;tipo;categoria;item;valor\n"
        "1;tjpb;8;2023;R/B;contracheque;Subsídio;30000,5\n1;tjpb;8;2023;R/O;indenizações;PAE;100\n"
        "1;tjpb;8;2023;D;contracheque;Imposto de Renda;-7000\n"
        "2;tjpb;8;2023;R/B;contracheque;Subsídio;20000\n2;tjpb;8;2023;D;contracheque;Imposto de Renda;4000\n",
    }
    month = extract(home, write_zip(home, "tjpb-2023-8.zip", members))
    assert month.rows("month, name, category, status, bond, gross, deductions") == [
        ("2023-08", "ANA", "tjpb membros", "active", "member", "30100.50", "7000.00"),
        ("2023-08", "BIA", "tjpb membros inativos", "retired", "member", "20000.00", "4000.00"),
    ]
    assert month.rows("class", "payslip_items", "WHERE rubric = 'PAE'") == [("indemnity",)]
