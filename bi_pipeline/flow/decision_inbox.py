"""Importing the workbooks that auditors drop in `inbox/decisions/`. They stay where they are."""

import os
import shutil
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.files import file_sha256, file_signature
from bi_pipeline.flow.inbox_files import input_paths
from bi_pipeline.home import Home
from bi_pipeline.payroll.cases.case_service import CaseService, open_for_reading
from bi_pipeline.payroll.cases.decision_log import read_log, timestamp
from bi_pipeline.payroll.cases.import_outcomes import ImportOutcome, read_outcomes, write_outcomes
from bi_pipeline.payroll.cases.workbook_import import plan_import
from bi_pipeline.payroll.cases.workbook_rows import last_saved_by, read_filled_rows
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.manifests import published_months


def import_new_workbooks(home: Home) -> list[ImportOutcome]:
    """Import the new and changed workbooks, oldest first, and return what came of them.

    It may be called at any time, by several processes at once. A bad file is an outcome, never an error.
    Workbooks wait while no payroll is published or the log is damaged, which a run reports.
    """
    if _signatures(_workbooks(home)) == {each.workbook: each.signature for each in read_outcomes(home.cases)}:
        return []
    with home.lock("cases"):
        if not (published_months(home, "payroll") and _is_log_sound(home)):
            return []
        signatures = _signatures(paths := _workbooks(home))
        stored = read_outcomes(home.cases)
        outcomes = {each.workbook: each for each in stored if each.workbook in signatures}
        waiting = [n for n in signatures if n not in outcomes or outcomes[n].signature != signatures[n]]
        new = []
        with open_for_reading(home) as service:
            for name in sorted(waiting, key=lambda name: (signatures[name][1], name)):
                known = outcomes.get(name)
                if outcome := _import(service, name, paths[name], signatures[name], known):
                    outcomes[name] = outcome
                    if not known or known.refused or known.sha256 != outcome.sha256:
                        new.append(outcome)
        if list(outcomes.values()) != stored:
            write_outcomes(home.cases, list(outcomes.values()))
        return new


def waiting_workbooks(home: Home) -> list[str]:
    """The names of the workbooks that have not been looked at since they last changed."""
    known = {each.workbook: each for each in read_outcomes(home.cases)}
    paths = _workbooks(home)
    return [
        name
        for name, signature in _signatures(paths).items()
        if name not in known
        or (known[name].signature != signature and known[name].sha256 != file_sha256(paths[name]))
    ]


def _workbooks(home: Home) -> dict[str, Path]:
    """By name. Bytes of a name that are not UTF-8, which JSON could not hold, are escaped."""
    paths = input_paths(home.inbox("decisions"))
    return {os.fsencode(name).decode(errors="backslashreplace"): path for name, path in paths.items()}


def _signatures(paths: Mapping[str, Path]) -> dict[str, list[int]]:
    signatures = {}
    for name, path in paths.items():
        with suppress(FileNotFoundError):  # Deleted since the listing.
            signatures[name] = file_signature(path)
    return signatures


def _is_log_sound(home: Home) -> bool:
    try:
        read_log(home.cases)
    except UserError:
        return False
    return True


def _import(
    service: CaseService, name: str, path: Path, signature: list[int], known: ImportOutcome | None
) -> ImportOutcome | None:
    """None if the file may still be arriving."""
    home, _ = service.home, Translator(service.home.settings.language)
    outcome = ImportOutcome(
        workbook=name,
        signature=signature,
        sha256="",
        at=timestamp(),
        by=name,
        month=str(service.latest_month),
    )
    try:
        # A private copy cannot change between being hashed and being read.
        with tempfile.TemporaryDirectory() as scratch:
            copy = shutil.copyfile(path, Path(scratch) / Path(name).name)
            sha256, by = file_sha256(copy), last_saved_by(copy) or name
            if known and not known.refused and known.sha256 == sha256:
                return known.model_copy(update={"signature": signature})
            outcome = outcome.model_copy(update={"sha256": sha256, "by": by})
            rows = read_filled_rows(home, copy, _)
        plan = plan_import(service, rows, workbook=name, by=by, _=_)
    except (UserError, OSError) as error:
        # A workbook ends with its own index, so one that can be read is whole.
        is_recent = time.time() - signature[2] / 1e9 < home.settings.schedule.settle_seconds
        if is_recent and isinstance(error, InputError | OSError):
            return None
        cause = f"{name}: {error.strerror}." if isinstance(error, OSError) else str(error)
        return outcome.model_copy(update={"refused": True, "problems": cause.splitlines()})
    service.append(plan.entries)
    problems = [*map(str, plan.conflicts)]
    return outcome.model_copy(
        update={"month": plan.month, "recorded": len(plan.entries), "problems": problems}
    )
