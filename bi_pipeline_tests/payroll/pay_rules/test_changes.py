from pathlib import Path

from bi_pipeline.payroll.pay_rules.monthly import list_changes
from bi_pipeline.reports.audit.pay_rules import pay_rules_data
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.tables.pay_rules import PAY_RULE_CHANGES, PAY_RULES
from bi_pipeline_tests.payroll.pay_rules.payrolls import MONTH, Audited, copy, graded, individual


def test_a_change_in_one_cell_is_listed_ahead_of_a_general_raise():
    one_cell = [each | {"basic": 9480} if each["grade"] == "C-4" else each for each in graded()]
    now = {
        "steady": graded(),
        "one cell": one_cell,
        "raised": copy(graded(), basic=1.05),
        "raised, no scale": copy(individual(100), basic=1.05),
        "new rubric": [each | {"meal": 900} for each in graded(40)],
    }
    before = {agency: graded() for agency in now} | {"raised, no scale": individual(100)}
    months = {
        "earlier_pay_rules": Audited({agency: [before[agency]] for agency in now}, month=MONTH - 1),
        "pay_rules": Audited(
            {agency: [before[agency], people] for agency, people in now.items()} | {"first": [graded()]}
        ),
    }
    with connect(threads=1) as db:
        for name, audited in months.items():
            db.register(f"{name}_rows", audited.tables[PAY_RULES])
            db.execute(f"CREATE TABLE {name} AS {PAY_RULES.empty_query()}")
            db.execute(f"INSERT INTO {name} BY NAME FROM {name}_rows")
        changes = list_changes(StepContext(MONTH, db, Path())).tables[PAY_RULE_CHANGES]
        db.execute(f"CREATE TABLE pay_rule_changes AS {changes}; CREATE TABLE payslips AS SELECT 1 AS gross")
        listed = pay_rules_data(db)["listed_changes"]

    assert [(row["agency"], row["change"], row["general"], row["rules"], row["reach"]) for row in listed] == [
        ("one cell", "changed", False, 1, 50),
        ("new rubric", "new", False, 1, 40),
        ("raised", "changed", True, 4, 200),
        ("raised, no scale", "changed", True, 1, 100),
    ]
    assert listed[0]["earlier_description"] == "Basic pay (basic) is R$ 8,920.00 for grade C-4."
    assert listed[0]["rise"] == 0.0628
