"""Ordinary mistakes in the inbox must cost no published month."""

import shutil
import zipfile

import pytest

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.polling import SensorCursor, months_to_run, poll
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import FEW_TRAILS, write_payroll, write_revenue
from bi_pipeline_tests.support import DirectPipeline, configure, invoke, query, run, states

COUNTS = "SELECT month, count(*) FROM payslips GROUP BY month ORDER BY month"
CURRENT = ("current", "")


@pytest.fixture(scope="module")
def two_months(tmp_path_factory):
    home = configure(Home.open(tmp_path_factory.mktemp("two-months")).create(), FEW_TRAILS)
    for month in ("2024-01", "2024-02"):
        write_payroll(home.inbox("payroll"), month)
    run(home, "payroll", "2024-01", "2024-02")
    return home


@pytest.fixture
def ran(two_months, tmp_path):
    return Home.open(shutil.copytree(two_months.root, tmp_path / "ran"))


def cut(path, payslips):
    path.write_text("".join(path.read_text().splitlines(keepends=True)[: payslips + 1]))
    return path


def manifest(home, month):
    return (home.root / "warehouse" / "payroll" / month / "manifest.json").read_text()


def test_letters_and_pictures_are_listed_and_ignored(ran):
    inbox = ran.inbox("payroll")
    (inbox / "oficio-2024-01.pdf").write_bytes(b"%PDF-1.7")
    (inbox / "aviso-2024-01.txt").write_text("Segue a folha de janeiro, conforme o ofício 12/2024.")
    with zipfile.ZipFile(inbox / "anexos-2024-01.zip", "w") as archive:
        archive.writestr("scan.jpg", "?")
    result = invoke(ran, "run")
    assert result.exit_code == 0
    assert "2024-01 to 2024-02: up to date" in result.stderr
    assert all(
        name in result.stderr for name in ("oficio-2024-01.pdf", "aviso-2024-01.txt", "anexos-2024-01")
    )


@pytest.mark.parametrize("content", ["<html><body>403 Forbidden here</body></html>", "a b;c d;e\n1;x;y\n"])
def test_a_bad_export_is_not_taken_for_a_letter(ran, content):
    (ran.inbox("payroll") / "folha-2024-01.txt").write_text(content)
    assert [file.name for file in DirectPipeline(ran, "payroll").plan.inbox.refused] == ["folha-2024-01.txt"]


@pytest.mark.parametrize("spoil", [lambda text: "\0\1\2", lambda text: text.replace("5074.00", "5O74.OO")])
def test_a_published_month_is_not_replaced_by_one_without_its_history(ran, spoil):
    january, before = ran.inbox("payroll") / "payroll-2024-01.csv", manifest(ran, "2024-02")
    january.write_text(spoil(january.read_text()))
    with pytest.raises(InputError):
        run(ran, "payroll", "2024-01")
    state, detail = states(ran)["2024-02"]
    assert (state, "looks back at 2024-01" in detail) == ("waiting", True)
    assert "payroll 2024-02 waits" in invoke(ran, "run", "2024-02", "--force").stderr
    with pytest.raises(UserError, match="2024-02 is not published again"):
        run(ran, "payroll", "2024-02")
    assert manifest(ran, "2024-02") == before


def test_a_new_month_goes_ahead_without_an_unreadable_one_and_says_so(ran):
    february = ran.inbox("payroll") / "payroll-2024-02.csv"
    february.write_text(february.read_text().replace("5074.00", "5O74.OO"))
    for top_pay in (90_000, 91_000):  # It has no history to lose, so it can be corrected too.
        write_payroll(ran.inbox("payroll"), "2024-03", top_pay=top_pay)
        run(ran, "payroll", "2024-03")
    assert states(ran)["2024-03"] == (
        "current",
        "It was run without 2024-02, whose input is unreadable or held.",
    )
    write_payroll(ran.inbox("payroll"), "2024-02")
    assert states(ran)["2024-03"][0] == "changed"


def test_a_file_cut_short_is_held_until_someone_accepts_it(ran):
    path = cut(ran.inbox("payroll") / "payroll-2024-02.csv", 19)
    result = invoke(ran, "run")
    assert result.exit_code == 1
    assert "is held: it would leave 2024-02 with 19 of its 30 published payslips" in result.stderr
    assert states(ran)["2024-02"][0] == "held"
    assert query(ran, COUNTS) == [("2024-01", 30), ("2024-02", 30)]

    cursor = poll(ran, "payroll", SensorCursor(), 0).cursor
    _, cursor = months_to_run(DirectPipeline(ran, "payroll"), cursor)
    assert "is now accepted" in invoke(ran, "add", "payroll", path).stderr
    cursor = poll(ran, "payroll", cursor, 100).cursor
    assert months_to_run(DirectPipeline(ran, "payroll"), cursor)[0] == [Month(2024, 2)]
    run(ran, "payroll", "2024-02")
    assert query(ran, COUNTS) == [("2024-01", 30), ("2024-02", 19)]


def test_a_file_that_removes_exactly_a_third_is_not_held(ran):
    cut(ran.inbox("payroll") / "payroll-2024-02.csv", 20)
    assert states(ran)["2024-02"][0] == "changed"


def test_copying_the_whole_file_again_ends_the_hold(ran):
    cut(ran.inbox("payroll") / "payroll-2024-01.csv", 5)
    assert [states(ran)[month][0] for month in ("2024-01", "2024-02")] == ["held", "waiting"]
    write_payroll(ran.inbox("payroll"), "2024-01")
    assert [states(ran)[month] for month in ("2024-01", "2024-02")] == [CURRENT, CURRENT]


def test_add_warns_of_a_file_that_shrinks_a_month(ran, tmp_path):
    result = invoke(ran, "add", "payroll", cut(write_payroll(tmp_path, "2024-02"), 10))
    assert "Warning: it would leave 2024-02 with 10 of its 30 published payslips" in result.stderr
    assert (result.exit_code, states(ran)["2024-02"][0]) == (0, "changed")


def test_a_month_decades_away_is_refused_whether_it_is_added_or_dropped(home, tmp_path):
    for branch, path in [
        ("payroll", write_payroll(tmp_path, "2062-01")),
        ("revenue", write_revenue(tmp_path, "2061-01", "2062-01")),
    ]:
        result = invoke(home, "add", branch, path)
        assert (result.exit_code, "over a year from now" in result.stderr) == (1, True)
    write_payroll(home.inbox("payroll"), "2062-01")
    assert "holds 2062-01, which is over a year from now" in invoke(home, "status").stderr


def test_months_outside_the_partitions_are_shown_with_the_reason(home, tmp_path):
    next_month = str(Month.of(now(home.settings)) + 1)
    for month, reason in {next_month: "has not begun", "1998-05": 'first_month = "1998-05"'}.items():
        assert reason in invoke(home, "add", "payroll", write_payroll(tmp_path, month)).stderr
        state, detail = states(home)[month]
        assert (state, reason in detail) == ("waiting", True)


def test_one_run_gives_the_named_and_the_anonymous_report(ran):
    home = configure(ran, FEW_TRAILS + '[reports]\nanonymous = "both"')
    run(home, "payroll", "2024-01")
    folder = home.reports / "2024-01"
    for stem, is_named in {"audit": True, "audit-anonymous": False}.items():
        assert ('"9999"' in (folder / f"{stem}.html").read_text()) == is_named
        assert f'href="{stem}.xlsx"' in (folder / f"{stem}.html").read_text()
        with zipfile.ZipFile(folder / f"{stem}.xlsx") as workbook:
            assert any(b">9999<" in workbook.read(name) for name in workbook.namelist()) == is_named
