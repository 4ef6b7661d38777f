"""Real processes are killed, starved of disk and raced. A reader must see the old month or the new one."""

import shutil
import signal
import subprocess
from dataclasses import dataclass
from itertools import count

import duckdb
import pytest

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.flow import workers
from bi_pipeline_tests.flow.workers import finish, start
from bi_pipeline_tests.inputs import QUICK, write_revenue
from bi_pipeline_tests.support import configure, query, run, table_digests

pytestmark = pytest.mark.system

MONTH = "2024-06"
ACROSS_TABLES = f"""SELECT (SELECT value FROM revenue WHERE month = '{MONTH}'),
    (SELECT max(forecast) FROM revenue_forecasts WHERE model = 'seasonal_naive'),
    (SELECT count(*) FROM revenue_flags)"""


@dataclass
class Correction:
    """A published month whose input has since been corrected, and its tables before and after the rerun."""

    home: Home
    old: dict
    new: dict
    either: list

    def copy_to(self, folder):
        home = Home.open(shutil.copytree(self.home.root, folder))
        assert finish(start(workers.run_months, home.root, [])) == 0
        return home


@pytest.fixture(scope="module")
def correction(tmp_path_factory):
    folder = tmp_path_factory.mktemp("correction")
    home = configure(Home.open(folder / "before").create(), QUICK)
    write_revenue(home.inbox("revenue"))
    run(home, "revenue", MONTH)
    write_revenue(home.inbox("revenue"), changed={MONTH: "99999.00"})
    after = Home.open(shutil.copytree(home.root, folder / "after"))
    run(after, "revenue", MONTH)
    either = [query(each, ACROSS_TABLES) for each in (home, after)]
    return Correction(home, table_digests(home), table_digests(after), either)


def in_catalog(home, sql):
    with duckdb.connect(home.catalog, read_only=True) as db:
        return db.sql(sql).fetchall()


def assert_next_run_mends(home, correction):
    assert finish(start(workers.run_months, home.root, [MONTH])) == 0
    assert table_digests(home) == correction.new
    assert in_catalog(home, ACROSS_TABLES) == correction.either[1]
    assert not list(home.root.rglob("*.partial*"))


def test_sigkill_at_each_step_of_publishing_leaves_the_old_month_or_the_new(correction, tmp_path):
    seen = []
    for fatal in count(1):
        home = correction.copy_to(tmp_path / str(fatal))
        code = finish(start(workers.run_until_killed, home.root, MONTH, fatal))
        if code == 0:
            break
        assert code == -signal.SIGKILL
        seen.append([correction.old, correction.new].index(table_digests(home)))
        assert in_catalog(home, ACROSS_TABLES) in correction.either
        assert_next_run_mends(home, correction)
    assert seen == sorted(seen)
    assert set(seen) == {0, 1}


@pytest.mark.parametrize("largest_file", [200, 2500, 100_000])
def test_a_failed_write_is_explained_and_harms_nothing(correction, tmp_path, largest_file):
    home = correction.copy_to(tmp_path / "home")
    assert finish(start(workers.run_short_of_space, home.root, MONTH, largest_file)) == workers.DISK_FULL
    assert table_digests(home) in (correction.old, correction.new)
    assert_next_run_mends(home, correction)


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk], capture_output=True
    ).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.parametrize("free", [0, 40_000, 150_000])
def test_a_full_disk_is_explained_and_harms_nothing(correction, small_disk, free):
    home = correction.copy_to(small_disk / "home")
    (filler := small_disk / "filler").write_bytes(bytes(shutil.disk_usage(small_disk).free - free))
    assert finish(start(workers.run_short_of_space, home.root, MONTH)) == workers.DISK_FULL
    assert table_digests(home) in (correction.old, correction.new)
    assert in_catalog(home, ACROSS_TABLES) in correction.either
    filler.unlink()
    assert_next_run_mends(home, correction)


def test_two_runs_of_one_month_at_once_both_finish_and_share_the_work(correction, tmp_path):
    home = correction.copy_to(tmp_path / "home")
    runs = [start(workers.run_months, home.root, [MONTH]) for _ in range(2)]
    assert [finish(process) for process in runs] == [0, 0]
    assert table_digests(home) == correction.new
    assert len(list(home.root.glob(f"warehouse/revenue/{MONTH}/revenue_forecasts/*/"))) == 2


@pytest.mark.parametrize("read_only", [True, False])
def test_a_run_finishes_while_an_analyst_holds_the_warehouse_open(correction, tmp_path, read_only):
    home = correction.copy_to(tmp_path / "home")
    with duckdb.connect(home.catalog, read_only=read_only) as analyst:
        assert finish(start(workers.run_months, home.root, [MONTH])) == 0
        assert analyst.sql(ACROSS_TABLES).fetchall() == correction.either[0]
    assert in_catalog(home, ACROSS_TABLES) == correction.either[1]


def test_queries_during_a_backfill_see_only_whole_months(correction, tmp_path):
    home = correction.copy_to(tmp_path / "home")
    months = [*map(str, Month(2023, 10).through(Month(2024, 5)))]
    whole = """SELECT (SELECT list(DISTINCT origin ORDER BY origin) FROM revenue_forecasts),
                      (SELECT list(DISTINCT month ORDER BY month) FROM forecast_metrics)"""
    runs = [start(workers.run_months, home.root, months[side::2]) for side in range(2)]
    sizes = set()
    while any(process.is_alive() for process in runs):
        [(forecast, scored)] = in_catalog(home, whole)
        assert forecast == scored
        sizes.add(len(scored))
    assert [finish(process) for process in runs] == [0, 0]
    assert len(sizes) > 1
    assert in_catalog(home, whole) == [([*months, MONTH], [*months, MONTH])]
