import re
import zipfile

import openpyxl
import pytest
from click.testing import CliRunner

from bi_pipeline.cli import main
from bi_pipeline.flow.decision_inbox import import_new_workbooks
from bi_pipeline.month import Month
from bi_pipeline.reports.audit import report
from bi_pipeline.reports.audit.tables import define_redaction
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline_tests.reports import large_month
from bi_pipeline_tests.reports.reading import column, open_row, records, text
from bi_pipeline_tests.reports.synthetic import AWKWARD
from bi_pipeline_tests.support import DirectPipeline, query, run

MARCH = Month(2024, 3)


def cases(home, *arguments):
    result = CliRunner().invoke(
        main, ["--home", str(home.root), "cases", *map(str, arguments), "--by", "Zélia"]
    )
    assert result.exit_code == 0, result.output


def contents(folder):
    with zipfile.ZipFile(folder / "audit.xlsx") as book:
        return "".join(
            [(folder / "audit.html").read_text(), *(book.read(n).decode() for n in book.namelist())]
        )


def test_the_workbook_has_every_finding_with_numbers_as_numbers_and_text_as_text(audited):
    findings = records(audited.reports / "2024-03" / "audit.xlsx", "Findings")
    stored = query(
        audited, "SELECT finding_id, amount_at_stake::DOUBLE FROM findings WHERE month = '2024-03'"
    )
    assert {(row["finding_id"].value, row["At stake"].value) for row in findings} == set(stored)
    assert {row["Category"].value for row in findings} == {"Analysts", *AWKWARD}
    assert {row[name].data_type for row in findings for name in ("Category", "Person's id")} == {"s"}
    assert {row["Decision"].value for row in findings} == {None}


def test_decisions_typed_into_the_workbook_come_back_as_cases(visit, audited, copy):
    home = copy(audited)
    path = home.reports / "2024-02" / "audit.xlsx"
    findings = {row["Name"].value: row for row in records(path, "Findings")}
    bruno = findings["Bruno Braga"]
    bruno["Decision"].value, bruno["Amount to repay"].value, bruno["Note"].value = (
        "to repay",
        250.5,
        "<b>Called",
    )
    findings["Ana Ávila"]["Assign to"].value, findings["Ana Ávila"]["New due date"].value = (
        "Zélia",
        "1/3/2024",
    )
    cases(home, "mark", findings["Clara Couto"]["finding_id"].value, "dismissed")
    findings["Clara Couto"]["Decision"].value = "confirmed"
    bruno["Note"].parent.parent.save(home.inbox("decisions") / "february.xlsx")
    import_new_workbooks(home)
    cases(home, "repayment", bruno["finding_id"].value, "50.00", "--month", "2024-03")
    run(home, "payroll", MARCH, workers=1)

    page = visit(home.reports / "2024-03" / "audit.html")
    assert "R$ 100.00 of it dismissed" in text(page.locator(".tiles").first)
    assert column(page, "cases", "Person") == ["Bruno Braga", "Ana Ávila"]
    assert column(page, "cases", "Balance") == ["R$ 200.50", "R$ 0.00"]
    assert column(page, "cases", "Trail")[0].endswith("Payment stopped")
    assert column(page, "overdue", "Owner") == ["Zélia"]
    assert re.search(
        r'2 entries recorded. 1 conflict .* Zélia marked F\w+ "dismissed"', text(page.locator("#imports"))
    )
    page.locator("#cases .opener").first.click()
    assert "Recorded note <b>Called Repayments Month R$ Mar 2024 50.00" in text(
        page.locator("#cases .detail")
    )

    # The new workbook has shown that dismissal and that repayment, so what is typed in it is no conflict.
    path = home.reports / "2024-03" / "audit.xlsx"
    [clara] = [row for row in records(path, "Findings") if row["Name"].value == "Clara Couto"]
    clara["Decision"].value = "confirmed"
    book = clara["Decision"].parent.parent
    book["Cases"].cell(2, [cell.value for cell in book["Cases"][1]].index("New repayment") + 1, 200.5)
    book.save(home.inbox("decisions") / "march.xlsx")
    assert [(outcome.recorded, outcome.problems) for outcome in import_new_workbooks(home)] == [(2, [])]


def test_an_anonymous_report_has_the_same_findings_and_no_name_or_id(visit, audited, copy):
    home = copy(audited, after="[reports]\nanonymous = true")
    ids = query(
        home, "SELECT finding_id, case_id FROM findings WHERE month = '2024-03' ORDER BY amount_at_stake"
    )
    cases(home, "mark", ids[-1][0], "repay", "--note", "Spoke to Ana")
    run(home, "payroll", MARCH, workers=1)
    personal = [
        "Ana Ávila",
        "Clara Couto",
        "Davi Dias",
        "Newcomer",
        "880011",
        "880033",
        *(id for id, _ in ids),
    ]
    assert all(word in contents(audited.reports / "2024-03") for word in personal)

    anonymous = contents(home.reports / "2024-03")
    assert [word for word in (*personal, *(id for _, id in ids), "Spoke", "Zélia") if word in anonymous] == []
    page = visit(home.reports / "2024-03" / "audit.html")
    assert len(column(page, "findings", "At stake")) == len(ids)
    assert "… (…) earns a round sum." in text(open_row(page, "findings", "round"))


@pytest.mark.parametrize(
    ("reason", "left"),
    [
        ("ANA (12) got R$ 12.50, as 12.", "… (…) got R$ 12.50, as …."),
        ("Banana pay of 3,12 or 112", "Banana pay of 3,12 or 112"),
    ],
)
def test_only_whole_names_and_ids_are_taken_out_of_a_reason(reason, left):
    db = connect()
    define_redaction(db, anonymous=True)
    assert db.execute("SELECT redact_reason(?, 'Ana', '12', NULL)", [reason]).fetchone() == (left,)


def test_dagster_is_shown_a_chart_and_counts_that_name_nobody(audited):
    previews = run(audited, "payroll", MARCH, step="audit_report").previews
    assert previews["key chart"].startswith("![At stake](data:image/png;base64,iVBOR")
    assert len(previews["key chart"]) < 40_000
    assert previews["top findings"].replace("\\", "").splitlines()[-1] == "| Round pay | 1 | R$ 100.00 |"


def test_a_report_made_again_has_the_same_bytes(audited, copy):
    home = copy(audited)
    again = DirectPipeline(home, "payroll", workers=2).build("audit_report", MARCH, force=True)
    for name in again.files:
        assert (again.folder / name).read_bytes() == (audited.reports / "2024-03" / name).read_bytes()


def test_a_large_month_keeps_its_page_small_and_says_where_the_rest_is(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MAX_PAGE_BYTES", 1_500_000)
    db = connect(threads=1)
    large_month.create_tables(db, MARCH, payslips=2_000, findings=1_500, items=8)
    page_path, workbook = report.write_report(StepContext(MARCH, db, tmp_path), "en", anonymous=False).files
    assert 1_000_000 < page_path.stat().st_size <= 1_500_000
    assert openpyxl.load_workbook(workbook, read_only=True)["Findings"].max_row == 1 + 1_500

    page = visit(page_path)
    assert "R$ 1.12 million is at stake in 1,500 findings" in text(page.locator(".lead"))
    notice = text(page.locator("#findings .notice"))
    assert re.match(r"This page lists [\d,]+ of the 1,500 findings.*audit\.xlsx", notice)
    page.locator("#findings").get_by_role("button", name="Next").click()
    assert column(page, "findings", "At stake")[0] == "R$ 1,479.25"
    page.get_by_label("All trails").select_option(f"Trail {large_month.TRAILS - 1}")
    assert column(page, "findings", "At stake") == ["R$ 2.25", "R$ 1.25", "R$ 0.25"]

    page.get_by_label("All trails").select_option("")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#findings .gist:visible").count() == 60
    assert not page.get_by_label("All trails").is_visible()


def test_a_month_without_findings_says_so(visit, tmp_path):
    db = connect(threads=1)
    large_month.create_tables(db, MARCH, payslips=10, findings=0)
    outcome = report.write_report(StepContext(MARCH, db, tmp_path), "en", anonymous=False)
    assert text(visit(outcome.files[0]).locator(".lead")).startswith("The trails that ran found nothing")
    assert records(outcome.files[1], "Findings") == []
