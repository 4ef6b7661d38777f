from decimal import Decimal

import pytest
import xlsxwriter

from bi_pipeline.payroll.cases.parsing import parse_amount
from bi_pipeline.payroll.cases.words import DECISIONS, HEADERS, SHEET


def workbook(folder, rows, language="en"):
    """A summary, then the rows split over two sheets. A row is an id, a decision, an amount and a note."""
    with xlsxwriter.Workbook(folder / "audit.xlsx") as book:
        book.add_worksheet("Summary").write_row(0, 0, ["finding_id", "Reason"])
        for number, part in enumerate((rows[:1], rows[1:]), start=1):
            sheet = book.add_worksheet(f"{SHEET[language]} {number}")
            sheet.write(0, 0, "A title")
            header = [HEADERS[language][name] for name in ("finding_id", "decision", "amount", "note")]
            for line, row in enumerate([header, *part], start=1):
                sheet.write_row(line, 1, row)
    return folder / "audit.xlsx"


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_a_filled_workbook_is_imported_in_either_language(auditor, tmp_path, language):
    words = DECISIONS[language]
    rows = [
        [auditor.findings["ana", 5], words["repay"].upper(), 812.35, "Ofício nº 7"],
        [auditor.findings["bia", 5], words["dismissed"], None, 12.5],
        [auditor.findings["caio", 3], None, None, "Asked for the papers"],
        [auditor.findings["ana", 4], None, None, None],
    ]
    cases = auditor("import", workbook(tmp_path, rows, language))
    assert [(case["status"], case["owed"], case["note"]) for case in cases] == [
        ("repay", "812.35", "Ofício nº 7"),
        ("open", "0.00", "Asked for the papers"),
        ("dismissed", "0.00", "12.5"),
    ]


def test_importing_a_workbook_again_neither_repeats_nor_undoes_anything(auditor, tmp_path):
    finding = auditor.findings["ana", 5]
    path = workbook(tmp_path, [[finding, "dismissed"]])
    auditor("import", path)
    auditor("mark", finding, "confirmed")
    assert "Nothing new" in auditor.attempt("import", path).stderr
    assert len(auditor.log()) == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["ID", "talvez"], "must be one of"),
        (["ID", "repay", "a lot"], "not a sum of money"),
        (["ID", "dismissed"], "given twice"),
        (["Maria Silva", "dismissed"], "no finding or case in this home"),
        ([None, "dismissed"], "no finding_id"),
    ],
)
def test_one_faulty_row_is_named_and_stops_the_whole_import(auditor, tmp_path, row, message):
    finding = auditor.findings["ana", 5]
    path = workbook(tmp_path, [[finding, "confirmed"], [finding if cell == "ID" else cell for cell in row]])
    error = auditor.attempt("import", path).stderr
    assert 'audit.xlsx, sheet "Findings 2", row 3: ' in error
    assert message in error
    assert not auditor.log()


def test_a_file_that_is_no_workbook_of_findings_is_refused(auditor, tmp_path):
    (tmp_path / "audit.xlsx").write_text("a,b\n1,2\n")
    assert "is not a workbook with the columns" in auditor.attempt("import", tmp_path / "audit.xlsx").stderr


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("1234.5", "1234.50"),
        ("R$ 1.234,56", "1234.56"),
        ("1,234.56", "1234.56"),
        ("1.234", "1234"),
        ("-7", "-7"),
    ],
)
def test_an_amount_is_read_in_either_convention(text, amount):
    assert parse_amount(text) == Decimal(amount)
