"""Running months side by side, each in a process that has Dagster loaded."""

import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.cli.common import collect_garbage_seldom
from bi_pipeline.cli.progress import show_progress
from bi_pipeline.errors import UserError
from bi_pipeline.home import Home
from bi_pipeline.month import Month

if TYPE_CHECKING:
    from bi_pipeline.defs.execution import Executor, Finished


def execute(home: Home, work: Sequence[tuple[str, Month]], force: bool) -> Iterator["Finished"]:
    """Yield each month as it finishes."""
    processes = min(home.settings.run.parallel_months, len(work))
    if processes == 1:
        yield from (_run(home.root, force, False, *item) for item in work)
        return
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, context, initializer=_start_worker) as pool:
        futures = [pool.submit(_run, home.root, force, True, *item) for item in work]
        try:
            yield from (future.result() for future in as_completed(futures))
        except BrokenProcessPool:
            raise UserError(
                "A month's process was killed, perhaps for lack of memory. Finished months are kept: "
                "run again to resume, with a lower run.parallel_months if it happens again."
            ) from None
        except BaseException:
            # Every step may be cut short safely, so there is nothing to wait for.
            for process in multiprocessing.active_children():
                process.kill()
            raise


def _run(root: Path, force: bool, side_by_side: bool, branch: str, month: Month) -> "Finished":
    try:
        return _executor(root, force, side_by_side).run(branch, month)
    finally:
        show_progress()("")


@cache
def _executor(root: Path, force: bool, side_by_side: bool) -> "Executor":
    from bi_pipeline.defs.execution import Executor

    return Executor(Home.open(root), force, side_by_side)


def _start_worker() -> None:
    # Months already fill the cores; threads inside the linear algebra would only fight over them.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    collect_garbage_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    show_progress()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        multiprocessing.connection.wait([parent.sentinel])
        os._exit(1)
