"""The synthetic payroll against the trails: two independent readings of the same law tables."""

import shutil
from collections import defaultdict

import duckdb

from bi_pipeline.month import Month
from bi_pipeline.sample import demo, write_demo
from bi_pipeline.sample.payroll import Irregularity, SyntheticPayroll, write_fita, write_portal
from bi_pipeline_tests.support import add, run

TRAILS = {
    Irregularity.ABOVE_CEILING: {"above_ceiling"},
    Irregularity.ABOVE_CEILING_ACROSS_POSTS: {"ceiling_across_posts"},
    Irregularity.BOTH_HAZARD_ALLOWANCES: {"both_hazard_allowances"},
    Irregularity.MEAL_TWICE: {"meal_allowance_twice"},
    Irregularity.MEAL_ABOVE_AMOUNT: {"meal_allowance_above_amount"},
    Irregularity.RETIREE_WITH_ALLOWANCE: {"active_only_allowance"},
    Irregularity.PAID_AFTER_DEATH: {"paid_after_death"},
    Irregularity.PAID_AFTER_EXIT: {"paid_after_exit"},
    Irregularity.PAST_COMPULSORY_AGE: {"past_compulsory_age"},
    Irregularity.TOO_MANY_POSTS: {"too_many_posts", "too_many_hours"},
    Irregularity.EXCLUSIVE_WITH_SECOND_POST: {"exclusive_dedication"},
    Irregularity.PSS_MISSING: {"pss_missing"},
    Irregularity.PSS_OFF_TABLE: {"pss_off_table"},
    Irregularity.IRRF_MISSING: {"irrf_missing"},
    Irregularity.IRRF_OFF_TABLE: {"irrf_off_table"},
    Irregularity.LOANS_ABOVE_MARGIN: {"loans_above_margin"},
    Irregularity.DEDUCTIONS_ABOVE_GROSS: {"deductions_above_gross"},
    Irregularity.INCOMPATIBLE_WITH_SUBSIDIO: {"incompatible_with_subsidio"},
    Irregularity.BELOW_MINIMUM_WAGE: {"below_minimum_wage"},
    Irregularity.THIRTEENTH_TWICE: {"thirteenth_twice"},
    Irregularity.DUPLICATE_PAYSLIP: {"duplicate_payslip"},
    Irregularity.PAY_JUMP: {"unexplained_jump"},
    Irregularity.NET_DOES_NOT_ADD_UP: {"net_mismatch"},
}
ONLY_RULES = {
    Irregularity.WRONG_GRADE,
    Irregularity.WRONG_PERCENTAGE,
    Irregularity.SLIPPED_DIGIT,
    Irregularity.RAISED_WITHOUT_CAUSE,
}


def findings(home, month):
    """The registration and the trail of each finding."""
    result = run(home, "payroll", month, step="findings")
    assert result.metadata["trails broken"] == 0
    rows = duckdb.read_parquet(str(result.folder / "findings.parquet")).select("payslip_id, trail")
    return [(payslip.rpartition("-")[2], trail) for payslip, trail in rows.fetchall()]


def test_the_demos_findings_are_exactly_its_planted_irregularities(home, tmp_path):
    sample = write_demo(tmp_path / "files")
    home.layouts.mkdir(parents=True, exist_ok=True)
    shutil.copy(sample.layout, home.layouts)
    add(home, "payroll", *sample.payroll, layout=sample.layout.stem)
    month = sample.months[-1]
    # An irregularity across posts is planted on each of them, and found on one.
    holders = {
        str(registration): person
        for part in demo.PAYROLL.payslips(month)
        for registration, person in zip(part.staff.registration, part.staff.person, strict=True)
    }
    planted = demo.PAYROLL.planted(month)
    found = defaultdict(set)
    for registration, trail in findings(home, month):
        found[holders[registration]].add(trail)

    assert set(planted.values()) == set(Irregularity) - {Irregularity.NONE}
    # The learned rules also see many of the amounts that the law's trails do.
    assert {person: trails - {"off_pay_rule"} for person, trails in found.items()} == {
        holders[registration]: set() if kind in ONLY_RULES else TRAILS[kind]
        for registration, kind in planted.items()
    }


def test_a_payroll_with_nothing_planted_is_lawful_under_another_years_tables(home, tmp_path):
    month = Month(2026, 6)
    payslips = SyntheticPayroll(1500, seed=1, irregular=0).payslips(month)
    add(home, "payroll", write_fita(tmp_path / "fita.txt", payslips))
    assert findings(home, month) == []


def test_a_lawful_payroll_is_lawful_as_the_portal_shows_it(home, tmp_path):
    month = Month(2025, 3)
    payroll = SyntheticPayroll(1500, seed=1, irregular=0)
    add(home, "payroll", write_portal(tmp_path / "202503_Servidores.zip", payroll, month))
    assert findings(home, month) == []
