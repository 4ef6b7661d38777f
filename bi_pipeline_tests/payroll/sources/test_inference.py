"""Payrolls that have no layout, from the file to the month's tables."""

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.payroll import extraction
from bi_pipeline_tests.payroll.sources.files import extract, profile, write, write_layout
from bi_pipeline_tests.payroll.sources.synthetic import synthetic_payroll

PERSON = "Matrícula=id;Nome=name;Cargo=post"
MERGED = (
    "Prefeitura de Exemplo",
    "Competência: 03/2024;;Emitido em 05/04/2024",
    "Nome;RENDIMENTOS;;;;DESCONTOS;Líquido * (5)",
    ";BÁSICA;;;Total;;",
    "",
    ";Vencimento (1);Outras;;;;",
    ";(1);(2);(3);(4);(5);(6)",
    "ALFA EXEMPLO;1000,00;10,00;5,50;1015,50;100,00;915,50",
    "BRAVO EXEMPLO;2000,00;0,00;0,00;2000,00;200,00;1800,00",
)


def payroll(home, header, name="folha_2024-03.csv", **keys):
    lines, totals = synthetic_payroll(f"{PERSON};{header}", **keys)
    return write(home, name, *lines), totals


def test_a_merged_header_is_read_with_its_titles_and_a_column_that_has_no_name(home):
    month = extract(home, write(home, "2024-05.csv", *MERGED))
    assert month.totals == (2, "3015.50", "300.00")
    assert month.rows("DISTINCT month, agency") == [("2024-03", "Prefeitura de Exemplo")]
    assert "give the stated net in 2 of 2 payslips" in month.notes


def test_a_users_layout_names_merged_columns_and_is_told_what_it_drops_or_cancels(home):
    amounts = '"BÁSICA / Vencimento (1)" = ""\nOutras = ""\n"column 6" = ""\n'
    total = 'Total = { includes = ["BÁSICA / Vencimento (1)", "Outras", "column 6"] }'
    write_layout(home, "ours", f'[columns]\nname = "Nome"\n[income]\n{amounts}{total}')
    month = extract(home, write(home, "2024-03.csv", *MERGED))
    assert month.totals == (2, "3015.50", "0.00")
    assert 'does not read, in "column 4", "Líquido"' in month.notes
    assert '"Total" is below the sum of its parts in 2 of the rows, from line 8: R$ 294.50' in month.notes


def test_a_gross_that_is_stated_after_the_ceiling_cut_is_stored_before_it(home):
    rows = [
        f"{n};{5000 + n},00;{n}0,50;{5000 - 9 * n - 1},50;100,00;{4900 - 9 * n - 1},50" for n in (1, 2, 3)
    ]
    month = extract(
        home, write(home, "2024-03.csv", "Matrícula;Subsídio;Abate-teto;Bruto;IRRF;Líquido", *rows)
    )
    assert month.totals == (3, "15006.00", "361.50")
    assert month.rows("bool_and(net = stated_net)") == [(True,)]


def test_a_row_whose_total_is_wrong_keeps_its_parts_and_so_misses_its_net(home):
    lines, _ = synthetic_payroll(f"{PERSON};Salário=b;Extra=E;Bruto=G;IRRF=d;Líquido=L")
    path = write(home, "2024-03.csv", *lines, "1;ZULU EXEMPLO;Analista;900,00;500,00;900,00;90,00;810,00")
    assert extract(home, path).rows("gross, stated_net", rest="WHERE net <> stated_net") == [
        ("1400.00", "810.00")
    ]


def test_subtotals_named_after_their_sections_are_no_payslips(home):
    rows = (
        "1;A;Vigia;10,00",
        "2;B;Vigia;20,50",
        ";Saúde;;30,50",
        "3;C;;7,00",
        "4;D;Vigia;8,00",
        ";Obras;;15,00",
    )
    path = write(home, "2024-03.csv", "Matrícula;Nome;Cargo;Bruto", *rows, "5;E;Vigia;1,00", ";;;46,50")
    assert extract(home, path).totals == (5, "46.50", "0.00")


def test_deductions_count_alike_where_some_rows_write_them_as_negative(home):
    rows = (
        f"{n} EXEMPLO;900,00;{sign}10,50;{sign}20,00" for n, sign in zip("ABC", ("", "", "-"), strict=True)
    )
    found = profile(home, write(home, "2024-03.csv", "Nome;Bruto;INSS;IRRF", *rows)).profile
    assert "R$ 91.50 deductions" in found.summary


def test_the_draft_of_an_open_question_reads_the_file_as_it_says(home):
    path, (count, _, deductions) = payroll(home, "Salário=b;IRRF=d;Líquido=L;Xpto=o")
    with pytest.raises(InputError, match='Is "Xpto" pay') as caught:
        profile(home, path)
    question, _, draft = str(caught.value).partition('branch = "payroll"\n')
    write_layout(home, "checked", draft)
    month = extract(home, path)
    assert month.totals[::2] == (count, deductions)
    assert f"R$ {float(month.totals[1]):,.2f} gross" in question
    assert '"Xpto" is not counted as pay' in month.notes
    assert "EXEMPLO" not in str(caught.value)


def test_a_remembered_layout_reads_later_months_unless_their_sums_disagree(home):
    def read(month, roles):
        header = f"Salário=b;Prêmio={roles};IRRF=d;Líquido=L"
        path, totals = payroll(home, header, f"{month}.csv")
        return profile(home, path), totals

    first, _ = read("2024-03", "e")
    assert not list(home.layouts.glob("*"))
    extraction.remember(first, home)
    [saved] = home.layouts.glob("*.toml")
    saved.write_text(saved.read_text().replace('"Prêmio" = ""', '"Prêmio" = "bonus"'), encoding="utf-16")
    assert ("bonus",) in extract(home, read("2024-04", "e")[0]).rows("DISTINCT class", "payslip_items")
    changed, totals = read("2024-05", "s")
    month = extract(home, changed)
    assert month.totals == totals
    assert "read afresh" in month.notes


def test_a_side_file_refines_the_items_that_it_adds_up_to_and_adds_no_money(home):
    main = ("Nome;Subsídio;Indenizações;Bruto", *(f"{n} EXEMPLO;900,00;30,00;930,00" for n in "ABC"))
    side = ("Nome;Auxílio-alimentação;Auxílio-saúde", "A EXEMPLO;10,00;20,00", "B EXEMPLO;30,00;0,00")
    breakdown = profile(home, write(home, "lado_2024-03.csv", *side, "C EXEMPLO;5,00;0,00"))
    assert breakdown.profile.context_months == set(breakdown.profile.months)
    month = extract(home, write(home, "2024-03.csv", *main), breakdown)
    assert month.totals == (3, "2790.00", "0.00")
    assert month.rows("rubric, class, sum(amount)", "payslip_items", "GROUP BY ALL ORDER BY 1") == [
        ("Auxílio-alimentação", "meal", "40.00"),
        ("Auxílio-saúde", "indemnity", "20.00"),
        ("Indenizações", "indemnity", "30.00"),
        ("Subsídio", "subsidio", "2700.00"),
    ]
    assert "R$ 5.00 in lado_2024-03.csv do not add up" in month.notes


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (("Nome;Líquido", "A EXEMPLO;10,50"), "has only the net pay"),
        (("Nome;Janeiro;Fevereiro", "A EXEMPLO;10,50;11,50"), "a column for each month"),
        (("mês;tributo;valor", "03/2024;IPTU;10,50"), "no column for a person or a post"),
    ],
)
def test_a_table_that_is_no_payroll_is_refused_for_its_true_cause(home, lines, cause):
    with pytest.raises(InputError, match=cause):
        profile(home, write(home, "2024-03.csv", *lines))


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("cnmp-gross-leaves-out-indemnities.ods", "8 payslips, R$ 374,566.54 gross, R$ 101,186.62"),
        ("cnmp-id-in-name-numbered-columns.xls", "8 payslips, R$ 368,084.31 gross, R$ 89,870.86"),
        ("cnmp-header-on-every-page.ods", "10 payslips, R$ 436,331.70 gross, R$ 109,341.79"),
        ("cnmp-ods-without-mimetype.ods", "6 payslips, R$ 273,034.19 gross, R$ 65,417.90"),
        ("cnj-five-sheets.xls", "2018-04: 8 payslips, R$ 290,631.17 gross, R$ 82,634.99"),
        ("state-long-row-id.csv", "2026-07: 4 payslips, R$ 49,636.69 gross, R$ 6,839.21"),
        ("net-without-deductions-2020-05.txt", "12 payslips, R$ 127,918.28 gross, R$ 30,129.94"),
    ],
)
def test_files_shaped_like_published_ones_give_their_totals(home, shared, name, totals):
    found = profile(home, shared / "awkward/payroll" / name).profile
    assert (totals in found.summary, found.rejected) == (True, ())
