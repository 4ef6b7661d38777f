from string import Template

import pytest

from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.decision_log import DecisionEntry
from bi_pipeline.payroll.cases.state import (
    NOT_PAYMENT_TRAILS,
    ONE_OFF_TRAILS,
    PayrollHistory,
    compute_case_state,
)
from bi_pipeline.warehouse.database import connect
from bi_pipeline_tests.payroll.audit.payrolls import TRAILS

_TABLES = """
    CREATE TABLE months AS
        FROM (VALUES ('2025-03', 'A', 'findings'), ('2025-04', $agency, $run)) t(month, agency, status);
    CREATE TABLE trail_runs AS SELECT *, $trail AS trail, 'plain' AS source, $learned AS statistical
        FROM months;
    CREATE TABLE payslip_facts AS SELECT *, 'file' AS file FROM months;
    CREATE TABLE payroll_files AS SELECT month, 'file' AS file, 'plain' AS source FROM months;
    CREATE TABLE findings AS
        SELECT month, 'F' || month AS finding_id, 'C' AS case_id, $trail AS trail, 'A' AS agency,
        $person AS person_key, 'facts' AS facts, 100 AS amount_at_stake FROM months WHERE month IN $found
"""


@pytest.mark.parametrize(
    ("differences", "expected"),
    [
        ({}, ("stopped", 100, None)),
        ({"found": "('2025-03', '2025-04')"}, ("still_paid", 100, None)),
        ({"found": "('')"}, (None, None, "2025-03")),
        ({"agency": "'B'"}, (None, None, None)),
        ({"run": "'not_applicable'"}, (None, None, None)),
        ({"person": "NULL"}, (None, None, None)),
        ({"trail": "'unexplained_jump'"}, (None, None, None)),
        ({"learned": "true"}, (None, None, None)),
        ({"trail": "'irrf_missing'"}, ("stopped", None, None)),
    ],
)
def test_a_payment_has_stopped_only_if_a_later_payroll_could_have_shown_it(differences, expected):
    """March's finding is confirmed. By default April has its agency, its trail runs, and it finds nothing."""
    values = {
        "agency": "'A'",
        "run": "'passed'",
        "trail": "'above_ceiling'",
        "person": "'x'",
        "learned": "false",
        "found": "('2025-03')",
    }
    db = connect(threads=1)
    db.execute(Template(_TABLES).substitute(values | differences))
    [(trail, person)] = db.execute(
        Template("SELECT $trail, $person").substitute(values | differences)
    ).fetchall()
    finding = {
        "finding_id": "F2025-03",
        "case_id": "C",
        "month": "2025-03",
        "trail": trail,
        "agency": "A",
        "person_key": person,
    }
    decision = DecisionEntry(
        at="2025-12-01T00:00:00Z",
        by="Rita",
        decision="confirmed",
        facts="facts",
        amount_at_stake=100,
        **finding,
    )
    state = compute_case_state(db, [decision], PayrollHistory(), month=Month(2025, 4), stalled_months=3)
    assert db.sql(f"SELECT follow_up, monthly_payment, removed_month FROM {state.cases}").fetchall() == [
        expected
    ]


def test_the_trails_that_are_not_followed_as_payments_exist():
    assert {*ONE_OFF_TRAILS, *NOT_PAYMENT_TRAILS} < TRAILS.keys()
