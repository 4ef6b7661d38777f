import csv
import io
import shutil

import pytest
from click.testing import CliRunner

from bi_pipeline.cli import main
from bi_pipeline.home import Home
from bi_pipeline_tests.payroll.audit.homes import add_items, home_with, publish
from bi_pipeline_tests.support import query

CEILING = 46_366.19
MONTHS = ("2025-03", "2025-04", "2025-05")


class Auditor:
    """Someone at the command line of a home."""

    def __init__(self, home):
        self.home = home
        found = query(
            home, "SELECT person_id, month, finding_id FROM findings JOIN payslips USING (month, payslip_id)"
        )
        self.findings = {(person, int(month[5:])): finding_id for person, month, finding_id in found}

    def attempt(self, *arguments):
        command = ["--home", str(self.home.root), "cases", *map(str, arguments)]
        return CliRunner().invoke(main, command, catch_exceptions=False)

    def __call__(self, *arguments):
        """The cases that the command prints."""
        result = self.attempt(*arguments)
        assert result.exit_code == 0, result.output
        return list(csv.DictReader(io.StringIO(result.stdout)))

    def log(self):
        return {path.name: path.read_bytes() for path in self.home.cases.glob("*.jsonl")}


def copy_of(auditor, folder):
    return Auditor(Home.open(shutil.copytree(auditor.home.root, folder / "copy")))


@pytest.fixture(scope="package")
def _published(tmp_path_factory):
    """Over the ceiling: Ana by 1,000 throughout, Bia by 1,000 until a rise in May, and Caio by 500 in March.

    Caio's pay bears a restitution of 200 in each month.
    """
    home = home_with(tmp_path_factory.mktemp("home"), "above_ceiling", settings="stalled_months = 2")
    for month, bia, caio in zip(MONTHS, (1_000, 1_000, 3_000), (500, 0, 0), strict=True):
        people = {
            "ana": {"basic_pay": CEILING + 1_000},
            "bia": {"basic_pay": CEILING + bia},
            "caio": {"basic_pay": CEILING + caio, "restitution": 200},
        }
        add_items(home, month, people)
    publish(home, *MONTHS)
    return Auditor(home)


@pytest.fixture
def auditor(_published):
    for folder in (_published.home.cases, _published.home.inbox("decisions")):
        shutil.rmtree(folder, ignore_errors=True)
    return _published
