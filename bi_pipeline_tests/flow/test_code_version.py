"""Which edits to the package make which assets stale."""

import re
import shutil

import pytest

from bi_pipeline.flow import code_version
from bi_pipeline.flow.code_version import PACKAGE, data_files, reachable_modules
from bi_pipeline.home import BRANCHES
from bi_pipeline_tests.support import DirectPipeline


def forget_sources():
    for value in vars(code_version).values():
        if hasattr(value, "cache_clear"):
            value.cache_clear()


def code_versions(home):
    steps = [step for branch in BRANCHES for step in DirectPipeline(home, branch).branch.steps.values()]
    return {step.name: step.code for step in steps}


@pytest.fixture
def stale_after(home, tmp_path, monkeypatch):
    """The assets whose code version changes when `edit` is applied to files in a copy of the package."""

    def apply(edits):
        before = code_versions(home)
        copy = shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__"))
        for pattern, edit in edits.items():
            for path in list(copy.glob(pattern)) or pytest.fail(f"nothing matches {pattern}"):
                path.write_text(edit(path.read_text(encoding="utf-8")), encoding="utf-8")
        monkeypatch.setattr(code_version, "PACKAGE", copy)
        monkeypatch.setattr(code_version, "_CACHE", tmp_path / "cache.json")
        forget_sources()
        return {name for name, version in code_versions(home).items() if version != before[name]}

    yield apply
    forget_sources()


def changed(text):
    return text + "\nCHANGED = True\n"


def test_comments_docstrings_and_the_release_number_make_nothing_stale(stale_after):
    assert not stale_after(
        {
            "**/*.py": lambda text: "# A comment.\n" + re.sub(r'(^|:\n +)"""', r'\1"""Reworded. ', text),
            "**/*.sql": lambda text: text + "\n-- A comment.\n",
            "__init__.py": lambda text: text.replace('__version__ = "', '__version__ = "9'),
        }
    )


def test_a_change_to_the_table_writer_makes_everything_stale(stale_after, home):
    assert stale_after({"warehouse/parquet.py": changed}) == set(code_versions(home))


def test_a_change_reaches_the_assets_that_use_it_and_no_other(stale_after):
    edits = {
        "revenue/models/naive.py": changed,
        "payroll/rubrics.csv": changed,
        "payroll/audit/loss.py": changed,
    }
    stale = stale_after(edits)
    assert stale >= {"revenue_forecasts", "payslips", "filter_loss"}
    assert stale.isdisjoint({"revenue", "payroll_mixtures", "trail_above_ceiling", "findings"})


def test_every_data_file_counts_towards_some_version():
    modules = [
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in PACKAGE.rglob("*.py")
    ]
    modules = reachable_modules(name.removesuffix(".__init__") for name in modules)
    counted = {file for name in modules for file in data_files(name)}
    files = {path for path in PACKAGE.rglob("*.*") if path.suffix not in (".py", ".pyc", ".typed", ".md")}
    # Trails and law tables count by their content, for each trail and month.
    by_content = {*PACKAGE.glob("payroll/trails/*.sql"), *PACKAGE.glob("payroll/law/**/*.toml")}
    # The flow moves results about, and computes none.
    assert {path for path in files - counted if {"__pycache__", "flow"}.isdisjoint(path.parts)} == by_content
