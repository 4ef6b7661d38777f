"""The error message for a file that holds no payroll."""

from collections.abc import Mapping, Sequence

from bi_pipeline.intake.header import Header, find_header, guess_header
from bi_pipeline.intake.preview import Preview
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables.columns import pay_table_columns, register_columns, spellings


def explain_unrecognised(
    tables: Sequence[Preview], layouts: Mapping[str, Layout], causes: Sequence[tuple[Header, str]]
) -> str:
    """`causes` says what the tables that have a header lack, the likeliest payroll first."""
    if advice := _register_without_pay(tables, layouts):
        return advice
    guessed = ((header, "has no rows with amounts.") for header in map(guess_header, tables) if header)
    header, cause = next(iter(causes), None) or next(guessed, (None, ""))
    if header is None:
        return (
            f"{tables[0].label} is neither a fita espelho, which starts with a type 0 header, nor a table "
            "with a row that names its columns. Export it again, whole and with its header."
        )
    names = ", ".join(f'"{name}"' for name in header.names if name)
    return f"{header.preview.label} {cause} {_nearest_layout_hint(header, layouts)}Its columns are {names}."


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
