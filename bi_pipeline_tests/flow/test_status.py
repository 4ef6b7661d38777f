import shutil
from datetime import datetime

import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.flow import status
from bi_pipeline.flow.calendar import now
from bi_pipeline.flow.polling import SensorCursor, months_to_run, poll
from bi_pipeline.flow.status import State, branch_status, month_status
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.inputs import QUICK, write_payroll, write_revenue
from bi_pipeline_tests.support import DirectPipeline, configure, run

MONTHS = Month(2024, 1).through(Month(2024, 3))


@pytest.fixture(scope="module")
def three_months(tmp_path_factory):
    home = configure(Home.open(tmp_path_factory.mktemp("three-months")).create(), QUICK)
    write_revenue(home.inbox("revenue"), last="2024-03")
    run(home, "revenue", MONTHS[0], MONTHS[-1])
    return home


@pytest.fixture
def ran(three_months, tmp_path):
    return Home.open(shutil.copytree(three_months.root, tmp_path / "home"))


def states(home):
    pipeline = DirectPipeline(home, "revenue")
    return [month_status(pipeline, month).state for month in MONTHS]


def test_later_months_leave_earlier_ones_current_and_a_correction_does_not(ran):
    write_revenue(ran.inbox("revenue"), last="2024-06")
    assert states(ran) == [State.CURRENT] * 3
    write_revenue(ran.inbox("revenue"), last="2024-06", changed={"2024-02": "5.00"})
    assert states(ran) == [State.CURRENT, State.CHANGED, State.CHANGED]


def test_a_changed_setting_names_what_is_stale_and_an_unrelated_one_leaves_it_current(ran):
    assert states(configure(ran, QUICK + "[filter]\nshare = 0.5")) == [State.CURRENT] * 3
    changed = DirectPipeline(configure(ran, QUICK.replace("seasonal_naive", "naive")), "revenue")
    found = month_status(changed, MONTHS[0])
    assert (found.state, found.detail) == (
        State.STALE,
        "The code, law or settings of revenue_forecasts changed.",
    )


def test_a_deleted_report_is_made_again(ran):
    next((ran.reports / "2024-02").glob("*.html")).unlink()
    assert states(ran) == [State.CURRENT, State.STALE, State.CURRENT]
    run(ran, "revenue", "2024-02")
    assert states(ran) == [State.CURRENT] * 3


def test_a_failed_month_shows_its_cause_until_its_input_changes(ran):
    write_revenue(ran.inbox("revenue"), last="2024-03", changed={"2024-03": "12x4"})
    with pytest.raises(InputError):
        run(ran, "revenue", "2024-03")
    found = month_status(DirectPipeline(ran, "revenue"), MONTHS[-1])
    assert found.state == State.FAILED
    assert "revenue.csv" in found.detail
    write_revenue(ran.inbox("revenue"), last="2024-03", changed={"2024-03": "1234.00"})
    assert states(ran)[-1] == State.CHANGED


def test_a_corrected_payroll_bears_on_its_month_and_exactly_those_that_read_it(quick_home):
    months = Month(2021, 11).through(Month(2024, 1))
    for month in months:
        write_payroll(quick_home.inbox("payroll"), month, people=3)
    before = DirectPipeline(quick_home, "payroll").plan
    write_payroll(quick_home.inbox("payroll"), "2022-01", people=4)
    after = DirectPipeline(quick_home, "payroll").plan
    changed = [month for month in months if before.month_fingerprint(month) != after.month_fingerprint(month)]
    assert changed == Month(2022, 1).through(changed[-1])
    assert Month(2022, 12) <= changed[-1] < months[-1]


@pytest.mark.parametrize(("day", "state"), [(15, State.WAITING), (16, State.LATE)])
def test_the_month_just_closed_is_awaited_until_its_deadline(quick_home, monkeypatch, day, state):
    today = now(quick_home.settings)
    monkeypatch.setattr(status, "now", lambda _: datetime(today.year, today.month, day))
    write_revenue(quick_home.inbox("revenue"))
    last = branch_status(DirectPipeline(quick_home, "revenue"))[-1]
    assert (last.month, last.state) == (Month.of(today) - 1, state)


def tick(home, cursor, time):
    polled = poll(home, "revenue", cursor, time)
    return (
        months_to_run(DirectPipeline(home, "revenue"), polled.cursor)
        if polled.is_settled
        else ([], polled.cursor)
    )


def test_the_sensor_waits_for_a_copy_to_end_and_asks_for_each_month_once(quick_home):
    write_revenue(quick_home.inbox("revenue"), "2024-01", "2024-02")
    _, cursor = tick(quick_home, SensorCursor(), time=0)
    write_revenue(quick_home.inbox("revenue"), "2024-01", "2024-03")
    asked = []
    for time in (40, 60, 80, 120):
        months, cursor = tick(quick_home, cursor, time)
        asked.append(months)
    assert asked == [[], [], MONTHS, []]


def test_the_sensor_runs_corrections_and_new_months_but_not_history_that_was_left_unrun(ran):
    def settle(cursor):
        return tick(ran, tick(ran, cursor, 0)[1], 100)

    months, cursor = settle(SensorCursor())
    assert months == []
    write_revenue(ran.inbox("revenue"), last="2024-04", changed={"2024-03": "5.00"})
    assert settle(cursor)[0] == [Month(2024, 3), Month(2024, 4)]
