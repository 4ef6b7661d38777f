"""The time and memory that `pay_rules` takes on a synthetic month with three months of history."""

import resource
import time

from bi_pipeline.month import Month
from bi_pipeline.payroll.pay_rules.learning import EARLIER_MONTHS
from bi_pipeline.payroll.pay_rules.monthly import learn_pay_rules
from bi_pipeline.sample.payroll import SyntheticPayroll, write_fita
from bi_pipeline.step import StepContext
from bi_pipeline.warehouse.database import connect, path_literal
from bi_pipeline_tests.benchmarks._commands import print_table
from bi_pipeline_tests.support import DirectPipeline

MONTH = Month(2025, 3)
FEDERAL_SIZE = 2_500_000


def print_scale(home, size):
    """One agency of the federal payroll is extracted, and copied up to `size` and into the months before."""
    agency = next(SyntheticPayroll(FEDERAL_SIZE).payslips(MONTH))
    write_fita(home.inbox("payroll") / "synthetic.txt", [agency])
    folder = DirectPipeline(home, "payroll").build("payslips", MONTH).folder
    db = connect(home.root / "spill", home.settings.run.memory_gib)
    for table, renamed in (("payslips", ("payslip_id", "agency")), ("payslip_items", ("payslip_id",))):
        copies = path_literal(home.root / f"{table}.parquet")
        db.execute(f"""
            COPY (
                SELECT * EXCLUDE (copy) REPLACE ({", ".join(f"copy || '-' || {c} AS {c}" for c in renamed)})
                FROM range({size // len(agency.staff)}) t(copy), {path_literal(folder / f"{table}.parquet")}
            ) TO {copies};
            CREATE VIEW {table} AS FROM {copies}
        """)
        earlier = (
            f"SELECT * REPLACE ('{MONTH - age}' AS month) FROM {table}"
            for age in range(1, EARLIER_MONTHS + 1)
        )
        db.execute(f"CREATE VIEW earlier_{table} AS {' UNION ALL '.join(earlier)}")
    [counts] = db.execute("SELECT count(*), (SELECT count(*) FROM payslip_items) FROM payslips").fetchall()
    start = time.process_time()
    metadata = learn_pay_rules(StepContext(MONTH, db, home.root), "en").metadata
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    figures = (*counts, metadata["rules"], metadata["departures"])
    print_table(
        ["Payslips", "Items", "Rules", "Departures", "CPU, s", "Peak, GiB"],
        [[*(f"{each:,}" for each in figures), f"{seconds:.0f}", f"{peak:.2f}"]],
    )
