"""What the crash tests run in processes of their own."""

import multiprocessing
import os
import resource
import signal
from itertools import count

from bi_pipeline.flow.faults import explain
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.support import DirectPipeline

DISK_FULL = 28

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(
    [
        __name__,
        "bi_pipeline.revenue.monthly",
        "bi_pipeline.revenue.flags",
        "bi_pipeline.reports.revenue.report",
    ]
)


def start(function, *arguments):
    process = _context.Process(target=function, args=arguments, daemon=True)
    process.start()
    return process


def finish(process):
    process.join(300)
    return process.exitcode


def run_months(root, months):
    pipeline = DirectPipeline(Home.open(root), "revenue", workers=1)
    pipeline.tidy()
    for month in months:
        pipeline.run(Month.parse(month))


def run_until_killed(root, month, fatal):
    """Die by SIGKILL just before the `fatal`-th change that makes something visible or takes it away."""
    changes = count(1)

    def guard(name):
        original = getattr(os, name)

        def guarded(path, *arguments, **options):
            if next(changes) == fatal:
                os.kill(os.getpid(), signal.SIGKILL)
            return original(path, *arguments, **options)

        setattr(os, name, guarded)

    guard("rename")
    guard("replace")
    run_months(root, [month])


def run_short_of_space(root, month, largest_file=None):
    if largest_file:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    try:
        run_months(root, [month])
    except Exception as error:
        if "The disk is full" in str(explain(error)):
            raise SystemExit(DISK_FULL) from None
        raise
