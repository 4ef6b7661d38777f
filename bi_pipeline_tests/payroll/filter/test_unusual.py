from bi_pipeline.payroll.audit.facts import SUMS
from bi_pipeline.payroll.filter.measures import MEASURES
from bi_pipeline.payroll.filter.wording import MEASURE_LABELS
from bi_pipeline_tests.payroll.filter.payrolls import drop, lean_home, table

BASE = [("basic_pay", "income", 5000), ("irrf", "deduction", 500)]


def drop_items(home, month, people):
    lines = [
        f"{month},{person:05d},{category},{rubric},{kind},{amount}.00\n"
        for person, (category, items) in enumerate(people)
        for rubric, kind, amount in items
    ]
    path = home.inbox("payroll") / f"{month}.csv"
    path.write_text("month,person_id,category,rubric,kind,amount\n" + "".join(lines), encoding="utf-8")


def reasons(root, language):
    """The first sentence about each listed person."""
    home = lean_home(root, "gross > 80000", f'language = "{language}"')
    hazards = [(f"{kind}_allowance", "income", 100) for kind in ("unhealthy", "danger")]
    ordinary = [("clerks", [*BASE, hazards[person % 2]]) for person in range(400)]
    odd = [
        ("clerks", [*BASE, *hazards]),
        ("clerks", [*BASE, hazards[0], ("alimony", "deduction", 90)]),
        ("director", [*BASE, hazards[0]]),
        ("clerks", [("basic_pay", "income", 90_000)]),
    ]
    drop_items(home, "2024-01", odd + ordinary)
    listed = table(home, "2024-01", "unusual_payslips").set_index("person_id").reason
    return listed.str.split(r"(?<=\.) ").str[0].to_dict()


def test_odd_payslips_with_no_finding_are_listed_with_their_numbers(tmp_path):
    assert reasons(tmp_path, "en") == {
        "00000": "Items that seldom go together: allowance for unhealthy work and allowance for dangerous "
        "work, on 1 of the month's 404 payslips.",
        "00001": "Alimony: R$ 90.00, against a median of R$ 0.00 in the 404 comparable payslips of the "
        "whole payroll (none is higher).",
        "00002": "No other payslip has its category, type and status.",
    }


def test_reasons_follow_the_homes_language(tmp_path):
    assert reasons(tmp_path, "pt-BR")["00001"] == (
        "Pensão alimentícia: R$ 90,00, ante a mediana de R$ 0,00 nos 404 contracheques comparáveis de "
        "toda a folha (nenhum é maior)."
    )


def test_pay_that_is_ordinary_for_the_category_but_new_for_the_person_is_unusual(tmp_path):
    home = lean_home(tmp_path)
    staff = [("clerks", pay, pay / 5) for pay in (3000, 6000) * 200]
    drop(home, "2024-01", staff)
    drop(home, "2024-02", [staff[1], *staff[1:]])
    assert table(home, "2024-01", "unusual_payslips").empty
    [row] = table(home, "2024-02", "unusual_payslips").itertuples()
    assert (row.person_id, row.place, row.signal) == ("00000", 1, "pay_change")
    assert row.reason.startswith("Change in recurring pay since last month: R$ 3,000.00, against")


def test_an_amount_that_few_are_paid_is_compared_with_those_who_get_it(tmp_path):
    home = lean_home(tmp_path)
    meals = [[("meal", "income", 10)]] + [[("meal", "income", 1000)]] * 399 + [[]] * 500
    drop_items(home, "2024-01", [("clerks", BASE + meal) for meal in meals])
    assert table(home, "2024-01", "unusual_payslips").reason.tolist() == [
        "Meal allowance: R$ 10.00, against a median of R$ 1,000.00 in the 400 comparable payslips where it "
        "is not zero (none is lower)."
    ]


def test_every_measure_and_every_sum_has_a_label():
    assert {measure.name for measure in MEASURES} | SUMS.keys() <= MEASURE_LABELS.keys()
