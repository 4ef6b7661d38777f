"""The trails that join a registry, and those on a person's posts and CPF, in March 2025."""

from bi_pipeline.payroll.law import load_law
from bi_pipeline_tests.payroll.audit.payrolls import TRAILS, audit
from bi_pipeline_tests.payroll.trails.expectations import (
    NO_STATUS,
    SUPPLEMENTARY,
    assert_findings,
    flagged,
    spared,
    why_not,
)

PAID = {"basic_pay": 5_000}
SETTLEMENT = {"back_pay": 10, "occasional": 20, "holiday": 40, "thirteenth": 80, "indemnity": 160}
ENTRY = {"subject": "person", "match": "cpf", "agrees": True, "file": "list.csv", "line": 7}


def listed(registry, *entries):
    return {"registry_matches": [ENTRY | {"registry": registry} | entry for entry in entries]}


def test_pay_to_the_listed_dead_is_flagged_with_the_strength_of_the_match():
    def dead(**entry):
        return PAID | listed("deaths", {"start_date": "2025-02-28", **entry})

    twice = listed("deaths", *({"start_date": "2020-01-01", "match": m} for m in ("name_and_birth", "cpf")))
    assert_findings(
        "listed_as_dead",
        flagged(
            5_000,
            dead() | SETTLEMENT,
            reason="February 2025, according to list.csv. Matched by the whole",
        ),
        flagged(
            5_000, dead(match="mask_and_name") | {"status": "pensioner"}, reason="masked CPF and the name"
        ),
        flagged(5_000, dead(agrees=None), reason="no name or date of birth to confirm it"),
        flagged(5_000, PAID | twice, reason="whole CPF"),
        flagged(0.01, dead() | {"basic_pay": 0.01, "death_date": "2025-03-01"}),
        spared(dead(start_date="2025-03-01")),
        spared(dead(agrees=False)),
        spared(dead(subject="deceased")),
        spared(dead(registry="jobs")),
        spared(dead() | SETTLEMENT | {"basic_pay": 0}),
        spared(dead() | {"death_date": "2025-02-28"}),
        spared(dead() | {"payment": "suspended"}),
    )


def test_the_expelled_are_flagged_with_the_ground():
    def expelled(sanction="Demissão", ground="Improbidade", **entry):
        details = f"{{sanction={sanction}, ground={ground}}}"
        return PAID | listed("expulsions", {"start_date": "2025-02-28", "details": details, **entry})

    returned = {"entry_date": "2025-03-01"}
    assert_findings(
        "barred_from_post",
        flagged(
            5_000, expelled() | returned | SETTLEMENT, reason="Ground: Improbidade. Matched by the whole CPF."
        ),
        flagged(5_000, expelled(ground="Abandono de cargo") | {"entry_date": "2025-02-28"}),
        flagged(5_000, expelled(ground="Abandono e improbidade") | returned),
        flagged(5_000, expelled("Cassação de aposentadoria") | {"status": "retired"}),
        flagged(0.01, expelled(ground="Abandono", end_date="2025-03-01") | {"basic_pay": 0.01}),
        spared(expelled(ground="Abandono de cargo") | returned),
        spared(expelled() | {"status": "retired"}),
        spared(expelled("Cassação de aposentadoria") | {"status": "pensioner"}),
        spared(expelled("Advertência")),
        flagged(5_000, expelled(ground="Desídia") | returned | NO_STATUS),
        spared(expelled() | SETTLEMENT | {"basic_pay": 0}),
        *(spared(expelled(**entry)) for entry in ({"start_date": "2025-03-01"}, {"end_date": "2025-02-28"})),
        *(
            spared(expelled(**entry))
            for entry in ({"agrees": False}, {"subject": "deceased"}, {"registry": "jobs"})
        ),
    )


def test_exclusive_dedication_bars_an_outside_job():
    def employed(**entry):
        return PAID | {"exclusive_dedication": True} | listed("jobs", entry)

    assert_findings(
        "exclusive_dedication",
        flagged(
            5_000, employed(end_date="2025-03-31"), reason="outside job or firm. Matched by the whole CPF."
        ),
        flagged(2_500, employed() | {"posts": 2}, reason="holds 2 active posts"),
        *(spared(employed(**entry)) for entry in ({"end_date": "2025-03-30"}, {"agrees": False})),
        *(spared(employed(**entry)) for entry in ({"registry": "other"}, {"subject": "deceased"})),
        *(spared(employed() | own) for own in ({"exclusive_dedication": False}, {"status": "retired"})),
        *(spared(employed() | own) for own in (SUPPLEMENTARY, {"basic_pay": 0})),
    )


def test_a_watched_rubric_is_forbidden_paired_or_frozen():
    def watched(rule, amount, **row):
        return PAID | {"watched_items": [{"rule": rule, "rubric": "16171", "amount": amount, **row}]}

    assert_findings(
        "watched_rubric",
        flagged(0.01, watched("forbidden", 0.01, basis="Acórdão 1"), reason="is forbidden. (Acórdão 1)"),
        spared(watched("forbidden", -5)),
        flagged(30, watched("paired", 50, other_rubric="593", other_amount=30), reason="and 593 (R$ 30.00)"),
        spared(watched("paired", 50, other_rubric="593")),
        flagged(0.01, watched("frozen", 50.01, earlier_amount=50), reason="rose from R$ 50.00"),
        spared(watched("frozen", 50, earlier_amount=50)),
        spared(watched("frozen", 50)),
    )


def test_two_posts_need_a_teacher_or_two_health_posts():
    def holding(first, second, **facts):
        return PAID | {"post": first, **facts}, {"post": second, "basic_pay": 9_000}

    assert_findings(
        "unlawful_pair_of_posts",
        flagged(5_000, *holding("Motorista", "Contador"), reason="as Contador and as Motorista"),
        flagged(5_000, *holding("Motorista", "Médico", status="retired", posts=0)),
        flagged(5_000, *holding("Motorista", "Contador", bond="temporary")),
        flagged(2_500, PAID | {"post": "Motorista", "second_post": "Contador", "posts": 2}),
        spared(PAID | {"post": "Motorista", "second_post": "Professor", "posts": 2}),
        *(
            spared(*holding(post, "Enfermeira"))
            for post in ("Professora", "MÉDICO", "Vereador", "701200", None)
        ),
        *(
            spared(*holding("Motorista", "Contador", bond=bond))
            for bond in ("elected", "commissioned", "seconded", "military", "intern")
        ),
        spared(*holding("Motorista", "Contador", status="retired", bond="temporary")),
        spared(*holding("Motorista", "Contador", status="pensioner")),
        spared(*holding("Motorista", "Contador", posts=2)),
        spared(*holding("Motorista", "Contador", posts=0)),
    )


def test_retirements_count_as_posts():
    first, second, third = (PAID | {"post": post, "status": "retired", "posts": 0} for post in "abc")
    assert_findings(
        "too_many_posts",
        flagged(100, first | {"basic_pay": 100}, second, third),
        flagged(100, first | {"basic_pay": 200, "benefits": 2}, PAID),
        spared(first | {"benefits": 0}, second, third),
        spared(first | {"status": "unknown"}, second, third),
        spared(first | {"status": "active", "posts": 1, "bond": "seconded"}, second, third),
    )


def test_the_preschool_allowance_is_paid_on_one_post():
    first, second = (PAID | {"post": post, "childcare": 484.90} for post in "ab")
    assert_findings(
        "childcare_twice",
        flagged(0.01, first | {"childcare": 0.01}, second, reason="on 2 posts, R$ 484.91"),
        spared(first | {"childcare": [484.90, 484.90]}, second | {"childcare": 0}),
    )


def test_a_cpf_is_irregular_if_it_is_wrong_or_names_two_people():
    one = PAID | {"cpf_valid": True, "link_key": "one", "birth_date": "1980-01-01"}
    other = {"cpf_valid": True, "basic_pay": 0.01, "link_key": "other", "birth_date": "1990-01-01"}
    assert_findings(
        "irregular_cpf",
        flagged(0.01, {"basic_pay": 0.01, "cpf_valid": False}, reason="check digits"),
        spared({"cpf_valid": False}),
        spared(PAID),
        flagged(0.01, other, one, reason="someone else"),
        flagged(0.01, other | {"birth_date": None}, one | {"birth_date": None}),
        spared(other | {"birth_date": "1980-01-01"}, one),
        spared(other | {"link_key": "one"}, one),
        spared(other | {"basic_pay": 0}, one),
        spared(other | {"cpf_valid": None}, one | {"cpf_valid": None}),
        spared(PAID | {"cpf_valid": True}, PAID | {"cpf_valid": True}),
    )


def test_cpfs_that_are_mostly_wrong_were_made_up():
    assert (
        why_not("irregular_cpf", *[PAID | {"cpf_valid": False}] * 10)
        == "The source does not show: cpf_valid."
    )


def test_a_trail_says_which_registry_it_lacks():
    assert why_not("listed_as_dead", PAID) == "No registry was added for the month: deaths."


def test_a_federal_rule_is_not_applied_to_a_town():
    assert why_not("childcare_twice", PAID, law=load_law(body="town")) == "Its law binds only federal bodies."


def test_one_person_is_linked_across_sources_by_the_masked_cpf_and_the_name():
    def held(key, post, **facts):
        return {"person_key": key, "link_key": "same", "post": post, "basic_pay": 900, **facts}

    whole, masked = held("cpf", "a", cpf_valid=True), held("portal id", "b", posts=2, basic_pay=5_000)
    [hit], _ = audit(TRAILS["too_many_posts"], whole, masked)
    assert hit.payslip == 0
    assert audit("too_many_posts", whole, masked | {"cpf_valid": True})[0] == []
