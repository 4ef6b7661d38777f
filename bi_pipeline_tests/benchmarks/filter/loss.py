"""The share of each trail's findings that lies among the payslips set aside."""

from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
from sklearn.ensemble import IsolationForest

from bi_pipeline.payroll.filter.examples import FEATURE_COLUMNS, FEATURES
from bi_pipeline.payroll.filter.signals import MEASURED
from bi_pipeline.step import StepOutput
from bi_pipeline.warehouse.schema import MONTH, PAYSLIP_ID, Column, Table
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.support import DirectPipeline

SHARES = (0.05, 0.1, 0.2, 0.4, 0.6, 0.8)
# Beyond 80% the pilot is smaller, so this share needs a run of its own.
HIGH_SHARE = 0.9
HITS = Table("all_hits", "", (MONTH, PAYSLIP_ID, Column("trail", "VARCHAR", "")), internal=True)


def all_hits(context, audit):
    """Every trail over every payslip: the audit with no filter."""
    return StepOutput({HITS: f"FROM {audit.run(context, 'SELECT payslip_id FROM payslips').hits}"})


def all_hits_asset(context, warehouse):
    yield from warehouse.materialize(context, all_hits, warehouse.configuration.audit)


class Run:
    """A home's results by month. With `alone`, each month is run as if it were the only one."""

    def __init__(self, home, options=None, alone=False):
        self.pipeline = DirectPipeline(home, "payroll", options=options)
        steps, declarations = self.pipeline.branch.steps, self.pipeline.declarations
        audit = steps["set_aside_audit"]
        needs = tuple(name for name in audit.needs if name != "payslip_scores")
        steps[HITS.name] = replace(audit, name=HITS.name, tables=(HITS,), needs=needs)
        declarations[HITS.name] = replace(declarations["set_aside_audit"], function=all_hits_asset)
        if alone:
            self.pipeline.plan.earlier_months = lambda window, month: []

    def sql(self, query, month, *steps):
        with duckdb.connect() as db:
            for name in steps:
                folder = self.pipeline.build(name, month).folder
                db.read_parquet(str(folder / f"{name}.parquet")).create_view(name)
            return db.sql(query).df()

    def findings(self, month):
        """Each finding with its payslip's ranks."""
        query = f"FROM {HITS.name} JOIN payslip_scores USING (month, payslip_id)"
        return self.sql(query, month, HITS.name, "payslip_scores")


def isolation_ranks(run, month):
    """IsolationForest gets the same measures as the learned filter, without the filter's own rarities."""
    query = f"SELECT payslip_id, {FEATURE_COLUMNS} FROM {MEASURED} ORDER BY md5(payslip_id)"
    payslips = run.sql(query, month, "payslip_facts", "payslip_signals").set_index("payslip_id")
    measures = payslips[[name for name in FEATURES if name.startswith("m_")]]
    measures = measures.loc[:, measures.nunique() > 1]
    ordinary = IsolationForest(random_state=0).fit(measures).score_samples(measures)
    return pd.Series(-ordinary, payslips.index).rank(method="first", pct=True)


def ranked_findings(home, months):
    """For each method, the findings (month, trail) with the least share that would set each aside."""
    learned, alone, published = Run(home), Run(home, alone=True), Run(home, {"filter.method": "published"})
    parts = {}
    for month in months:
        found, first, plain = (run.findings(month) for run in (learned, alone, published))
        for method, findings, rank in (
            ("learned", found, found.filter_rank),
            ("learned, every month a first month", first, first.filter_rank),
            ("learned, the same share of each category", found, found.risk_rank),
            ("published", plain, plain.filter_rank),
            ("IsolationForest", found, found.payslip_id.map(isolation_ranks(learned, month))),
        ):
            parts.setdefault(method, []).append(findings[["month", "trail"]].assign(rank=rank))
    return {method: pd.concat(frames, ignore_index=True) for method, frames in parts.items()}


def lost(findings, share, by="trail"):
    return findings.assign(lost=findings["rank"] <= share).groupby(by).lost.mean()


def print_loss(title, home, last=None):
    months = sorted(DirectPipeline(home, "payroll").plan.months)
    months = months[-last:] if last else months
    methods = ranked_findings(home, months)
    learned = methods["learned"]
    print(f"## {title}: {months[0]} to {months[-1]}, {len(learned):,} findings\n")
    print("Findings lost by share set aside: the mean over trails, each trail's months together.\n")
    curves = {name: [lost(findings, s).mean() for s in SHARES] for name, findings in methods.items()}
    curves["learned, each month's mean averaged"] = [
        lost(learned, s, ["month", "trail"]).groupby("month").mean().mean() for s in SHARES
    ]
    if len(opening := learned[learned.month == str(months[0])]) and not last:
        curves[f"learned, {months[0]} only"] = [lost(opening, s).mean() for s in SHARES]
    curves["chance"] = SHARES
    print_table(
        ["Filter", *(f"{s:.0%}" for s in SHARES)],
        [[name, *(f"{value:.2%}" for value in curve)] for name, curve in curves.items()],
    )
    columns = [(name, share) for name in list(methods)[:2] for share in (0.2, 0.8)]
    by_trail = pd.concat([lost(methods[name], share) for name, share in columns], axis=1)
    counts = learned.trail.value_counts()
    print_table(
        ["Trail", "Findings", "Lost at 20%", "At 80%", "First month, 20%", "First month, 80%"],
        [
            [trail, f"{counts.get(trail, 0):,}", *("" if np.isnan(v) else f"{v:.1%}" for v in row)]
            for trail, row in by_trail.iterrows()
        ],
    )
    print_loss_at_high_share(home, months if last else months[1:])


def print_loss_at_high_share(home, months):
    run = Run(home, {"filter.share": HIGH_SHARE})
    findings = pd.concat([run.findings(month) for month in months])
    by_trail = findings.groupby("trail").set_aside.agg(["size", "sum", "mean"])
    others = findings[findings.trail != "off_pay_rule"]
    print(f"With {HIGH_SHARE:.0%} set aside, in the months with history, {months[0]} to {months[-1]}.\n")
    print_table(
        ["Trail", "Findings", "Lost", "Share"],
        [
            *(
                [trail, f"{size:,}", gone, f"{share:.2%}"]
                for trail, size, gone, share in by_trail.itertuples()
            ),
            *(
                [name, f"{len(rows):,}", rows.set_aside.sum(), f"{rows.set_aside.mean():.2%}"]
                for name, rows in {"All": findings, "All but off_pay_rule": others}.items()
            ),
            ["Mean over trails", "", "", f"{by_trail['mean'].mean():.2%}"],
        ],
    )
