"""Starting Dagster's web server and daemon, and stopping them with everything that they started."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from http.client import HTTPException

from filelock import Timeout

from bi_pipeline.defs.factory import definitions_version, load_definitions
from bi_pipeline.defs.instance import noting_interruptions, open_instance
from bi_pipeline.errors import UserError
from bi_pipeline.flow.webhook import announce_stoppage
from bi_pipeline.home import Home

HOST = "127.0.0.1"
_GRACE_SECONDS = 8
_RELOAD_CHECK_SECONDS = 5
# Dagster gives a sensor, or the start of a run, one minute. Profiling a federal month takes longer.
_LONG_TIMEOUT = {"DAGSTER_GRPC_TIMEOUT_SECONDS": "1800"}


def serve_ui(home: Home, port: int, say: Callable[[str], None]) -> None:
    """Serve until Ctrl-C or SIGTERM."""
    try:
        only_one = home.create().lock("ui").acquire(timeout=0)
    except Timeout:
        raise UserError(
            f"The UI of {home.root} is already running. Use that one, or stop it first."
        ) from None
    load_definitions(home.root)  # A mistake in the home is told here, not deep in Dagster's log.
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    with only_one, open_instance(home) as instance:
        _require_free(port)
        with noting_interruptions(home, instance):
            say("Starting the UI…")
        children = _start(home, port)
        threading.Thread(target=_reload_on_change, args=(home, port, stop, say), daemon=True).start()
        try:
            _watch(children, port, stop, say)
        finally:
            with noting_interruptions(home, instance):
                _stop(children)


def _require_free(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise UserError(
                f"Port {port} is taken or not allowed ({error.strerror}). Choose another with --port."
            ) from None


def _start(home: Home, port: int) -> list[subprocess.Popen[bytes]]:
    """Each gets a process group of its own, which is how its code servers and runs are found at the end."""
    common = ["--workspace", str(home.dagster / "workspace.yaml"), "--log-level", "warning"]
    common += ["--code-server-log-level", "error"]
    commands = [
        [*_script("dagster-webserver"), "--host", HOST, "--port", str(port), *common],
        [*_script("dagster-daemon"), "run", *common],
    ]
    return [
        subprocess.Popen(
            command,
            cwd=home.dagster,
            env=_LONG_TIMEOUT | os.environ,
            stdin=subprocess.PIPE,
            stdout=sys.stderr,
            start_new_session=True,
        )
        for command in commands
    ]


def _script(name: str) -> list[str]:
    return [sys.executable, "-m", "bi_pipeline.tethered", name]


def _watch(
    children: list[subprocess.Popen[bytes]], port: int, stop: threading.Event, say: Callable[[str], None]
) -> None:
    listening = False
    while not stop.wait(0.3):
        if any(child.poll() is not None for child in children):
            raise UserError("Dagster stopped by itself. Its last messages are above.")
        if not listening:
            with suppress(OSError), socket.create_connection((HOST, port), timeout=1):
                listening = True
                say(
                    f"The UI is at http://{HOST}:{port}. The schedule and the sensor are on. Ctrl-C stops it."
                )


def _reload_on_change(home: Home, port: int, stop: threading.Event, say: Callable[[str], None]) -> None:
    """The daemon reloads the definitions every minute. The web server does so only when it is asked."""
    query = json.dumps({"query": "mutation { reloadWorkspace { __typename } }"}).encode()
    request = urllib.request.Request(
        f"http://{HOST}:{port}/graphql", query, {"Content-Type": "application/json"}
    )
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    loaded = _version(home)
    while not stop.wait(_RELOAD_CHECK_SECONDS):
        if (version := _version(home)) == loaded:
            continue
        try:
            home = Home.open(home.root)
            load_definitions(home.root)
        except (UserError, OSError) as error:
            # Definitions that do not load have no sensor left to raise the alarm.
            say(f"Error: {error}")
            announce_stoppage(home, str(error))
        with suppress(OSError, HTTPException):
            opener.open(request, timeout=300).close()
            loaded = version


def _version(home: Home) -> str:
    try:
        return definitions_version(Home.open(home.root))
    except (UserError, OSError) as error:
        return str(error)


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0, deadline - time.monotonic()))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
