"""Which payslips count where several payrolls cover one month. The later arrival wins; nothing counts twice.

Payrolls are compared within a month, an agency and a payslip type. A later one that has most of the people of
an earlier one replaces it whole, so that a correction can also remove someone. Otherwise it replaces only the
people that both have, and the rest add up. Where rows name no person, their category stands in for one.
A person paid by no named agency is taken for the same person in any agency.
"""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.payroll.extraction.payrolls import open_kept, payrolls_of
from bi_pipeline.payroll.extraction.wording import counted, span
from bi_pipeline.warehouse.database import Database, connect
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS


def offered(schemas: Sequence[str]) -> str:
    """A query for the payslips of all payrolls, with every column. `part` is the place in `schemas`."""
    each = (f"SELECT {part} AS part, * FROM {schema}.payslips" for part, schema in enumerate(schemas))
    return " UNION ALL BY NAME ".join([PAYSLIPS.empty_query(), *each])


def find_replaced(db: Database, payslips: str, parts: int) -> None:
    """Make the table `replaced`: each payslip that does not count, and the part that replaces it."""
    db.execute(f"""
        CREATE TEMP TABLE replaced AS
        WITH slips AS MATERIALIZED (
            SELECT part, slip, month, lower(strip_accents(agency)) AS agency,
                person_id IS NOT NULL AS is_named, coalesce(payslip_type, 'normal') AS type,
                -- One may be on the staff and draw a pension too, which come in different files.
                hash(ltrim(person_id, '0'), if(is_named, NULL, lower(strip_accents(category))),
                    coalesce(status, 'active')) AS person
            FROM ({payslips}) {"" if parts > 1 else "WHERE false"}
        ), again AS MATERIALIZED (
            SELECT DISTINCT old.part, slip, month, type, old.agency, new.part AS later
            FROM slips old JOIN (SELECT DISTINCT part, month, type, agency, person FROM slips) new
            USING (month, type, person)
            WHERE new.part > old.part
                AND (new.agency = old.agency OR is_named AND '' IN (new.agency, old.agency))
        ), whole AS (
            FROM (SELECT part, month, type, agency, later, count(*) AS shared FROM again GROUP BY ALL)
            JOIN (SELECT part, month, type, agency, count(*) AS size FROM slips GROUP BY ALL)
            USING (part, month, type, agency)
            WHERE 2 * shared > size
        )
        SELECT part, slip, month, min(later) AS later FROM (
            SELECT part, slip, later FROM again
            UNION ALL SELECT part, slip, later FROM slips JOIN whole USING (part, month, type, agency)
        ) JOIN slips USING (part, slip) GROUP BY ALL
    """)


def revision_notes(db: Database, payslips: str, places: Sequence[str], from_part: int = 0) -> list[str]:
    """What `replaced` means to the user, for the replacing parts from `from_part` on."""
    pairs = db.execute(f"""
        SELECT part, later, list(DISTINCT month ORDER BY month), count(*) FROM replaced
        WHERE later >= {from_part} GROUP BY ALL ORDER BY later, part
    """).fetchall()
    notes = []
    for part, later, months, count in pairs:
        old, new = (
            db.execute(
                f"SELECT count(*), sum(gross), sum(deductions), sum(hash(person_id, gross, deductions)) "
                f"FROM ({payslips}) WHERE part = {each} AND list_contains(?, month)",
                [months],
            ).fetchall()[0]
            for each in (part, later)
        )
        if old == new:
            notes.append(
                f"{places[later]} repeats {places[part]} for {span(months)}; the payslips count once."
            )
        else:
            share = f"all {count:,}" if count == old[0] else f"{count:,} of the {old[0]:,}"
            notes.append(
                f"{places[later]}, with {counted(new[0], 'payslip')}, came later and replaces {share} of "
                f"{places[part]} for {span(months)}. If both should count, give them different agencies or "
                "payslip types."
            )
    return notes


def preview_revisions(files: Sequence[ProfiledFile]) -> list[str]:
    """Notes on what the last file will replace, from what the profiles kept."""
    months = {str(month) for profiled in files[-1:] for month in profiled.profile.months}
    met = [(each, payroll) for each in files for payroll in payrolls_of(each) if months & set(payroll.months)]
    if len(met) < 2:
        return []
    if not all(payroll.reading for _, payroll in met):
        return ["Other files cover the same month. Where they pay the same people, the later one will count."]
    schemas = [f"payroll_{part}" for part in range(len(met))]
    with TemporaryDirectory() as spill, connect(Path(spill)) as db:
        for schema, (profiled, payroll) in zip(schemas, met, strict=True):
            open_kept(db, schema, profiled.cache_dir, payroll)
        find_replaced(db, offered(schemas), len(met))
        places = [payroll.place(profiled.file) for profiled, payroll in met]
        first_of_last = [profiled for profiled, _ in met].index(files[-1])
        return revision_notes(db, offered(schemas), places, first_of_last)
