"""Payroll sources, recognised from their content.

A table needs only a layout, in `layouts/`. Any other format is a module here that defines
`detect_payrolls(members, layouts) -> list[DetectedPayroll]` and ignores the members it does not recognise.
"""

import importlib
import pkgutil
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import members
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.layouts import choose_layout
from bi_pipeline.payroll.sources.base import DetectedPayroll
from bi_pipeline.payroll.sources.catalogue import payroll_layouts


def recognise(file: InputFile, home: Home, scratch: Path) -> tuple[list[DetectedPayroll], list[str]]:
    """The payrolls in a file, and the labels of the members and sheets that belong to none of them."""
    layouts = payroll_layouts(home)
    if name := file.options.layout:
        layouts = {name.removesuffix(".toml"): choose_layout(layouts, name)}
    all_members = members(file, home.settings.intake, scratch)
    remaining, payrolls = all_members, []
    for module in pkgutil.iter_modules(__path__):
        if detect_payrolls := getattr(
            importlib.import_module(f"{__name__}.{module.name}"), "detect_payrolls", None
        ):
            payrolls += detect_payrolls(remaining, layouts)
            taken = {label for payroll in payrolls for label in payroll.members}
            remaining = [member for member in remaining if member.label not in taken]
    if not payrolls:
        from bi_pipeline.payroll.sources.tables.unrecognised import explain_unrecognised

        raise InputError(explain_unrecognised(all_members, layouts, home.layouts))
    return payrolls, [
        *(member.label for member in remaining),
        *(label for payroll in payrolls for label in payroll.ignored_sheets),
    ]
