"""Reading the real files as a user's command would, and timing."""

import tempfile
import time
from pathlib import Path

import pandas as pd

from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ReadOptions
from bi_pipeline.revenue.batch import batch_from_rows
from bi_pipeline.revenue.extraction import read_dated
from bi_pipeline_tests.conftest import SHARED_DATA

BENCHMARKS = SHARED_DATA / "benchmarks"


def read(*paths):
    with tempfile.TemporaryDirectory() as folder:
        home = Home.open(Path(folder))
        return batch_from_rows(
            pd.concat(read_dated(InputFile(path, ReadOptions()), home)[0] for path in paths)
        )


def timed(function, *arguments):
    """The result, and the seconds of processor time that it took."""
    started = time.process_time()
    return function(*arguments), time.process_time() - started
