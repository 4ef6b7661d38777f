from bi_pipeline_tests.payroll.filter.payrolls import clerks, drop, lean_home, table
from bi_pipeline_tests.support import run


def test_only_the_category_whose_pay_moved_has_drifted(tmp_path):
    home = lean_home(tmp_path)
    drop(home, "2024-01", clerks(300) + clerks(300, category="nurses") + clerks(9, category="few"))
    drop(home, "2024-02", clerks(300, seed=1) + clerks(300, 9000, "nurses") + clerks(9, 9000, "few"))
    drift = table(home, "2024-02", "mixture_drift")
    assert drift.set_index("category").drifted.to_dict() == {"clerks": False, "nurses": True}
    [check] = run(home, "payroll", "2024-02", step="mixture_drift").checks
    assert (check.passed, check.blocking) == (False, False)
    assert check.detail.startswith("In 1 of 2 categories")
    [first] = run(home, "payroll", "2024-01", step="mixture_drift").checks
    assert first.passed
    assert "none was compared" in first.detail


def test_a_reused_mixture_is_compared_with_its_own_month(tmp_path):
    home = lean_home(tmp_path, settings='mixture.reuse_month = "2024-01"')
    for month, pay in (("2024-01", 5000), ("2024-02", 9000), ("2024-03", 9000)):
        drop(home, month, clerks(200, pay))
    drift = table(home, "2024-03", "mixture_drift")
    assert drift[["earlier_month", "drifted"]].to_numpy().tolist() == [["2024-01", True]]
