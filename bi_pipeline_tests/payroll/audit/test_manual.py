import re

from bi_pipeline.month import Month
from bi_pipeline.payroll.audit.trail import parse_trail
from bi_pipeline.payroll.law import load_law
from bi_pipeline_tests.payroll.audit.manual import law_page, trails_page
from bi_pipeline_tests.payroll.audit.payrolls import TRAILS, at_stake


def example(page, language):
    return re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_every_built_in_trail_is_described_in_full_and_takes_its_texts_from_the_catalogue():
    for trail in TRAILS.values():
        assert all([trail.flags, trail.spares, trail.at_stake, trail.messages or trail.statistical]), (
            trail.name
        )
        assert not trail.title_pt, trail.name
        assert "localised" not in trail.text, trail.name


def test_the_example_trail_runs():
    trail = parse_trail("mine", example(trails_page(), "sql"), file="trails/mine.sql")
    assert at_stake(trail, *({"basic_pay": 1_000, "overtime": paid} for paid in (500, 501))) == {1: 1}


def test_the_example_law_file_is_read(tmp_path):
    (tmp_path / "own.toml").write_text(example(law_page(), "toml"))
    assert load_law(tmp_path).value("meal_allowance", Month(2019, 1), agency="MPPB") == 900
