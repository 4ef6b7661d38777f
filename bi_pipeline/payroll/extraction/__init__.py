"""The payroll branch's first step: from the inbox's files to `payslips` and `payslip_items`.

The readers are imported where they are used, so that describing the step stays quick.
"""

from collections.abc import Sequence
from pathlib import Path

from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import FileProfile, InputFile, ProfiledFile
from bi_pipeline.payroll.rubrics import load_rubrics
from bi_pipeline.payroll.sources.catalogue import own_layouts
from bi_pipeline.step import Step, StepContext, StepOutput
from bi_pipeline.warehouse.database import Database
from bi_pipeline.warehouse.tables.inputs import REJECTED_ROWS
from bi_pipeline.warehouse.tables.payslips import PAYROLL_FILES, PAYSLIP_ITEMS, PAYSLIPS


def steps(home: Home) -> list[Step]:
    rubrics = load_rubrics(home)

    def run(context: StepContext) -> StepOutput:
        from bi_pipeline.payroll.extraction.monthly import extract_month

        return extract_month(home.create(), rubrics, context)

    return [
        Step(
            name=PAYSLIPS.name,
            group="payroll",
            description="The month's payslips, read from the inbox down to their rubric items, to the cent.",
            tables=(PAYSLIPS, PAYSLIP_ITEMS, PAYROLL_FILES, REJECTED_ROWS),
            other_assets=(PAYSLIP_ITEMS.name,),
            run=run,
            settings={
                "intake": home.settings.intake.model_dump(),
                "layouts": {
                    name: each.model_dump_json(exclude_unset=True) for name, each in own_layouts(home).items()
                },
                "rubrics": [(rule.rubric, rule.kind, rule.item_class) for rule in rubrics.own],
            },
            checks={
                "rows_reconcile": "Every line is loaded, skipped for a stated reason or rejected.",
                "money_reconciles": "The items add up to the payslips' gross and deductions, to the cent.",
            },
            reads_inbox=True,
        )
    ]


def profile(file: InputFile, home: Home, kept: Path) -> FileProfile:
    from bi_pipeline.payroll.extraction.profiling import profile_file

    # What is kept has hashed CPFs, so the home must have its key by now.
    return profile_file(file, home.create(), kept)


def overlaps(files: Sequence[ProfiledFile]) -> list[str]:
    """What the last of these files repeats or replaces."""
    from bi_pipeline.payroll.extraction.revisions import preview_revisions

    return preview_revisions(files)


def read(file: InputFile, home: Home, db: Database, scratch: Path) -> tuple[str, list[str]]:
    """A query for a file's payslips, and notes on how it was read."""
    from bi_pipeline.payroll.extraction.monthly import read_whole
    from bi_pipeline.payroll.extraction.profiling import profile_file

    return read_whole(ProfiledFile(file, profile_file(file, home, scratch), scratch), home, db)
