import json

import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.home import FORMAT, Home
from bi_pipeline_tests.inputs import write_payroll
from bi_pipeline_tests.support import invoke


def test_the_flag_comes_before_the_variable_and_that_before_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BI_PIPELINE_HOME", raising=False)
    assert Home.open().root == tmp_path / "data"
    monkeypatch.setenv("BI_PIPELINE_HOME", "variable")
    assert Home.open().root == tmp_path / "variable"
    assert Home.open("flag").root == tmp_path / "flag"
    assert not list(tmp_path.iterdir())


def test_a_home_from_a_newer_format_is_refused_by_name(home):
    (home.root / "home.json").write_text(json.dumps({"format": FORMAT + 1}))
    with pytest.raises(UserError, match=f"{home.root} has format {FORMAT + 1}.*Upgrade"):
        Home.open(home.root)


def test_each_home_keeps_a_private_cpf_key_of_its_own(home, tmp_path):
    key = home.cpf_key()
    assert home.create().cpf_key() == key != Home.open(tmp_path / "other").create().cpf_key()
    assert (home.root / "cpf.key").stat().st_mode & 0o077 == 0


def test_a_new_home_is_private_and_an_open_one_gets_a_warning(home, tmp_path):
    path = write_payroll(tmp_path, "2024-01")
    assert home.root.stat().st_mode & 0o777 == 0o700
    assert "chmod" not in invoke(home, "add", "payroll", path).stderr
    home.root.chmod(0o755)
    for arguments in (["add", "payroll", path], ["status"], ["run", "2020-01"]):
        assert f"chmod o-rwx {home.root}" in invoke(home, *arguments).stderr
    assert home.root.stat().st_mode & 0o777 == 0o755


def test_a_folder_that_holds_other_things_keeps_its_permissions(tmp_path):
    tmp_path.chmod(0o755)
    (tmp_path / "holidays").mkdir()
    assert Home.open(tmp_path).create().is_public
