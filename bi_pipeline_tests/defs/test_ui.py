import signal
import socket
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from bi_pipeline.defs.instance import open_instance
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.manifests import published_months
from bi_pipeline_tests.inputs import QUICK, write_revenue
from bi_pipeline_tests.processes import bi_pipeline, free_port, is_alive, started, wait_for
from bi_pipeline_tests.support import configure, invoke, query

PATIENCE_MS = 60_000

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def ui(tmp_path_factory):
    """The running UI of a home in which one month was run from the command line."""
    home = Home.open(tmp_path_factory.mktemp("ui") / "home").create()
    home = configure(home, QUICK + "[schedule]\nsettle_seconds = 5")
    write_revenue(home.inbox("revenue"))
    assert invoke(home, "run", "2024-06").exit_code == 0
    port = free_port()
    with started(home, "ui", "--port", port) as process:
        wait_for(lambda: "The UI is at" in process.log.read_text())
        yield SimpleNamespace(home=home, process=process, port=port, url=f"http://127.0.0.1:{port}")


def test_an_operator_opens_the_lineage_backfills_two_months_and_reads_the_metadata(ui, browser):
    page = browser.new_page(viewport={"width": 1600, "height": 1000})
    page.set_default_timeout(PATIENCE_MS)
    page.route(lambda url: not url.startswith(ui.url), lambda route: route.abort())

    def sees(text):
        expect(page.get_by_text(text).first).to_be_visible(timeout=PATIENCE_MS)

    page.goto(f"{ui.url}/locations/bi_pipeline/asset-groups/revenue")
    sees("revenue_forecasts")
    sees("forecast_metrics")

    page.goto(f"{ui.url}/locations/bi_pipeline/jobs/revenue_month")
    sees("Latest run")
    page.get_by_role("button", name="Materialize all").click()
    page.get_by_role("dialog").get_by_role("textbox").first.fill("[2024-01...2024-02]")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Launch backfill").click()
    expect(page.get_by_role("dialog")).to_be_hidden(timeout=PATIENCE_MS)
    page.goto("about:blank")  # An open page polls, and takes processor time from the runs.
    with open_instance(ui.home) as instance:
        [backfill] = wait_for(
            lambda: [each for each in instance.get_backfills() if each.backfill_end_timestamp]
        )
    assert backfill.status.value == "COMPLETED_SUCCESS"
    assert [*map(str, published_months(ui.home, "revenue"))] == ["2024-01", "2024-02", "2024-06"]

    page.goto(f"{ui.url}/assets/revenue_report?view=partitions&partition=2024-02")
    sees("input hashes")
    page.get_by_text("Show Markdown").first.click()
    expect(page.get_by_role("dialog").locator("img[src^='data:image']")).to_be_visible(timeout=PATIENCE_MS)
    page.close()


def test_a_file_dropped_in_the_inbox_is_run(ui):
    write_revenue(ui.home.inbox("revenue"), last="2024-07")
    wait_for(lambda: Month(2024, 7) in published_months(ui.home, "revenue"))
    assert query(ui.home, "SELECT max(origin) FROM revenue_forecasts") == [("2024-07",)]


def test_the_ui_listens_on_loopback_alone(ui):
    sockets = [each for child in ui.process.children() for each in child.net_connections()]
    assert {tuple(each.laddr) for each in sockets if each.status == "LISTEN"} == {("127.0.0.1", ui.port)}


def test_a_second_ui_for_the_same_home_is_refused(ui):
    result = invoke(ui.home, "ui", "--port", ui.port)
    assert result.exit_code == 1
    assert "already running" in result.stderr


def stop(process, number):
    family = process.children(recursive=True)
    process.send_signal(number)
    assert process.wait(60) == 0
    wait_for(lambda: not any(map(is_alive, family)), seconds=10)
    return family


def test_sigterm_stops_the_ui_and_all_its_children(ui):
    assert len(stop(ui.process, signal.SIGTERM)) >= 4


def test_ctrl_c_stops_a_ui_that_is_still_starting(home):
    with started(home, "ui", "--port", free_port()) as process:
        wait_for(lambda: len(process.children()) == 2)
        assert stop(process, signal.SIGINT)


def test_sigkill_leaves_no_daemon_behind(home):
    with started(home, "ui", "--port", free_port()) as process:
        children = wait_for(lambda: len(process.children()) == 2 and process.children())
        process.kill()
        wait_for(lambda: not any(map(is_alive, children)), seconds=30)


def test_a_taken_port_gets_a_clear_message(home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = bi_pipeline(home, "ui", "--port", port)
    assert result.returncode == 1
    assert f"Port {port} is taken" in result.stderr
    assert "--port" in result.stderr
