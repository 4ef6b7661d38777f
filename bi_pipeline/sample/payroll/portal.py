"""Writes a synthetic month as the Portal da Transparência's ZIP, in the layout used since 2019."""

import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from bi_pipeline.month import Month
from bi_pipeline.sample.payroll.csv_text import ENCODING, choose, join, lines, money, zero_padded
from bi_pipeline.sample.payroll.generator import SyntheticPayroll
from bi_pipeline.sample.payroll.pay import UNDER_CEILING
from bi_pipeline.sample.payroll.payslips import Payslips
from bi_pipeline.sample.payroll.rubrics import Rubric
from bi_pipeline.sample.payroll.staff import Staff

Columns = dict[str, pa.Array | str]

NO_INFORMATION = "Sem informação"
FOOTNOTE = '"(*) Dados sintéticos: nenhuma pessoa ou valor deste arquivo é real."\r\n'


def write_portal(path: Path, payroll: SyntheticPayroll, month: Month) -> Path:
    """Write the register and the pay. Like the Portal, it leaves out loans and alimony."""
    members = (("Cadastro", _register, ""), ("Remuneracao", _pay, FOOTNOTE))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, columns_of, footnote in members:
            with archive.open(f"{month.year}{month.month:02d}_{name}.csv", "w", force_zip64=True) as file:
                for index, payslips in enumerate(payroll.payslips(month)):
                    columns = columns_of(payslips)
                    if index == 0:
                        file.write(('"' + '";"'.join(columns) + '"\r\n').encode(ENCODING))
                    file.write(lines(list(columns.values()), ";", '"', "\r\n"))
                file.write(footnote.encode(ENCODING))
    return path


def _masked_cpf(staff: Staff) -> pa.Array:
    return join(
        "***.", zero_padded(staff.person // 1000 % 1000, 3), ".", zero_padded(staff.person % 1000, 3), "-**"
    )


def _name(staff: Staff) -> pa.Array:
    return join("PESSOA SINTETICA ", zero_padded(staff.person))


def _register(payslips: Payslips) -> Columns:
    staff = payslips.staff
    entry = pc.strftime(pa.array(staff.entry), "%d/%m/%Y")
    hours = [
        "DEDICACAO EXCLUSIVA" if job.exclusive else f"{job.hours} HORAS SEMANAIS" for job in staff.careers
    ]
    bodies = {
        "UORG": (f"{staff.agency}000000001", "UNIDADE SINTETICA"),
        "ORG": (str(staff.agency), f"ORGAO SINTETICO {staff.agency}"),
        "ORGSUP": ("99000", "MINISTERIO SINTETICO"),
    }
    return {
        "Id_SERVIDOR_PORTAL": zero_padded(staff.registration),
        "NOME": _name(staff),
        "CPF": _masked_cpf(staff),
        "MATRICULA": "000****",
        "DESCRICAO_CARGO": choose([job.ascii_name for job in staff.careers], staff.career),
        "CLASSE_CARGO": "A",
        "REFERENCIA_CARGO": "00",
        "PADRAO_CARGO": "",
        "NIVEL_CARGO": zero_padded(staff.step + 1, 3),
        "SIGLA_FUNCAO": "-1",
        "NIVEL_FUNCAO": "-1",
        "FUNCAO": NO_INFORMATION,
        "CODIGO_ATIVIDADE": "-1",
        "ATIVIDADE": NO_INFORMATION,
        "OPCAO_PARCIAL": "",
        **{
            f"{prefix}{level}_{place}": text
            for place in ("LOTACAO", "EXERCICIO")
            for level, texts in bodies.items()
            for prefix, text in zip(("COD_", ""), texts, strict=True)
        },
        "COD_TIPO_VINCULO": "2",
        "TIPO_VINCULO": "Cargo",
        "SITUACAO_VINCULO": choose(
            ["ATIVO PERMANENTE", "APOSENTADO", "PENSIONISTA"], staff.retired + 2 * staff.pensioner
        ),
        "DATA_INICIO_AFASTAMENTO": "",
        "DATA_TERMINO_AFASTAMENTO": "",
        "REGIME_JURIDICO": "REGIME JURIDICO UNICO",
        "JORNADA_DE_TRABALHO": choose(hours, staff.career),
        "DATA_INGRESSO_CARGOFUNCAO": entry,
        "DATA_NOMEACAO_CARGOFUNCAO": "",
        "DATA_INGRESSO_ORGAO": entry,
        "DOCUMENTO_INGRESSO_SERVICOPUBLICO": "1",
        "DATA_DIPLOMA_INGRESSO_SERVICOPUBLICO": entry,
        "DIPLOMA_INGRESSO_CARGOFUNCAO": "",
        "DIPLOMA_INGRESSO_ORGAO": "PORTARIA",
        "DIPLOMA_INGRESSO_SERVICOPUBLICO": "PORTARIA",
        "UF_EXERCICIO": "DF",
    }


def _pay(payslips: Payslips) -> Columns:
    staff, total = payslips.staff, payslips.total
    nothing = total([])
    amounts = {
        "REMUNERAÇÃO BÁSICA BRUTA ({})": total(UNDER_CEILING),
        "ABATE-TETO ({})": -total([Rubric.CEILING_CUT]),
        "GRATIFICAÇÃO NATALINA ({})": total([Rubric.THIRTEENTH, Rubric.ADVANCE]),
        "ABATE-TETO DA GRATIFICAÇÃO NATALINA ({})": nothing,
        "FÉRIAS ({})": total([Rubric.HOLIDAY]),
        "OUTRAS REMUNERAÇÕES EVENTUAIS ({})": total([Rubric.ABONO]),
        "IRRF ({})": -total([Rubric.IRRF, Rubric.THIRTEENTH_IRRF]),
        "PSS/RPGS ({})": -total([Rubric.PSS, Rubric.RETIREE_PSS, Rubric.THIRTEENTH_PSS]),
        "DEMAIS DEDUÇÕES ({})": -total([Rubric.ADVANCE_RETURNED]),
        "PENSÃO MILITAR ({})": nothing,
        "FUNDO DE SAÚDE ({})": nothing,
        "TAXA DE OCUPAÇÃO IMÓVEL FUNCIONAL ({})": nothing,
    }
    indemnities = total([Rubric.MEAL, Rubric.SECOND_MEAL, Rubric.CHILDCARE, Rubric.TRANSPORT, Rubric.HEALTH])
    amounts |= {
        "REMUNERAÇÃO APÓS DEDUÇÕES OBRIGATÓRIAS ({})": sum(amounts.values(), payslips.net_error),
        "VERBAS INDENIZATÓRIAS REGISTRADAS EM SISTEMAS DE PESSOAL - CIVIL ({})(*)": indemnities,
        "VERBAS INDENIZATÓRIAS REGISTRADAS EM SISTEMAS DE PESSOAL - MILITAR ({})(*)": nothing,
        "VERBAS INDENIZATÓRIAS PROGRAMA DESLIGAMENTO VOLUNTÁRIO – MP 792/2017 ({})": nothing,
        "TOTAL DE VERBAS INDENIZATÓRIAS ({})(*)": indemnities,
    }
    columns: Columns = {
        "ANO": str(payslips.month.year),
        "MES": f"{payslips.month.month:02d}",
        "Id_SERVIDOR_PORTAL": zero_padded(staff.registration),
        "CPF": _masked_cpf(staff),
        "NOME": _name(staff),
    }
    for title, cents in amounts.items():
        columns[title.format("R$")] = money(cents, ",") if cents.any() else "0,00"
        columns[title.format("U$")] = "0,00"
    return columns
