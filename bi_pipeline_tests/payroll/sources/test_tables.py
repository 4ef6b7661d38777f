import csv
import gzip
import io
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline_tests.payroll.sources.files import BY_ITEM, PLAIN, extract, profile, tolerant, write

ROWS = ("2024-03,001,clerk,1000.10,100.01", "2024-03,002,clerk,2000.20,200.02")
TOTALS = (2, "3000.30", "300.03")
ITEMS = (
    "2024-03,001,clerk,Vencimento,income,1000.10",
    "2024-03,002,clerk,Vencimento,income,2000.20",
    "2024-03,001,clerk,IRRF,deduction,100.01",
    "2024-03,002,clerk,IRRF,deduction,200.02",
)
in_one_home = settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])


def test_a_plain_row_is_a_payslip(home):
    month = extract(home, write(home, "pay.csv", PLAIN, *ROWS))
    assert month.rows("payslip_id, person_id, agency, category, net, line") == [
        ("001", "001", "", "clerk", "900.09", 2),
        ("002", "002", "", "clerk", "1800.18", 3),
    ]
    assert month.notes == ""


def test_items_in_any_order_make_up_their_payslips(home):
    month = extract(home, write(home, "pay.csv", BY_ITEM, *ITEMS, "2024-03,001,clerk,Base,memo,77.00"))
    assert month.totals == TOTALS
    assert month.rows(
        "rubric, kind, amount, class", "payslip_items", "WHERE payslip_id = '001' ORDER BY 1"
    ) == [
        ("Base", "memo", "77.00", "unknown"),
        ("IRRF", "deduction", "100.01", "irrf"),
        ("Vencimento", "income", "1000.10", "basic_pay"),
    ]


def test_equal_rows_without_an_id_are_different_people(home):
    month = extract(
        home, write(home, "pay.csv", PLAIN, *2 * [f"2024-03,,clerk,{n}.50,1.00" for n in range(30)])
    )
    assert month.rows("count(DISTINCT payslip_id), max(person_id), max(person_key)") == [(60, "", None)]


def test_deductions_written_as_negative_are_stored_as_positive_but_for_a_refund(home):
    rows = [f"2024-03,{n},clerk,100.00,{amount}" for n, amount in enumerate(("-10.00", "-20.00", "5.00"))]
    month = extract(home, write(home, "pay.csv", PLAIN, *rows))
    assert month.rows("deductions", rest="ORDER BY line") == [("10.00",), ("20.00",), ("-5.00",)]


def test_rubrics_of_opposite_signs_are_not_guessed_at(home):
    rows = [
        f"2024-03,{n},clerk,{item}"
        for n in range(30)
        for item in ("IR,D,9.50", "INSS,D,7.25", "Teto,D,-1.50")
    ]
    with pytest.raises(InputError, match='those of "Teto" have the other sign'):
        profile(home, write(home, "pay.csv", BY_ITEM, *rows))


@pytest.mark.parametrize(
    "total", ["Total,,,3000.30,300.03", "2024-03,,Total geral,3000.30,300.03", "2024-03,,,3000.30,300.03"]
)
def test_a_total_row_is_skipped_whatever_its_label(home, total):
    month = extract(home, write(home, "pay.csv", PLAIN, *ROWS, total))
    assert (month.totals, month.notes) == (TOTALS, "")


def test_a_total_that_is_not_the_sum_of_the_rows_is_pointed_out(home):
    month = extract(home, write(home, "pay.csv", PLAIN, *ROWS, "Total,,,4000.30,300.03"))
    assert 'line 4: the total of "gross" is not the sum of the rows, 3,000.30' in month.notes


def test_a_payslips_own_totals_among_its_items_become_memos(home):
    totals = ("2024-03,001,clerk,TOTAL DE PROVENTOS,P,1000.10", "2024-03,001,clerk,Líquido,P,900.09")
    month = extract(home, write(home, "pay.csv", BY_ITEM, *ITEMS, *totals))
    assert month.totals == TOTALS
    assert "loaded as memos" in month.notes


def test_a_total_that_is_the_only_earning_stays_one(home):
    month = extract(
        home, write(home, "pay.csv", BY_ITEM, *(row.replace("Vencimento", "Total") for row in ITEMS))
    )
    assert month.totals == TOTALS


def test_amounts_in_a_column_that_is_not_read_are_pointed_out(home):
    month = extract(home, write(home, "pay.csv", f"{PLAIN},bonus", *(f"{row},50.25" for row in ROWS)))
    assert 'does not read, in "bonus"' in month.notes


@pytest.mark.parametrize(
    ("header", "row", "reason"),
    [
        (PLAIN, "2024-03,003,clerk,abc,1.00", 'column "gross" is not a number'),
        (PLAIN, "2024-03,003,clerk,,1.00", 'column "gross" has no amount'),
        (PLAIN, "2024-03,003,clerk,999999999999999.00,1.00", "too large"),
        (PLAIN, "2024-13,003,clerk,5.00,1.00", "is not a month"),
        (BY_ITEM, "2024-03,003,clerk,IRRF,maybe,1.00", "is not one of income, deduction, memo"),
        (BY_ITEM, "2024-03,003,clerk,IRRF,deduction,", 'column "amount" has no amount'),
        (BY_ITEM, "2024-03,,clerk,IRRF,deduction,1.00", "whose payslip"),
    ],
)
def test_a_bad_row_stops_the_month_unless_it_is_tolerated(home, header, row, reason):
    profiled = profile(home, write(home, "pay.csv", header, row, *(ROWS if header == PLAIN else ITEMS)))
    with pytest.raises(InputError, match=f"pay.csv, line 2: .*{reason}"):
        extract(home, profiled)
    month = extract(tolerant(home), profiled)
    assert (month.totals, month.rows("file, line", "rejected_rows")) == (TOTALS, [("pay.csv", 2)])


def test_a_payslip_with_a_rejected_item_is_left_out_whole(home):
    month = extract(tolerant(home), write(home, "pay.csv", BY_ITEM, *ITEMS, "2024-03,001,clerk,PSS,D,x"))
    assert month.totals == (1, "2000.20", "200.02")


def test_a_bad_row_stops_only_its_own_month(home):
    profiled = profile(home, write(home, "pay.csv", PLAIN, *ROWS, "2024-04,001,clerk,x,1.00"))
    assert extract(home, profiled, month="2024-03").totals == TOTALS
    with pytest.raises(InputError, match="line 4"):
        extract(home, profiled, month="2024-04")


def test_the_month_may_come_from_the_name_or_the_user_but_not_against_the_file(home):
    lines = [line.partition(",")[2] for line in (PLAIN, *ROWS)]
    assert extract(home, write(home, "folha março 2023.csv", *lines)).rows("DISTINCT month") == [("2023-03",)]
    assert "2022-01" in profile(home, write(home, "a.csv", *lines), month="2022-01").profile.summary
    with pytest.raises(InputError, match="Pass --month"):
        profile(home, write(home, "a.csv", *lines))
    with pytest.raises(InputError, match="holds 2024-03, not 2022-01"):
        profile(home, write(home, "a.csv", PLAIN, *ROWS), month="2022-01")


def test_a_cpf_given_as_the_id_is_stored_only_as_a_hash_of_this_home(home, tmp_path):
    def ids(home, *cpfs):
        rows = (f"2024-03,{cpf},clerk,10.00,1.00" for cpf in cpfs)
        return extract(home, write(home, "pay.csv", PLAIN, *rows)).rows("payslip_id, person_id, person_key")

    hashed = ids(home, "529.982.247-25", "012.345.678-90")
    assert hashed == ids(home, "52998224725", "1234567890")
    assert all(len(text) == 16 for row in hashed for text in row)
    assert set(hashed).isdisjoint(ids(Home.open(tmp_path / "other").create(), "52998224725", "1234567890"))


def test_masked_cpfs_do_not_join_different_people(home):
    rows = (f"{row},***.982.247-**" for row in ROWS)
    assert extract(home, write(home, "pay.csv", f"{PLAIN},cpf", *rows)).rows("person_key") == [
        ("001",),
        ("002",),
    ]


def test_each_sheet_of_a_workbook_is_read_or_named(home, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "pay.xlsx") as book:
        for name, row in (("a", ["2024-03", "001", "clerk", 1000.1, 100.01]), ("b", ROWS[1].split(","))):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, PLAIN.split(","))
            sheet.write_row(1, 0, row)
        book.add_worksheet("notes").write(0, 0, "Checked")
    month = extract(home, tmp_path / "pay.xlsx")
    assert month.totals == TOTALS
    assert 'sheet "notes"' in month.notes


@in_one_home
@given(
    cents=st.lists(st.tuples(st.integers(1, 10**9), st.integers(1, 10**7)), min_size=1, max_size=6),
    category=st.sampled_from(["Técnico; nível 1", 'o "chefe", adjunto', "AÇÃO|SOCIAL"]),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    money=st.sampled_from(["{:.2f}", "{:,.2f}", "R$ {:,.2f}"]),
    marks=st.sampled_from([",.", ".,"]),
    month=st.sampled_from(["2024-03", "03/2024", "mar/24", "202403"]),
    extras=st.booleans(),
)
def test_a_payroll_reads_back_equal_in_any_dialect(
    home, tmp_path, cents, category, separator, encoding, money, marks, month, extras
):
    amounts = [[Decimal(each).scaleb(-2) for each in pair] for pair in cents]
    rows = [
        [
            month,
            f"{number:03d}",
            category,
            *(money.format(each).translate(str.maketrans(",.", marks)) for each in pair),
        ]
        for number, pair in enumerate(amounts)
    ]
    table = [PLAIN.split(","), *rows]
    if extras:
        table = [["Folha de pagamento"], [], [f" {name.upper()} " for name in table[0]], *rows, ["Fonte: RH"]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(table)
    content = text.getvalue().encode(encoding)
    (tmp_path / "pay").write_bytes(gzip.compress(content) if extras else content)
    assert extract(home, tmp_path / "pay").rows("month, person_id, category, gross, deductions") == [
        ("2024-03", f"{number:03d}", category, *map(str, pair)) for number, pair in enumerate(amounts)
    ]


@in_one_home
@given(st.sampled_from([(PLAIN, *ROWS), (BY_ITEM, *ITEMS)]), st.integers(0, 150), st.binary(max_size=4))
def test_a_damaged_table_gives_a_clear_error_or_accounts_for_every_line(home, tmp_path, lines, at, noise):
    content = "\n".join(lines).encode()
    (tmp_path / "pay.csv").write_bytes(content[:at] + noise + content[at + 5 :])
    try:
        month = extract(home, tmp_path / "pay.csv")
    except InputError as error:
        message = str(error)
    else:
        assert month.rows("lines_read - lines_loaded - lines_skipped", "payroll_files") == [(0,)]
        return
    assert message.startswith("pay.csv")
