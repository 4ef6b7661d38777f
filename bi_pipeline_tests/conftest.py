import json
import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings

from bi_pipeline.cli.common import collect_garbage_seldom
from bi_pipeline.home import Home
from bi_pipeline_tests.inputs import FEW_TRAILS, QUICK
from bi_pipeline_tests.support import configure

collect_garbage_seldom()
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skip_in_ci((yield))


def _no_skip_in_ci(report):
    """CI has all the data, browsers and servers, so a skip there means that something was lost."""
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def shared():
    """The folder of real payrolls and revenue series, which is not part of the repository."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real data files are not beside the checkout, in ../shared/data")
    return SHARED_DATA


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home").create()


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, as the system has it."""
    from playwright.sync_api import sync_playwright

    executable = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not executable:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        # Chromium's sandbox refuses to run as root.
        chromium = playwright.chromium.launch(executable_path=executable, chromium_sandbox=os.geteuid() != 0)
        yield chromium
        chromium.close()


@pytest.fixture
def quick_home(home):
    return configure(home, QUICK)


@pytest.fixture
def small_home(home):
    return configure(home, FEW_TRAILS)


@pytest.fixture
def webhook():
    """A loopback server that keeps what is posted to it in `received`, and answers with `status`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.status = [], 200
        server.settings = f'[webhook]\nurl = "http://127.0.0.1:{server.server_port}/secret-token"\n'
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def _own_environment():
    """Opening a home's Dagster instance sets variables, which must not lead the next test there."""
    with mock.patch.dict(os.environ):
        yield
