"""Which columns and rubric classes a payroll provides, and which of its rubrics have no class."""

from collections.abc import Sequence
from decimal import Decimal

from bi_pipeline.payroll.classes import CLASSES, DEDUCTION_CLASSES, INCOME_CLASSES, UNKNOWN
from bi_pipeline.payroll.extraction.messages import pluralise
from bi_pipeline.payroll.rubrics import FILE_NAME
from bi_pipeline.payroll.sources.base import ReadReport
from bi_pipeline.warehouse.database import Database

_CATCH_ALL = {"income": {UNKNOWN, "indemnity", "occasional"}, "deduction": {UNKNOWN, "other_deduction"}}
_CLASSES = {"income": INCOME_CLASSES, "deduction": DEDUCTION_CLASSES}
_MAX_RUBRICS_NAMED = 5


def available_fields(db: Database, rubrics: str, number: int, report: ReadReport) -> set[str]:
    """The optional columns and the classes that the payroll `number` of the view `rubrics` provides.

    If it has a catch-all rubric, which may hide items of any class, only the classes that occur count.
    """
    fields = set(report.columns)
    if report.rubrics == "complete":
        return fields | set(CLASSES)
    occurs = "true" if report.rubrics == "columns" else "item_count > 0"
    seen = db.execute(
        f"SELECT DISTINCT kind, class FROM {rubrics} WHERE payroll_number = {number} AND {occurs}"
    ).fetchall()
    for kind, classes in _CLASSES.items():
        found = {name for of_kind, name in seen if of_kind == kind}
        is_itemised = report.rubrics == "rows" and found and found.isdisjoint(_CATCH_ALL[kind])
        fields |= found | set(classes if is_itemised else ())
    return fields - {UNKNOWN}


def unknown_rubrics(db: Database, rubrics: str) -> list[tuple[str, Decimal]]:
    """The rubrics that no rule and no layout gives a class, with their totals, the largest first."""
    return db.execute(f"""
        SELECT rubric, sum(total) FROM {rubrics}
        WHERE class = '{UNKNOWN}' AND stated_class IS NULL AND kind <> 'memo' AND total <> 0
        GROUP BY rubric ORDER BY abs(sum(total)) DESC, rubric
    """).fetchall()


def unclassified_share(db: Database, rubrics: str) -> float:
    """The share of the earnings whose class is unknown."""
    [(unknown, known)] = db.execute(f"""
        SELECT sum(abs(total)) FILTER (class = '{UNKNOWN}'), sum(abs(total)) FILTER (class <> '{UNKNOWN}')
        FROM {rubrics} WHERE kind = 'income'
    """).fetchall()
    return float(unknown / (unknown + (known or 0))) if unknown else 0.0


def unknown_rubrics_note(unknown: Sequence[tuple[str, Decimal]]) -> str:
    largest = ", ".join(f'"{rubric}" (R$ {total:,.2f})' for rubric, total in unknown[:_MAX_RUBRICS_NAMED])
    more = " and smaller ones" if len(unknown) > _MAX_RUBRICS_NAMED else ""
    return (
        f"{pluralise(len(unknown), 'rubric')} of unknown class: {largest}{more}. They count in the "
        f"totals, but no trail can tell what they are. Give them a class in the home's {FILE_NAME}."
    )
