"""Errors planted in real payrolls: how many the learned rules find, and how many other payslips they flag.

Each month is planted and audited alone, with its true history and again with none. The peers get as many
leads as the rules raise. The rules were developed on the Senate and Paraíba.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from bi_pipeline.home import Home
from bi_pipeline.payroll.pay_rules.learning import EARLIER_MONTHS
from bi_pipeline.payroll.pay_rules.monthly import learn_pay_rules
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect
from bi_pipeline.warehouse.tables.pay_rules import PAY_RULE_DEPARTURES
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.benchmarks.filter import DATA, REAL
from bi_pipeline_tests.benchmarks.pay_rules import peers
from bi_pipeline_tests.benchmarks.pay_rules.planting import HARDER, KINDS, Payroll, last_raise, plant
from bi_pipeline_tests.benchmarks.pay_rules.scale import print_scale
from bi_pipeline_tests.support import DirectPipeline, add

PAYROLLS = REAL | {"mprj": "published/mprj/*", "santa_teresa": "published/santa_teresa/*"}
SIZES = {"Under 3%": 0.03, "3 to 10%": 0.1, "10 to 20%": 0.2, "20 to 40%": 0.4, "Over 40%": np.inf}


def main(argv):
    parser = argparse.ArgumentParser(prog="pay_rules", description=__doc__)
    parser.add_argument("--data", nargs="*", choices=PAYROLLS, default=list(PAYROLLS))
    parser.add_argument("--months", type=int, default=12, help="how many of each payroll's last months")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", type=int, help="time a synthetic month of this many payslips instead")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder for the homes, so that a second run is quick")
    options = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as scratch:
        if options.size:
            print_scale(Home.open(scratch).create(), options.size)
            return
        for name in options.data:
            if not (files := sorted(DATA.glob(PAYROLLS[name]))):
                print(f"{name}: skipped, since {DATA / PAYROLLS[name]} is missing.\n")
                continue
            home = Home.open((options.keep or Path(scratch)) / name).create()
            add(home, "payroll", *files)
            print_results(name, *measure(read_months(home), options))


def read_months(home):
    pipeline, months = DirectPipeline(home, "payroll"), {}
    for month in sorted(pipeline.plan.months):
        folder = pipeline.build("payslips", month).folder
        months[month] = Payroll.read(folder)
    return months


def database(payroll, history):
    db = connect(threads=1)
    for name, now, earlier in zip(
        ("payslips", "payslip_items"), payroll, zip(*history or [payroll.none()], strict=True), strict=True
    ):
        db.register(name, now)
        db.register(f"earlier_{name}", pa.concat_tables(earlier, promote_options="default"))
    return db


def audit(context):
    """The ids of the payslips with a departure, and the share of pay that rules explain."""
    output = learn_pay_rules(context, "en")
    rows = output.tables[PAY_RULE_DEPARTURES]
    flagged = set() if isinstance(rows, str) else set(rows["payslip_id"].to_pylist())
    return flagged, output.metadata["share of pay explained"]


def measure(months, options):
    """One row per planted error and method, and one per month and method for the other payslips."""
    errors, others = [], []
    for month in list(months)[1:][-options.months :]:
        history = [months[each] for each in (month - EARLIER_MONTHS).through(month - 1) if each in months]
        rise = last_raise([payroll for each, payroll in months.items() if each <= month])
        payroll, planted = plant(months[month], rise, np.random.default_rng([options.seed, month.index]))
        context, first = (StepContext(month, database(payroll, each), Path()) for each in (history, []))
        leads, explained = {}, {}
        for method, each in {"Pay rules": context, "Pay rules, no history": first}.items():
            leads[method], explained[method] = audit(each)
        if not options.no_peers:
            leads |= peers.leads(context, len(leads["Pay rules"]))
        for method, flagged in leads.items():
            errors.append(
                planted.assign(method=method, month=str(month), found=planted.payslip_id.isin(flagged))
            )
            untouched = len(payroll.payslips) - len(planted)
            others.append((method, untouched, len(flagged - set(planted.payslip_id)), explained.get(method)))
    return pd.concat(errors, ignore_index=True), pd.DataFrame(
        others, columns=["method", "untouched", "flagged", "explained"]
    )


def print_results(name, errors, others):
    print(f"## {name}: {errors.month.min()} to {errors.month.max()}\n")
    methods = list(others.method.unique())

    def row(title, chosen):
        found = chosen.groupby("method").found.mean()
        return [title, f"{len(chosen) // len(methods):,}", *(f"{found[each]:.1%}" for each in methods)]

    counted = errors[~errors.kind.isin(HARDER)]
    sizes = pd.cut(counted["size"], [0, *SIZES.values()], labels=list(SIZES))
    totals = others.groupby("method")[["untouched", "flagged"]].sum().loc[methods]
    worst = (others.flagged / others.untouched).groupby(others.method).max()[methods]
    explained = others.groupby("method").explained.mean()[methods]
    print_table(
        ["", "Count", *methods],
        [
            row("**Planted errors found**", counted),
            ["**Untouched payslips flagged**", f"{totals.untouched.iloc[0]:,}"]
            + [f"{share:.2%}" for share in totals.flagged / totals.untouched],
            ["The same, in the worst month", "", *(f"{share:.2%}" for share in worst)],
            ["Pay explained", "", *("" if np.isnan(share) else f"{share:.1%}" for share in explained)],
            *(row(kind, errors[errors.kind == kind]) for kind in KINDS if (errors.kind == kind).any()),
            *(row(size, chosen) for size, chosen in counted.groupby(sizes, observed=True)),
        ],
    )
