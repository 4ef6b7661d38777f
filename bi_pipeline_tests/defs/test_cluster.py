import os
import shutil

import pytest

from bi_pipeline.home import Home
from bi_pipeline.warehouse.manifests import published_months
from bi_pipeline_tests.inputs import QUICK, write_revenue
from bi_pipeline_tests.processes import kill_family, started, wait_for
from bi_pipeline_tests.support import configure, run, table_digests

POSTGRES, REDIS = map(os.environ.get, ["BI_PIPELINE_TEST_POSTGRES", "BI_PIPELINE_TEST_REDIS"])

pytestmark = pytest.mark.skipif(
    not (POSTGRES and REDIS),
    reason="needs throwaway PostgreSQL and Redis servers, named by BI_PIPELINE_TEST_POSTGRES and "
    "BI_PIPELINE_TEST_REDIS; .ci/run starts them",
)


def is_making_an_asset(worker):
    assert worker.poll() is None
    return any(file.path.endswith("/.lock") for child in worker.children() for file in child.open_files())


@pytest.mark.system
def test_a_backfill_that_loses_a_worker_gives_the_tables_of_an_embedded_run(quick_home, tmp_path):
    write_revenue(quick_home.inbox("revenue"))
    cluster = configure(
        Home.open(shutil.copytree(quick_home.root, tmp_path / "cluster")),
        f'{QUICK}[cluster]\nenabled = true\npostgres_url = "{POSTGRES}"\nredis_url = "{REDIS}"\n'
        "redeliver_seconds = 5",
    )
    with (
        started(cluster, "worker", "--name", "doomed") as doomed,
        started(cluster, "worker", "--name", "survivor"),
        started(cluster, "run", "2024-04", "2024-06") as backfill,
    ):
        wait_for(lambda: is_making_an_asset(doomed), pause=0.005)
        kill_family(doomed)
        assert len(published_months(cluster, "revenue")) < 3
        assert backfill.wait(400) == 0

    run(quick_home, "revenue", "2024-04", "2024-06")
    assert table_digests(cluster) == table_digests(quick_home)
    assert not list(cluster.dagster.rglob("runs.db"))
