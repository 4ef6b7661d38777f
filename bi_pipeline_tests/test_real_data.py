"""The commands of a first day, on the Senate's payroll and the Treasury's revenue."""

import csv

import pytest

from bi_pipeline_tests.processes import bi_pipeline
from bi_pipeline_tests.support import query, table_digests


@pytest.mark.system
def test_a_new_user_gets_the_right_totals_findings_and_flags(home, shared):
    def succeeds(*arguments):
        result = bi_pipeline(home, *arguments)
        assert result.returncode == 0, result.stderr
        return result.stderr

    succeeds("add", "payroll", min((shared / "payroll" / "senado").glob("*.csv")))
    succeeds("add", "revenue", shared / "benchmarks" / "treasury_property_income.csv")
    assert "revenue 2025-01: no input." in succeeds("run", "2025-01")
    succeeds("run", "2019-12")

    with (shared / "payroll" / "senado_totals.csv").open() as file:
        expected = [
            (row["month"], row["payslips"], row["gross"], row["deductions"]) for row in csv.DictReader(file)
        ]
    totals = query(
        home, "SELECT month, count(*), sum(gross), sum(deductions) FROM payslips GROUP BY 1 ORDER BY 1"
    )
    assert [tuple(map(str, row)) for row in totals] == expected[:1]
    assert query(home, "SELECT bool_and(reason LIKE '%R$%') FROM findings") == [(True,)]
    flagged = query(
        home, "SELECT series FROM revenue_flags WHERE flag = 'outside_interval' AND month = '2019-12'"
    )
    assert any("concess" in series.lower() for (series,) in flagged)

    before = table_digests(home)
    assert "Running" not in succeeds("run", "2025-01")
    assert table_digests(home) == before
