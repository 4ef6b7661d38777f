"""Decides which payslips count when several payrolls cover one month: those of the payroll that arrived last.

Payrolls are compared within a month, an agency and a payslip type. A later one that has most of the people of
an earlier one replaces it whole, so that a correction can also remove someone. Otherwise it replaces only the
people that both have, and the rest add up. Rows that name no person are matched by their category.
A person without an agency matches the same person in any agency.
"""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from bi_pipeline.intake.cells import unique_name
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.payroll.extraction.cache import cached_payrolls, cached_tables
from bi_pipeline.payroll.extraction.messages import month_range, pluralise
from bi_pipeline.warehouse.database import Database, connect, literal, read_sql
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS


def create_candidates(db: Database, payslips: Sequence[str], month: str | None = None) -> str:
    """The name of a new view over all these tables of payslips. `payroll_number` is a table's position."""
    each = (f"SELECT {number} AS payroll_number, * FROM {table}" for number, table in enumerate(payslips))
    union = " UNION ALL BY NAME ".join([PAYSLIPS.empty_query(), *each])
    in_month = f"WHERE month = {literal(month)}" if month else ""
    view = unique_name("candidates")
    db.execute(f"CREATE TEMP VIEW {view} AS FROM ({union}) {in_month}")
    return view


def create_replaced(db: Database, candidates: str, payroll_count: int) -> str:
    """The name of a new table of the candidates that do not count, each with the payroll `replaced_by`."""
    table = unique_name("replaced")
    query = read_sql(
        __file__, "sql/replaced.sql", candidates=candidates, has_several_payrolls=payroll_count > 1
    )
    db.execute(f"CREATE TEMP TABLE {table} AS {query}")
    return table


def revision_notes(
    db: Database, candidates: str, replaced: str, labels: Sequence[str], first_payroll: int = 0
) -> list[str]:
    """A note on each earlier payroll that is repeated or replaced by `first_payroll` or a later one."""
    pairs = db.execute(f"""
        SELECT payroll_number, replaced_by, list(DISTINCT month ORDER BY month), count(*) FROM {replaced}
        WHERE replaced_by >= {first_payroll} GROUP BY ALL ORDER BY replaced_by, payroll_number
    """).fetchall()
    notes = []
    for earlier, later, months, count in pairs:
        old, new = (
            db.execute(
                f"SELECT count(*), sum(gross), sum(deductions), sum(hash(person_id, gross, deductions)) "
                f"FROM {candidates} WHERE payroll_number = {number} AND list_contains(?, month)",
                [months],
            ).fetchall()[0]
            for number in (earlier, later)
        )
        period = month_range(months)
        if old == new:
            notes.append(f"{labels[later]} repeats {labels[earlier]} for {period}; the payslips count once.")
        else:
            share = f"all {count:,}" if count == old[0] else f"{count:,} of the {old[0]:,}"
            notes.append(
                f"{labels[later]}, with {pluralise(new[0], 'payslip')}, came later and replaces {share} of "
                f"{labels[earlier]} for {period}. If both should count, give them different agencies or "
                "payslip types."
            )
    return notes


def preview_revisions(files: Sequence[ProfiledFile]) -> list[str]:
    """Notes on what the last file will replace, computed from the cache."""
    months = {str(month) for profiled in files[-1:] for month in profiled.profile.months}
    overlapping = [
        (profiled, payroll)
        for profiled in files
        for payroll in cached_payrolls(profiled)
        if months & set(payroll.months) and not payroll.is_breakdown
    ]
    if len(overlapping) < 2 or overlapping[-1][0] is not files[-1]:
        return []
    if not all(payroll.report for _, payroll in overlapping):
        return ["Other files cover the same month. Where they pay the same people, the later one will count."]
    payslips = [
        cached_tables(profiled.cache_dir, payroll.number).payslips for profiled, payroll in overlapping
    ]
    labels = [payroll.label(profiled.file) for profiled, payroll in overlapping]
    first_of_last_file = [profiled for profiled, _ in overlapping].index(files[-1])
    with TemporaryDirectory() as spill, connect(Path(spill)) as db:
        candidates = create_candidates(db, payslips)
        replaced = create_replaced(db, candidates, len(payslips))
        return revision_notes(db, candidates, replaced, labels, first_of_last_file)
