"""A lost or wrong `cpf.key` must not turn everyone into someone else."""

import json
import shutil

import pytest

from bi_pipeline.home import Home
from bi_pipeline.payroll.forgotten import ForgottenPerson, write_register
from bi_pipeline_tests.inputs import FEW_TRAILS, write_revenue
from bi_pipeline_tests.support import DirectPipeline, configure, invoke, query, run, states

PEOPLE = "SELECT count(DISTINCT person_key) FROM payslips"


def write_with_cpfs(folder, month):
    """The CPFs are synthetic, and their check digits are wrong."""
    rows = [f"{month},000.000.00{n}-00,Analysts,{5000 + n}.00,500.00\n" for n in range(1, 6)]
    (path := folder / f"{month}.csv").write_text(
        "month,person_id,category,gross,deductions\n" + "".join(rows)
    )
    return path


def as_version_0_1_left_it(home):
    (home.root / "home.json").write_text(json.dumps({"format": 1}))


@pytest.fixture(scope="module")
def january(tmp_path_factory):
    home = configure(Home.open(tmp_path_factory.mktemp("january")).create(), FEW_TRAILS)
    write_with_cpfs(home.inbox("payroll"), "2024-01")
    run(home, "payroll", "2024-01")
    return home


@pytest.fixture
def home(january, tmp_path):
    return Home.open(shutil.copytree(january.root, tmp_path / "home"))


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(
    ("key", "fault"), [(None, "is missing"), ("", "is missing"), ("ab" * 32, "is not the")]
)
def test_a_missing_or_wrong_key_stops_everything_until_it_is_back(home, tmp_path, is_old, key, fault):
    if is_old:
        as_version_0_1_left_it(home)
    right = home.key.path.rename(tmp_path / "backup")
    if key is not None:
        home.key.path.write_text(key)
    for arguments in (["run", "--force"], ["add", "payroll", write_with_cpfs(tmp_path, "2024-02")]):
        result = invoke(home, *arguments)
        assert result.exit_code == 1
        assert f"cpf.key {fault}" in result.stderr
        assert "Restore it from a backup" in result.stderr
    assert home.key.path.exists() == (key is not None)

    right.replace(home.key.path)
    assert states(home)["2024-01"] == ("current", "")


def test_a_home_that_mixes_two_keys_heals_once_the_first_is_back(home, monkeypatch):
    first = home.key.path.read_text()
    with monkeypatch.context() as old_release:
        old_release.setattr("bi_pipeline.flow.inbox.require_key", lambda home: None)
        old_release.setattr("bi_pipeline.flow.readers.module_version", lambda name: "0.1")
        old_release.setattr("bi_pipeline.defs.decorator.function_version", lambda function: "0.1")
        as_version_0_1_left_it(home)
        run(home, "payroll", "2024-01")
        home.key.path.write_text("ab" * 32)
        write_with_cpfs(home.inbox("payroll"), "2024-02")
        run(home, "payroll", "2024-02")
    assert query(home, PEOPLE) == [(10,)]
    assert "not the key that 2024-01.csv was first read with" in invoke(home, "run").stderr

    home.key.path.write_text(first)
    assert states(home)["2024-02"][0] == "changed"
    run(home, "payroll", "2024-01", "2024-02")
    assert query(home, PEOPLE) == [(5,)]


def test_a_key_that_is_lost_for_good_can_be_replaced_and_every_month_is_redone(home):
    before = query(home, "SELECT person_key FROM payslips")
    home.key.path.unlink()
    assert invoke(home, "run", "--new-key").exit_code == 0
    after = query(home, "SELECT person_key FROM payslips")
    assert (len(after), set(after) & set(before)) == (5, set())


def test_a_new_key_does_not_bring_forgotten_people_back(home):
    write_register(home, [ForgottenPerson(pseudonym="x", marks={})])
    home.key.path.unlink()
    assert "would bring them back" in invoke(home, "run", "--new-key").stderr
    assert not home.key.path.exists()


def test_the_revenue_does_not_need_the_key(home):
    home.key.path.unlink()
    write_revenue(home.inbox("revenue"))
    assert DirectPipeline(home, "revenue").plan.months
    assert invoke(home, "run", "2024-06", "--only", "revenue").exit_code == 0
