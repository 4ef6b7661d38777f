"""Lists from the inbox to `registry_matches`. Everyone here is invented."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.flow.registries import add_registry, scan_registries
from bi_pipeline.intake.inputs import ReadOptions
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.parquet import scan
from bi_pipeline_tests.payroll.sources.files import write, write_zip
from bi_pipeline_tests.support import DirectPipeline, add, invoke, run

ANA, BIA, CAIO = "529.982.247-25", "111.444.777-35", "390.533.447-05"
PAYROLL = [
    "month,person_id,cpf,name,birth_date,category,gross,deductions",
    f"2025-03,1,{ANA},Ana d'Ávila,01/02/1950,a,100,0",
    f"2025-03,2,{BIA},Bia Braga,03/04/1960,a,100,0",
    "2025-03,3,***.533.447-**,Caio Couto,,a,100,0",
    "2025-03,4,,Davi Dias,05/06/1970,a,100,0",
]
DEATHS = "CPF;NOME;NOME DA MÃE;DT_NASCIMENTO;DATA DO ÓBITO"


def added(home, name, *lines, encoding="utf-8", **options):
    return add_registry(home, write(home, name, *lines, encoding=encoding), ReadOptions(**options))


def rows(result, table, columns):
    with connect(threads=1) as db:
        return db.sql(
            f"SELECT {columns} FROM ({scan([result.folder / f'{table}.parquet'])}) ORDER BY ALL"
        ).fetchall()


def test_lists_match_by_the_strongest_link_and_keep_no_cpf_or_name(home):
    add(home, "payroll", write(home, "pay.csv", *PAYROLL))
    deaths = [
        f"{ANA.replace('.', '')};ANA DAVILA;MARIA;;10/01/2025",
        f"{BIA};UM PARENTE;MARIA;09/09/1930;10/01/2025",
        f"{CAIO};CAIO  COUTO;MARIA;;10/01/2025",
        ";DAVI DIAS;MARIA;05/06/1970;10/01/2025",
        ";CAIO COUTO;MARIA;;10/01/2025",
        f"{CAIO};BIA BRAGA;MARIA;03/04/1960;10/01/2025",
    ]
    summary, notes = added(home, "obitos.csv", DEATHS, *deaths, encoding="utf-16")
    assert summary == 'registry "deaths", 6 entries, for 2025-01 and later'
    assert "can match nobody: 1" in notes[0]
    ceaf = (
        '"CPF OU CNPJ DO SANCIONADO";"NOME DO SANCIONADO";"NOME INFORMADO PELO ÓRGÃO SANCIONADOR";'
        '"CATEGORIA DA SANÇÃO";"DATA INÍCIO SANÇÃO";"DATA FINAL SANÇÃO";"FUNDAMENTAÇÃO LEGAL"\n'
        '"***.444.777-**";"BIA BRAGA";"B. BRAGA";"Demissão";"01/02/2020";"";"ART. 132, IV"\n'
        '"***.982.247-**";"OUTRA ANA";"";"Demissão";"01/02/2020";"Sem informação";"ART. 132, IV"\n'
    )
    add_registry(home, write_zip(home, "20250301_CEAF.zip", {"e.csv": ceaf.encode("cp1252")}), ReadOptions())
    added(home, "Benefícios março 2025.csv", "cpf,endereço,programa", f"{ANA},Rua A,Bolsa de {BIA}")
    result = run(home, "payroll", "2025-03", step="registry_matches", workers=1)
    assert rows(result, "registry_matches", "registry, payslip_id, match, agrees, details") == [
        ("beneficios", "1", "cpf", None, {"programa": "Bolsa de …"}),
        ("deaths", "1", "cpf", True, {}),
        ("deaths", "2", "cpf", False, {}),
        ("deaths", "3", "mask_and_name", True, {}),
        ("deaths", "4", "name_and_birth", True, {}),
        ("expulsions", "2", "mask_and_name", True, {"sanction": "Demissão", "ground": "ART. 132, IV"}),
    ]


def test_a_later_list_changes_no_earlier_month_and_only_deaths_add_up(home):
    def fingerprints():
        pipeline = DirectPipeline(home, "payroll")
        step = pipeline.branch.steps["registry_matches"]
        return [pipeline.plan.fingerprint(step, Month(2025, number)) for number in (2, 3)]

    for month in ("2025-01", "2025-03"):
        before = fingerprints()
        added(home, "obitos.csv", DEATHS, f"{ANA};ANA {month};;;10/01/2020", month=month)
        added(home, "socios.csv", "cpf;cnpj", f"{ANA};{month}", month=month)
    assert [old == new for old, new in zip(before, fingerprints(), strict=True)] == [True, False]
    in_force = scan_registries(home).in_force(Month(2025, 3))
    assert [(each.registry, str(each.month)) for each in in_force] == [
        ("deaths", "2025-01"),
        ("deaths", "2025-03"),
        ("jobs", "2025-03"),
    ]


def test_adding_a_list_again_corrects_its_month(home):
    for month in ("2024-01", "2025-01"):
        added(home, "obitos.csv", DEATHS, f"{ANA};ANA;;;10/01/2020", month=month)
    assert [each.file.name for each in scan_registries(home).files] == ["2025-01/obitos.csv"]


def test_the_watch_list_finds_codes_without_their_zeros_names_by_pattern_and_earlier_amounts(home):
    items = [
        "2025-02,1,00330,90,",
        *("2025-03,1,00330,100,", "2025-03,1,00330,7,2025-01", "2025-03,1,00593,20,"),
        "2025-03,2,Decisão 28%,30,",
    ]
    lines = (f"{item},income,a,UF" for item in items)
    add(
        home,
        "payroll",
        write(home, "pay.csv", "month,person_id,rubric,amount,earned_month,kind,category,agency", *lines),
    )
    rules = ["330;Congelada;;", "330;par;593;", "decisao 28*;proibida;;u?", "593;proibida;;outro"]
    summary, _ = added(home, "rubricas.csv", "Rubrica;Regra;Com;Órgão", *rules, encoding="cp1252")
    assert summary == 'registry "watch_list", 4 entries, for every month'
    result = run(home, "payroll", "2025-03", step="registry_matches", workers=1)
    assert rows(result, "watched_items", "rule, amount::INT, other_amount::INT, earlier_amount::INT") == [
        ("forbidden", 30, None, None),
        ("frozen", 100, None, 90),
        ("paired", 100, 20, 90),
    ]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["nome;data_obito", "ANA;10/01/2020"], "a name alone is never matched"),
        (["cpf;data_obito", f"{ANA};ontem"], 'line 2: column "data_obito" is not a date'),
        (["cpf;data_obito", "***.982.247-**;10/01/2020"], "no row identifies a person"),
        (["cpf;nome", f"{ANA};ANA"], "has no date.*--month"),
        (["rubric;rule", "1;suspeita"], "line 2: the rule is not one of forbidden, paired, frozen"),
    ],
)
def test_a_faulty_list_is_refused_and_one_that_was_dropped_in_is_reported(home, lines, message):
    with pytest.raises(InputError, match=message) as caught:
        added(home, "lista.csv", *lines)
    assert "ANA" not in str(caught.value)
    assert scan_registries(home).files == ()
    write(home, f"{home.root.name}/inbox/registries/lista.csv", *lines)
    assert [each.fault for each in scan_registries(home).in_force(Month(2025, 3))] == [str(caught.value)]


def test_the_commands_add_a_list_and_warn_of_a_year_without_law(home):
    result = invoke(home, "add", "registry", write(home, "obitos.csv", DEATHS, f"{ANA};ANA;;;10/01/2020"))
    assert result.stdout == 'obitos.csv: registry "deaths", 1 entry, for 2020-01 and later\n'
    add(home, "payroll", write(home, "pay.csv", PAYROLL[0], PAYROLL[1].replace("2025-03", "2027-01")))
    assert "no values for 2027" in invoke(home, "status").stderr
