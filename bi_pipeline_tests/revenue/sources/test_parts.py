"""Which series are parts of which. `¶` is a line end."""

import pytest

MONTHS = "Receita;jan/21;fev/21;mar/21¶"


@pytest.mark.parametrize(
    ("rows", "parts"),
    [
        ("1.1 a;1;2;4¶1.0 t;4;7;12¶1.2 b;3;5;8", {("1.0 t", "1.1 a", 1), ("1.0 t", "1.2 b", 1)}),
        (
            "t;5;9;15¶  u;4;7;12¶    a;1;2;4¶    b;3;5;8¶  c;1;2;3",
            {("t", "u", 1), ("t", "c", 1), ("u", "a", 1), ("u", "b", 1)},
        ),
        ("a;9;8;7¶(-) b;3;5;2¶t;6;3;5", {("t", "a", 1), ("t", "(-) b", -1)}),
        ("1.0 t;4;7;12¶1.1 of which;1;2;4", set()),
        ("a;4;7;12¶b;4;7;12", set()),
    ],
    ids=["codes", "indented", "deduction", "sum_fails", "merely_equal"],
)
def test_a_breakdown_is_recorded_where_its_sum_holds(read, rows, parts):
    read.lines(MONTHS + rows)
    assert read.parts == parts


def test_states_crossed_with_taxes_have_a_total_for_each(read):
    read.lines("uf;mes;IPI;IOF¶SE;jan/21;1;2¶AL;jan/21;3;7")
    leaves = [(state, tax) for state in ("SE", "AL") for tax in ("IPI", "IOF")]
    assert read.parts == {
        edge
        for state, tax in leaves
        for margin in (f"{state} / Total", f"Total / {tax}")
        for edge in (("Total", margin, 1), (margin, f"{state} / {tax}", 1))
    }
