"""Homes as released versions left them, on synthetic data. They are never regenerated.

Each archive holds `home/`, without its caches and Dagster's history, and `tables.json`: the columns and rows
that its tables had, as text.
"""

import json
import tarfile
from decimal import Decimal
from pathlib import Path

import pytest

from bi_pipeline.defs.status import open_pipelines
from bi_pipeline.home import FORMAT, Home
from bi_pipeline_tests.support import query, run

ARCHIVES = Path(__file__).parent / "stored_homes"


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    with tarfile.open(ARCHIVES / f"format-{request.param}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return Home.open(tmp_path / "home")


def test_every_stored_row_is_still_there(stored):
    tables = json.loads((stored.root.parent / "tables.json").read_text(encoding="utf-8"))
    assert tables["findings"]["rows"]
    for name, table in tables.items():
        columns = ", ".join(f'"{column}"::VARCHAR' for column in table["columns"])
        assert [*map(list, query(stored, f"SELECT {columns} FROM {name} ORDER BY ALL"))] == table["rows"], (
            name
        )


def test_its_inputs_are_still_read_and_its_decisions_outlive_a_run(stored):
    assert [len(pipeline.plan.inbox.files) for pipeline in open_pipelines(stored)] == [1, 1]
    run(stored, "payroll", "2025-03")
    decided = query(stored, "SELECT trail, status, repaid FROM cases WHERE status <> 'open' ORDER BY trail")
    assert decided == [("above_ceiling", "repay", Decimal(300)), ("own_rule", "dismissed", Decimal(0))]
