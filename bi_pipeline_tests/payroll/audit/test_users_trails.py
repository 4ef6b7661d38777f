import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.payroll.audit.catalogue import load_trails
from bi_pipeline.payroll.audit.trail import parse_trail
from bi_pipeline_tests.payroll.audit.homes import add_items, home_with, publish
from bi_pipeline_tests.support import configure, query

HEADER = "-- title: Mine\n-- legal basis: Portaria 1\n-- severity: low\n-- needs: gross\n"
SELECT = "SELECT payslip_id, gross AS amount_at_stake, 'Paid ' || money(gross) AS reason FROM"
FILES = {
    "Diárias altas.sql": f"{HEADER}{SELECT} payslip_facts WHERE gross < 5002; -- the lowest\n",
    "needs_dates.sql": HEADER.replace("gross", "death_date") + f"{SELECT} audited",
    "typo.sql": f"{HEADER}{SELECT} audited\nWHERE gros > 0",
    "no_header.sql": f"{SELECT} audited",
    "no_reason.sql": f"{HEADER}SELECT payslip_id, 1 AS amount_at_stake FROM audited",
    "writes.sql": f"{HEADER}DROP VIEW payslip_facts; {SELECT} audited",
    "bad_cast.sql": f"{HEADER}{SELECT} audited WHERE person_id::INTEGER > 0",
    "above_ceiling.sql": f"{HEADER}{SELECT} audited",
}


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    home = home_with(tmp_path_factory.mktemp("home"), "above_ceiling", "paid_after_death")
    home.trails.mkdir()
    for name, text in FILES.items():
        (home.trails / name).write_text(text, encoding="utf-8")
    people = {f"secret{n}": {"basic_pay": 5_000 + n} for n in range(9)} | {"top": {"basic_pay": 50_000}}
    add_items(home, "2025-03", people)
    return home, publish(home, "2025-03")


def test_a_users_trail_is_a_step_that_runs_beside_the_broken_ones(audited):
    home, results = audited
    assert results["trail_diarias_altas"].metadata["status"] == "ran"
    assert query(home, "SELECT trail, amount_at_stake::INT FROM findings ORDER BY ALL") == [
        ("above_ceiling", 3_634),
        ("diarias_altas", 5_000),
        ("diarias_altas", 5_001),
    ]
    assert results["findings"].metadata["headline"] == "3 findings"


@pytest.mark.parametrize(
    ("trail", "message"),
    [
        ("typo", 'trails/typo.sql: line 6: Binder Error: Referenced column "gros"'),
        ("no_header", 'trails/no_header.sql: the header lacks "title"'),
        ("no_reason", "its result lacks reason"),
        ("writes", "one SELECT statement and nothing else"),
        ("bad_cast", "failed while running (Conversion error)"),
        ("above_ceiling_again", 'the name "above_ceiling" is taken'),
    ],
)
def test_a_broken_trail_is_named_with_its_fault_and_no_cell(audited, trail, message):
    home, results = audited
    [(status, findings, detail)] = query(
        home, f"SELECT status, findings, detail FROM trail_runs WHERE trail = '{trail}'"
    )
    assert (status, findings) == ("broken", None)
    assert message in detail
    assert "secret" not in detail
    assert not results[f"trail_{trail}"].checks[0].passed


@pytest.mark.parametrize("trail", ["paid_after_death", "needs_dates"])
def test_a_trail_whose_fields_the_source_lacks_is_not_applicable_and_shows_no_count(audited, trail):
    home, results = audited
    assert query(home, f"SELECT status, findings, detail FROM trail_runs WHERE trail = '{trail}'") == [
        ("not_applicable", None, "The source does not show: death_date.")
    ]
    assert "findings" not in results[f"trail_{trail}"].metadata


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-- severty: low", 'line 5: there is no header "severty". Did you mean "severity"?'),
        ("-- title: Again", '"title" is given twice'),
        ("-- law: teto", 'there is no law table "teto"'),
        ("-- looks back: 25", "up to 24"),
        ("-- confirmed: maybe", '"confirmed" cannot be "maybe"'),
    ],
)
def test_a_fault_in_a_header_says_how_to_mend_it(line, message):
    with pytest.raises(UserError, match=message):
        parse_trail("mine", HEADER + line)


def test_a_trail_saved_in_windows_1252_is_read(home):
    home.trails.mkdir()
    (home.trails / "mine.sql").write_text(
        HEADER.replace("Mine", "Diárias"), encoding="cp1252", newline="\r\n"
    )
    assert load_trails(home)[-1].title == "Diárias"


def test_disabling_an_unknown_trail_suggests_a_known_one(home):
    with pytest.raises(UserError, match='Did you mean "net_mismatch"'):
        load_trails(configure(home, '[audit]\ndisabled = ["net_mismatc"]'))
