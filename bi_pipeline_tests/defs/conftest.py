import pytest

from bi_pipeline_tests.defs.driver import Dagster
from bi_pipeline_tests.inputs import QUICK
from bi_pipeline_tests.support import configure


@pytest.fixture
def dagster(quick_home):
    with Dagster(quick_home) as driver:
        yield driver


@pytest.fixture
def few_trails(home):
    """A home with the ceiling's trails alone, since each asset of a run costs time."""
    from bi_pipeline.payroll.audit.catalogue import built_in_trails

    others = [trail.name for trail in built_in_trails() if "above_ceiling" not in trail.name]
    with Dagster(configure(home, f"{QUICK}[audit]\ndisabled = {others}\n")) as driver:
        yield driver
