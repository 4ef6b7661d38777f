"""Payroll sources, recognised from their content.

A table is read with a layout from `layouts/`, or else with one that is inferred. Any other format is a
module here that defines `detect_payrolls(members, layouts) -> list[DetectedPayroll]` and ignores the members
it does not recognise.
"""

import importlib
import pkgutil
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import Member, members
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.layouts import choose_layout
from bi_pipeline.intake.stacked_header import find_stacked_header
from bi_pipeline.intake.tables import left_out_note, tables_in
from bi_pipeline.payroll.sources.base import DetectedPayroll
from bi_pipeline.payroll.sources.catalogue import payroll_layouts
from bi_pipeline.payroll.sources.layout import Layout


def recognise(file: InputFile, home: Home, scratch: Path) -> tuple[list[DetectedPayroll], list[str]]:
    """The payrolls in a file, and notes on the members and sheets that belong to none of them."""
    layouts = payroll_layouts(home)
    if name := file.options.layout:
        layouts = {
            name.removesuffix(".toml"): choose_layout(layouts, name).model_copy(update={"remembered": None})
        }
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
        return _infer(file, all_members, layouts, home, scratch)
    sheets = [label for payroll in payrolls for label in payroll.ignored_sheets]
    return payrolls, left_out_note([*(member.label for member in remaining), *sheets], "no layout reads it")


def _infer(
    file: InputFile, all_members: list[Member], layouts: dict[str, Layout], home: Home, scratch: Path
) -> tuple[list[DetectedPayroll], list[str]]:
    from bi_pipeline.payroll.sources.inference.detection import infer_payrolls
    from bi_pipeline.payroll.sources.tables.unrecognised import explain_unrecognised

    tables = tables_in(all_members)
    if not tables:
        raise InputError(f"{file.name} holds no table. Download or export it again.")
    if file.options.layout:
        headers = filter(None, map(find_stacked_header, tables))
        raise InputError(explain_unrecognised(tables, layouts, [(each, "does not fit.") for each in headers]))
    found = infer_payrolls(tables, layouts, home, scratch)
    with_money = [(header, cause.reason) for header, cause in found.others if cause.has_money]
    if not found.payrolls:
        causes = with_money or [(header, cause.reason) for header, cause in found.others]
        raise InputError(explain_unrecognised(tables, layouts, causes))
    seen = {
        *(payroll.label for payroll in found.payrolls),
        *(header.preview.label for header, _ in with_money),
    }
    read = {table.member.label for table in tables}
    others = [
        *(table.label for table in tables),
        *(each.label for each in all_members if each.label not in read),
    ]
    return found.payrolls, [
        *(f"Left out: {header.preview.label} {reason}" for header, reason in with_money),
        *left_out_note([label for label in others if label not in seen], "it holds no pay"),
    ]
