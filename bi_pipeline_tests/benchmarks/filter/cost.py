"""The CPU time of the filter's steps, and of the trails with and without it."""

import time

from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.support import DirectPipeline

FILTER_STEPS = ("payroll_mixtures", "payslip_signals", "filter_pilot", "filter_examples", "payslip_scores")
OTHER_STEPS = ("component_sweep", "mixture_drift", "unusual_payslips")


def seconds(home, month, names, share=0.2):
    """The CPU time of each step, once all that it reads is there."""
    pipeline = DirectPipeline(home, "payroll", options={"filter.share": share})
    steps, times = pipeline.branch.steps, {}
    for name in names or [name for name in steps if name.startswith("trail_")]:
        pipeline.build(name, month)
        started = time.process_time()
        pipeline.build(name, month, force=True)
        times[name] = time.process_time() - started
    return times


def print_cost(home, month):
    filtering = seconds(home, month, FILTER_STEPS)
    rows = [*filtering.items(), ("The filter in all", sum(filtering.values()))]
    for share in (0.0, 0.2, 0.8):
        rows.append((f"The trails, {share:.0%} set aside", sum(seconds(home, month, None, share).values())))
    rows += seconds(home, month, OTHER_STEPS).items()
    print_table(["Step", "CPU seconds"], [[name, f"{value:.1f}"] for name, value in rows])
