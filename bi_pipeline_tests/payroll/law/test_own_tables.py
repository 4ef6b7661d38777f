import pytest

from bi_pipeline.errors import UserError
from bi_pipeline_tests.payroll.law.test_law import MARCH, law_with


def test_a_users_brackets_give_their_tax(tmp_path):
    tax = law_with(tmp_path, "pss.2025-01 = [[0, 0], [10, 50], [20, 1], [30, 100]]").value("pss", MARCH)
    assert [tax.due(base) for base in (10, 20, 30, 31)] == pytest.approx([0, 5, 5.1, 6.1])


@pytest.mark.parametrize(
    "brackets",
    [
        "7.5",
        "[]",
        "[7.5]",
        "[[0, 7.5, 9]]",
        '[[0, "7.5"]]',
        "[[0, 7.5], [0, 9]]",
        "[[0, 0.99]]",
        "[[0, 100.01]]",
    ],
)
def test_malformed_brackets_are_refused_by_their_month(tmp_path, brackets):
    with pytest.raises(UserError, match="2025-01 must list rising thresholds"):
        law_with(tmp_path, f"pss.2025-01 = {brackets}")


def test_an_agencys_own_name_outranks_a_wildcard_whichever_comes_last(tmp_path):
    tables = ['[agency."tj*"]\nceiling.2025-01 = 1\n', "[agency.tjpe]\nceiling.2025-01 = 2\n"]
    for order in (tables, tables[::-1]):
        law = law_with(tmp_path, "".join(order))
        assert [law.value("ceiling", MARCH, agency=agency) for agency in ("TJAL", "TJPE")] == [1, 2]
