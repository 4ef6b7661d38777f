"""The error message for a file that matches no layout: its columns, and a draft layout."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.header import Header, find_header, guess_header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.preview import Preview, previews
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.columns import (
    is_money,
    pay_table_columns,
    register_columns,
    sample_columns,
    spellings,
)
from bi_pipeline.payroll.sources.tables.layout_draft import draft_layout


def explain_unrecognised(members: Sequence[Member], layouts: Mapping[str, Layout], folder: Path) -> str:
    tables: list[Preview] = []
    errors = []
    for member in members:
        try:
            tables += previews(member)
        except InputError as error:
            errors.append(str(error))
    if not tables:
        return errors[0] if errors else f"{members[0].label} is empty. Download or export it again."
    if advice := _register_without_pay(tables, layouts):
        return advice
    header = max(filter(None, map(guess_header, tables)), key=_payroll_score, default=None)
    if header is None:
        return (
            f"{tables[0].label} is neither a fita espelho, which starts with a type 0 header, nor a table "
            "with a row that names its columns. Export it again, whole and with its header."
        )
    names = ", ".join(f'"{name}"' for name in header.names if name)
    stem = fold(Path(header.preview.member.name).stem).strip("0123456789_") or "payroll"
    path = folder / f"{f'my_{stem}' if stem in layouts else stem}.toml"
    return (
        f"{header.preview.label} is not a payroll in any known layout. "
        f"{_nearest_layout_hint(header, layouts)}Its columns are {names}.\n"
        f"Check this draft, save it as {path}, and add the file again:\n\n{draft_layout(header)}"
    )


def _payroll_score(header: Header) -> tuple[int, int]:
    return sum(map(is_money, sample_columns(header).values())), len(header.names)


def _register_without_pay(tables: Sequence[Preview], layouts: Mapping[str, Layout]) -> str | None:
    for name, layout in layouts.items():
        columns = register_columns(layout)
        if len(tables) == 1 and layout.people and find_header(tables[0], columns.all_present):
            return (
                f"{tables[0].label} is the register of people of a {layout.title or name}, and holds no pay. "
                "Add the archive that it came in, or zip it together with the table of pay."
            )
    return None


def _nearest_layout_hint(header: Header, layouts: Mapping[str, Layout]) -> str:
    """A sentence on the layout that the table nearly fits, or on the only one that was tried."""
    columns = {name: pay_table_columns(layout) for name, layout in layouts.items() if not layout.fita}
    lacking = {name: each.missing(header.keys) for name, each in columns.items()}
    shares = {name: len(lacking[name]) / max(len(columns[name].required), 1) for name in columns}
    name = min(shares, key=shares.__getitem__, default=None)
    if name is None or not lacking[name] or (shares[name] > 0.4 and len(layouts) > 1):
        return ""
    missing = ", ".join(f'"{spellings(column)[0]}"' for column in lacking[name])
    return f"For the layout {name} it lacks {missing}. "
