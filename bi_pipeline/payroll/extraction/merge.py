"""Merges the payrolls that cover a month into one set of payslips and items."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from bi_pipeline.intake.cells import unique_name
from bi_pipeline.payroll.extraction.loading import LoadedPayroll
from bi_pipeline.payroll.extraction.revisions import create_candidates, create_replaced, revision_notes
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.tables.payslips import PAYSLIPS


@dataclass(frozen=True)
class MergedPayslips:
    """The merged payslips, and the tables behind them, keyed by `payroll_number` and `payslip_number`."""

    query: str
    """A query for the rows of `payslips`."""
    candidates: str
    """The view of all the payrolls' payslips, replaced or not."""
    replaced: str
    """The table of the candidates that a later payroll replaces."""
    ids: str
    """The table of the other candidates, each with its `payslip_id`."""
    notes: Sequence[str]


@dataclass(frozen=True)
class MergedItems:
    query: str
    """A query for the rows of `payslip_items`."""
    rubrics: str
    """The view of each payroll's rubrics, with their `class`, `stated_class`, `item_count` and `total`."""


def merge_payslips(db: Database, loaded: Sequence[LoadedPayroll], month: str | None) -> MergedPayslips:
    """The payslips of a month, or of all months if it is None. `loaded` is in order of arrival."""
    candidates = create_candidates(db, [each.tables.payslips for each in loaded], month)
    replaced = create_replaced(db, candidates, len(loaded))
    ids = unique_name("ids")
    ids_query = read_sql(__file__, "sql/payslip_ids.sql", candidates=candidates, replaced=replaced)
    db.execute(f"CREATE TEMP TABLE {ids} AS {ids_query}")
    files = ", ".join(literal(each.file.name) for each in loaded)
    computed = {
        "payslip_id": "ids.payslip_id",
        "person_id": "coalesce(person_id, '')",
        "net": "gross - deductions",
        "file": f"[{files}][payroll_number + 1]",
    }
    columns = ", ".join(f"{computed.get(name, name)} AS {name}" for name in PAYSLIPS.column_names)
    query = f"""
        SELECT {columns} FROM {candidates} JOIN {ids} ids USING (payroll_number, payslip_number)
        ORDER BY payroll_number, payslip_number
    """
    notes = revision_notes(db, candidates, replaced, [each.payroll.label(each.file) for each in loaded])
    return MergedPayslips(query, candidates, replaced, ids, notes)


def merge_items(db: Database, loaded: Sequence[LoadedPayroll], ids: str, rules: RubricTable) -> MergedItems:
    """The items of the payslips in the table `ids`, each with the class of its rubric."""
    items = _union(
        "payslip_number, rubric_number, amount, earned_month", [each.tables.dated_items for each in loaded]
    )
    listed = _union(
        "rubric_number, rubric, name, heading, kind, class AS stated_class",
        [each.tables.rubrics for each in loaded],
    )
    table = db.sql(f"""
        FROM ({listed}) LEFT JOIN (
            SELECT payroll_number, rubric_number, count(*) AS item_count, sum(amount) AS total
            FROM ({items}) SEMI JOIN {ids} USING (payroll_number, payslip_number) GROUP BY ALL
        ) USING (payroll_number, rubric_number)
    """).to_arrow_table()
    # The name is tried first: another system may use SIAPE's codes for other things.
    classes = [
        rules.classify([row["name"], row["rubric"], row["heading"]], row["kind"], row["stated_class"])
        for row in table.to_pylist()
    ]
    rubrics = unique_name("rubrics")
    db.register(rubrics, table.append_column("class", pa.array(classes, pa.string())))
    query = f"""
        SELECT payslip_id, rubric, kind, amount, class, earned_month FROM ({items})
        JOIN {ids} USING (payroll_number, payslip_number) JOIN {rubrics} USING (payroll_number, rubric_number)
    """
    return MergedItems(query, rubrics)


def _union(columns: str, tables: Sequence[str]) -> str:
    return " UNION ALL ".join(
        f"SELECT {number} AS payroll_number, {columns} FROM {table}" for number, table in enumerate(tables)
    )
