import pytest

from bi_pipeline_tests.defs.driver import Dagster
from bi_pipeline_tests.inputs import FEW_TRAILS
from bi_pipeline_tests.support import configure


@pytest.fixture
def dagster(quick_home):
    with Dagster(quick_home) as driver:
        yield driver


@pytest.fixture
def few_trails(home):
    with Dagster(configure(home, FEW_TRAILS)) as driver:
        yield driver
