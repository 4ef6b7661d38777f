"""`remove`: taking input files or months out of a home, with all that was made of them."""

from bi_pipeline.flow.inbox_files import options_path
from bi_pipeline.flow.inbox_index import load_index, save_index
from bi_pipeline.flow.privacy.deletion import (
    delete,
    delete_empty_folders,
    delete_reports,
    no_runs,
    require_imported,
)
from bi_pipeline.flow.privacy.removal_plan import REGISTRIES, Removal
from bi_pipeline.home import Home
from bi_pipeline.payroll.cases.case_service import open_for_reading
from bi_pipeline.payroll.cases.decision_log import read_log
from bi_pipeline.payroll.cases.import_outcomes import read_outcomes, write_outcomes
from bi_pipeline.warehouse.catalog import refresh_catalog
from bi_pipeline.warehouse.manifests import FAILURE, PUBLISHED, branch_folder, month_folder


def apply_removal(home: Home, removal: Removal, by: str) -> None:
    """The inputs go last, so that after a crash the same command finds them and finishes."""
    branch, reports = removal.branch, {*removal.months, *removal.rerun}
    with no_runs(home):
        if branch == "payroll":
            require_imported(home, reports)
            if read_log(home.cases):
                with open_for_reading(home) as service:
                    service.keep_restitutions(removal.months, by)
        delete_reports(home, branch, reports)
        folders = [month_folder(home, branch, month) for month in removal.months]
        delete(folder / name for folder in folders for name in (PUBLISHED, FAILURE))
        delete([branch_folder(home, branch) / "refused"])
        refresh_catalog(home)
        delete(folders)
        delete(set((home.root / "cache" / branch).glob("*")) - removal.caches_in_use)
        delete(path for file in removal.inputs for path in (file, options_path(file)))
        _drop_from_indexes(home, branch)


def _drop_from_indexes(home: Home, branch: str) -> None:
    folder = home.inbox(branch)
    save_index(
        folder, {name: entry for name, entry in load_index(folder).items() if (folder / name).exists()}
    )
    for each in (folder, home.inbox(REGISTRIES)):
        delete_empty_folders(each)
    if outcomes := read_outcomes(home.cases):
        write_outcomes(
            home.cases, [each for each in outcomes if (home.inbox("decisions") / each.workbook).exists()]
        )
