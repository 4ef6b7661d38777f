"""Each scenario gives an agency's months, and the expected amount of each person who should be flagged."""

import random

import pytest

from bi_pipeline.payroll.pay_rules import learning
from bi_pipeline_tests.payroll.pay_rules.payrolls import STEPS, Audited, copy, graded, individual

SCENARIOS = {}


def scenario(function):
    SCENARIOS[function.__name__] = function()
    return function


@scenario
def a_first_month_of_200_unnamed_payslips_shows_its_scale():
    people = [each | {"person_id": ""} for each in graded()]
    people[3]["basic"] = 9480
    people[4]["basic"] = STEPS[1]
    return [people], {3: 8920, 4: STEPS[0]}


@scenario
def a_difference_counts_from_two_and_a_half_percent():
    people = graded()
    people[3]["basic"], people[7]["basic"] = 8920 + 223.00, 8920 + 222.99
    return [people], {3: 8920}


@scenario
def a_slipped_digit_counts_in_either_direction_and_at_any_size():
    people = graded()
    people[1]["basic"], people[2]["basic"], people[3]["basic"] = 44801.00, 6051.77, 8290.00
    people[6]["basic"] = 615.77
    return [people], {1: STEPS[1], 2: STEPS[2], 3: STEPS[3], 6: STEPS[2]}


@scenario
def an_error_repeated_every_month_is_no_excuse_under_a_scale():
    people = graded()
    people[3]["basic"] = 9480
    return [people] * 4, {3: 8920}


@scenario
def twenty_with_one_error_do_not_teach_a_rule():
    people = graded(600)
    for number in range(3, 83, 4):
        people[number]["basic"] = 9480
    return [people] * 2, dict.fromkeys(range(3, 83, 4), 8920)


@scenario
def part_months_arrears_and_reversals_are_allowed_for():
    before, people = graded(), graded(201)
    people[0]["basic"] *= 17 / 30
    people[1]["basic"] += (STEPS[2] - STEPS[1]) * 11 / 31
    people[2]["basic"] = [(STEPS[2], None), (1234.56, "2025-06")]
    people[3]["basic"] = [(9480, None), (-100, None)]
    people[4] |= {"grade": "C-2", "basic": STEPS[1] + 2 * (STEPS[1] - STEPS[0])}
    people[5] |= {"payslip_type": "supplementary", "basic": 7777}
    people[200]["basic"] *= 1 + 7 / 31
    return [before, people], {}


@scenario
def undivided_pay_may_hold_the_holiday_third():
    people = [{"post": each["grade"], "pay": each["basic"]} for each in graded()]
    now = copy(people)
    now[0]["pay"] *= 4 / 3
    now[1]["pay"] *= 1.27
    return [people, now], {1: STEPS[1]}


@scenario
def a_rate_is_one_of_a_few_percentages():
    people = [each | {"hazard": each["basic"] * (0.1, 0.2)[n % 2]} for n, each in enumerate(individual())]
    people[0]["hazard"] = 390
    return [people] * 3, {0: 300}


@scenario
def a_few_with_one_wrong_rate_do_not_teach_it():
    people = [
        each | {"hazard": each["basic"] * (0.1 if n >= 6 else 0.14)} for n, each in enumerate(individual())
    ]
    return [people], {n: people[n]["basic"] / 10 for n in range(6)}


@scenario
def a_seniority_allowance_may_be_any_whole_percentage():
    people = [
        each | {"seniority": each["basic"] * (1 + n % 30) / 100} for n, each in enumerate(individual(60))
    ]
    people[0]["seniority"] = 3000 * 0.104
    return [people], {0: 300}


@scenario
def a_rate_may_be_of_a_sum_and_have_a_cap():
    people = [each | {"bonus": 100 + n * n % 997} for n, each in enumerate(individual())]
    for each in people:
        each["hazard"] = min(0.11 * (each["basic"] + each["bonus"]), 1500)
    people[0]["hazard"], people[199]["hazard"] = 400, 1700
    return [people], {0: 341, 199: 1500}


@scenario
def the_abono_equals_the_contribution():
    people = [each | {"pss": 400 + n * n % 991} for n, each in enumerate(individual())]
    for each in people[:40]:
        each["abono"] = each["pss"]
    people[0]["abono"] = 470
    return [people], {0: 400}


@scenario
def a_wrong_base_is_one_departure_not_two():
    people = [each | {"hazard": each["basic"] / 10} for each in individual()]
    now = copy(people)
    now[0]["basic"] = 3510
    return [people, now], {0: 3000}


@scenario
def an_amount_is_the_persons_last_one():
    now = individual()
    now[0]["basic"] = 3333.33
    now[1] |= {"basic": 3777.77, "post": "Analista"}
    now[2]["basic"] = now[30]["basic"]
    return [individual(), individual(), now], {0: 3000}


@scenario
def an_error_that_fills_most_of_a_small_cell_is_not_its_scale():
    before = graded(600) + [{"post": "Técnico", "grade": "D-1", "basic": 9900} for _ in range(30)]
    now = copy(before)
    for each in now[600:620]:
        each["basic"] = 11_345.67
    return [before, now], dict.fromkeys(range(600, 620), 9900)


@scenario
def a_whole_month_may_follow_part_of_one():
    before = individual()
    before[1]["basic"] *= 13 / 31
    return [before, individual()], {}


@scenario
def a_general_raise_is_allowed_once():
    now = copy(individual(), basic=1.05)
    now[0]["basic"] *= 1.05
    return [individual(), now], {0: 3150}


@scenario
def last_months_raise_is_not_allowed_again():
    raised, now = copy(individual(), basic=1.05), copy(individual(), basic=1.05)
    now[0]["basic"] *= 1.05
    return [individual(), raised, now], {0: 3150}


@scenario
def a_yearly_step_is_allowed_for():
    people = [each | {"seniority": 200 + 3.11 * n} for n, each in enumerate(individual())]
    now = copy(people)
    now[0]["seniority"] += 30
    now[1]["seniority"] += 45
    return [people, now], {1: 203.11}


@scenario
def the_unnamed_are_compared_with_last_months_amounts():
    people = [each | {"person_id": "", "grade": str(n // 5)} for n, each in enumerate(individual())]
    now = copy(people)
    now[4]["basic"] = 3500.55
    return [people, now], {4: people[4]["basic"]}


@scenario
def a_rubric_is_not_for_everyone():
    people = [
        each | ({"meal": 1000} if n >= 50 else {"status": "retired"}) for n, each in enumerate(graded())
    ]
    people[0]["meal"] = 1000
    return [people], {0: 0}


@scenario
def a_one_off_is_not_paid_month_after_month():
    months = [graded() for _ in range(3)]
    for index, people in enumerate(months):
        for each in [people[0], *people[1 + 20 * index : 21 + 20 * index]]:
            each["birth"] = 718.58
    return months, {0: 0}


@scenario
def what_follows_no_rule_raises_nothing():
    draw = random.Random(0).uniform
    months = [
        [each | {"overtime": draw(50, 900), "pay": draw(50, 900)} for each in graded()] for _ in range(3)
    ]
    return months, {}


@scenario
def a_handful_of_payslips_make_no_rule():
    people = graded(4) + graded(3)
    people[0]["basic"] = 9999
    return [people] * 2, {}


@pytest.fixture(scope="module")
def audited():
    return Audited({name: months for name, (months, _) in SCENARIOS.items()})


@pytest.mark.parametrize("name", SCENARIOS)
def test_departures(audited, name):
    found = {number: row["expected"] for number, row in audited.departures[name].items()}
    assert found == pytest.approx(SCENARIOS[name][1], abs=0.011)


def test_a_departure_gives_a_reason_that_can_be_checked(audited):
    departure = audited.departures["an_error_repeated_every_month_is_no_excuse_under_a_scale"][3]
    assert (
        departure["reason"]
        == "Basic pay (basic) is R$ 9,480.00; 49 other payslips (grade C-4) have R$ 8,920.00."
    )
    assert departure["amount_at_stake"] == 560
    assert 0.99 < departure["confidence"] < 1


def test_rules_are_put_in_words_with_their_figures(audited):
    rules = {rule["description"]: rule for each in audited.rules.values() for rule in each}
    capped = rules[
        "Allowance for unhealthy work (hazard) is 11% of basic pay (basic) + bonuses (bonus), "
        "or the cap of R$ 1,500.00."
    ]
    assert (capped["payslips"], capped["held"], capped["departures"]) == (200, 198, 2)
    assert rules["Overtime (overtime) follows no rule that the payroll shows."]["explained"] == 0
    assert "Basic pay (basic) is the person's last one, after a general raise of 5%." in rules
    assert "Meal allowance (meal) is not paid in these groups: retirees." in rules


def test_each_item_is_explained_once(audited):
    rules = audited.rules["an_error_repeated_every_month_is_no_excuse_under_a_scale"]
    assert {rule["kind"] for rule in rules} == {"scale", "own_amount"}
    assert sum(rule["explained"] for rule in rules) == pytest.approx(50 * sum(STEPS) - 8920 + 9480)


def test_a_general_raise_leaves_what_a_dismissal_rests_on_unchanged():
    people = graded()
    people[3]["basic"] = 9480
    audited = Audited({"before": [people], "after": [people, copy(people, basic=1.0462)]})
    assert audited.departures["before"][3]["facts"] == audited.departures["after"][3]["facts"]


def test_batches_of_agencies_give_the_same_result(audited, monkeypatch):
    monkeypatch.setattr(learning, "BATCH_PAYSLIPS", 2500)
    batched = Audited({name: months for name, (months, _) in SCENARIOS.items()})
    assert batched.tables == audited.tables


def test_a_month_of_supplementary_payslips_has_no_rules():
    audited = Audited({"agency": [[each | {"payslip_type": "supplementary"} for each in graded(20)]]})
    assert not audited.rules
