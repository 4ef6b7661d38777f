import pytest

from bi_pipeline.month import Month
from bi_pipeline.payroll.filter import examples
from bi_pipeline_tests.benchmarks.filter.loss import Run, lost
from bi_pipeline_tests.payroll.filter.payrolls import clerks, drop, lean_home, table
from bi_pipeline_tests.support import DirectPipeline, add, configure

# A tenth of the staff share one irregular payslip, in the middle of the ordinary ones.
STAFF = clerks(540) + [("clerks", 5000, 1000)] * 60
SHARED = "gross = 5000"


def scores(root, flags=SHARED, settings="", months=("2024-02",), workers=1):
    home = lean_home(root, flags, settings)
    for month in months:
        drop(home, month, STAFF)
    return table(home, "2024-02", "payslip_scores", workers)


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    return scores(tmp_path_factory.mktemp("learned"), months=("2024-01", "2024-02"))


def test_the_published_filter_sets_aside_the_densest_fifth_and_with_it_a_shared_irregularity(tmp_path):
    published = scores(tmp_path, settings='filter.method = "published"')
    aside, kept = published[published.set_aside], published[~published.set_aside]
    assert len(aside) == 120
    assert aside.log_density.min() >= kept.log_density.max()
    assert published.set_aside[540:].all()
    assert published.filter_rank.equals(published.risk_rank)


def test_the_learned_filter_keeps_a_shared_irregularity_that_last_month_showed(learned):
    assert learned.set_aside.sum() == 120
    assert learned.filter_rank[540:].min() > 0.8


def test_the_pilot_counts_as_audited(learned):
    assert learned.pilot.sum() == 24
    assert learned.filter_rank[learned.pilot].min() > 0.8


def test_a_months_findings_outside_its_pilot_do_not_reach_its_scores(tmp_path, learned):
    pilot = f"(month = '2024-02' AND person_id IN {tuple(learned.person_id[learned.pilot])})"
    months = ("2024-01", "2024-02")
    others_changed = f"CASE WHEN month = '2024-01' OR {pilot} THEN {SHARED} ELSE gross > 5200 END"
    pilot_changed = f"CASE WHEN {pilot} THEN gross > 5200 ELSE {SHARED} END"
    assert scores(tmp_path / "others", others_changed, months=months).equals(learned)
    assert not scores(tmp_path / "pilot", pilot_changed, months=months).equals(learned)


def test_scores_depend_on_neither_later_months_nor_the_workers(tmp_path, learned):
    assert scores(tmp_path, months=("2024-03", "2024-02", "2024-01"), workers=3).equals(learned)


def test_a_share_of_zero_sets_nothing_aside(tmp_path):
    assert not scores(tmp_path, settings="filter.share = 0\nfilter.pilot = 0").set_aside.any()


def test_signals_know_nothing_of_the_trails_and_old_months_are_not_read(tmp_path):
    def fingerprints(flags, first):
        home = lean_home(tmp_path / f"{flags}{first}", flags)
        for month in Month.parse(first).through(Month(2024, 2)):
            drop(home, month, STAFF[:3])
        plan = DirectPipeline(home, "payroll").plan
        steps = (plan.branch.steps[name] for name in ("payslip_signals", "payslip_scores"))
        return [plan.fingerprint(step, Month(2024, 2)) for step in steps]

    signals, ranks = fingerprints("true", "2023-05")
    other_signals, other_ranks = fingerprints("false", "2023-05")
    assert signals == other_signals
    assert ranks != other_ranks
    assert fingerprints("true", "2023-03") == [signals, ranks]


def test_a_large_months_examples_are_bounded_and_hold_its_most_surprising_payslips(tmp_path, monkeypatch):
    monkeypatch.setattr(examples, "MAX_EXAMPLES", 40)
    home = lean_home(tmp_path, "gross > 20000")
    drop(home, "2024-01", [*STAFF, ("clerks", 30_000, 0)])
    sample = table(home, "2024-01", "filter_examples")
    assert len(sample) == 40
    assert [list(trails) for trails in sample.trails if len(trails)] == [["own"]]


def test_five_high_salaries_rank_in_the_least_ordinary_two_percent(home, shared):
    add(home, "payroll", shared / "awkward" / "payroll_five_high_salaries.csv")
    ranked = table(home, "2024-03", "payslip_scores")
    assert (ranked.risk_rank[ranked.gross > 40_000] > 0.98).tolist() == [True] * 5


def test_a_cent_more_is_as_ordinary_and_the_lone_director_is_kept(home, shared):
    add(home, "payroll", shared / "awkward" / "payroll_two_salaries.csv")
    ranked = table(home, "2024-03", "payslip_scores").set_index("gross")
    assert ranked.log_density[3000.01] == pytest.approx(ranked.log_density[3000].max(), abs=1e-3)
    assert ranked.risk_rank[3000.01] < ranked.risk_rank[3000].max()
    assert ranked.risk_rank[9000] == 1
    assert not ranked.set_aside[21_000]


def test_with_four_fifths_of_the_senate_set_aside_less_is_lost_than_the_study_lost_with_one(home, shared):
    add(home, "payroll", *sorted((shared / "payroll" / "senado").glob("*20250[34].csv")))
    findings = Run(configure(home, "mixture.restarts = 2")).findings(Month(2025, 4))
    findings["rank"] = findings.filter_rank
    assert findings.trail.nunique() >= 3
    assert lost(findings, 0.8).mean() <= 0.0816
