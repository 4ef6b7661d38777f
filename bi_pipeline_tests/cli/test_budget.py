import pytest
from click.testing import CliRunner

from bi_pipeline.cli.budget import budget
from bi_pipeline.errors import UserError
from bi_pipeline_tests.inputs import write_revenue
from bi_pipeline_tests.reports.reading import records
from bi_pipeline_tests.support import add, configure


def invoke(home, *arguments):
    return CliRunner().invoke(budget, arguments, obj=lambda: home, catch_exceptions=False)


def test_it_writes_a_page_and_a_workbook_in_each_language_without_a_run(home, tmp_path):
    add(home, "revenue", write_revenue(tmp_path), series="=<b>rents")
    home = configure(home, '[revenue.official_estimates]\n"=<b>rents" = { 2024 = 12345678.91 }\n')
    result, folder = invoke(home, "2024"), home.reports / "budget-2024"
    names = ["budget.html", "budget.xlsx", "budget.pt-BR.html", "budget.pt-BR.xlsx"]
    assert result.stdout.split() == [str(folder / name) for name in names]
    assert "Constant prices need IPCA" in result.stderr
    [row] = records(folder / "budget.xlsx", "Bimonthly targets")
    series, *six, total, basis = (cell.value for cell in row.values())
    assert (series, round(sum(six), 2), total, basis) == ("=<b>rents", 12345678.91, 12345678.91, "Budget")
    page = (folder / "budget.html").read_text(encoding="utf-8")
    assert "=&lt;b&gt;rents" in page
    assert "2026, forecast" in page


def test_it_says_what_it_lacks(home, tmp_path):
    with pytest.raises(UserError, match="add revenue FILE"):
        invoke(home, "2024")
    add(home, "revenue", write_revenue(tmp_path))
    with pytest.raises(UserError, match="can use revenue up to 2024-06"):
        invoke(home, "2025", "--origin", "2024-08")
    with pytest.raises(UserError, match="No series has a value"):
        invoke(home, "1999")
