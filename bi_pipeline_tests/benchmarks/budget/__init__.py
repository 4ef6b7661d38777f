"""What a budget is built on: totals, lumpy revenue, three years ahead, and premises."""

import argparse
import warnings

from joblib import Memory
from threadpoolctl import threadpool_limits

from bi_pipeline_tests.benchmarks.budget import horizons, lumpy, premises, totals

PARTS = {"totals": totals, "lumpy": lumpy, "horizons": horizons, "premises": premises}


def main(argv):
    parser = argparse.ArgumentParser("budget", description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--cache", metavar="DIR", help="keep AutoETS's fits, which take a quarter of an hour")
    options = parser.parse_args(argv)
    # The peers warn of every candidate model that does not converge.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name in options.only or PARTS:
            print(f"## {PARTS[name].__doc__}\n")
            if name == "totals":
                totals.measure(Memory(options.cache, verbose=0))
            else:
                PARTS[name].measure()
