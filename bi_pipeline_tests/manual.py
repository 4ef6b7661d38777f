"""The pages of the manual that are written from the code. `make docs` runs this module."""

import json
import typing
from pathlib import Path

from bi_pipeline.intake.inputs import ReadOptions
from bi_pipeline.payroll.audit.facts import PAYSLIP_FACTS
from bi_pipeline.settings import Settings
from bi_pipeline.settings.section import Section
from bi_pipeline.warehouse.tables import public_tables
from bi_pipeline_tests.payroll.audit.manual import law_page, trails_page

DOCS = Path(__file__).resolve().parents[1] / "docs"
GENERATED = "<!-- Written by `make docs` from the code. Edit the code, not this page. -->"

TABLES = """# Tables

Query these with `bi-pipeline sql`, or open the home's `warehouse.duckdb` read-only in a DuckDB client.
Each is a view over Parquet files. A client sees the months that were published when it connected.
[A trail](trails.md#your-own-trail) reads `payslip_facts`.
"""

SETTINGS = """# Settings

Settings live in the home's `settings.toml`. All are optional, and a misspelt one is an error.

```toml
language = "pt-BR"

[filter]
share = 0.5
```

After a change, `bi-pipeline status` shows the months that it made stale, and `bi-pipeline run` redoes them.
Restart `bi-pipeline ui` after changing `first_month`, `[run]`, `[schedule]` or `[cluster]`.
"""

READ_OPTIONS = """## Reading options

These are flags of `add`, `read`, `forecast` and `backtest`. `add` saves them beside the file in the inbox, as
`NAME.toml`: `receita.csv.toml` for `receita.csv`. Write that file yourself if you copy files to the inbox.
"""


def tables_page():
    tables = [*public_tables(), PAYSLIP_FACTS]
    parts = [GENERATED, TABLES, " · ".join(f"[{table.name}](#{table.name})" for table in tables) + "\n"]
    for table in tables:
        rows = [(f"`{column.name}`", column.type, column.description) for column in table.columns]
        parts += [f"## {table.name}\n", table.description + "\n", _table(["Column", "Type", "Meaning"], rows)]
    return "\n".join(parts)


def settings_page():
    parts = [GENERATED, SETTINGS, *_section("Before any section", Settings)]
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, Section):
            parts += _section(f"`[{name}]`", type(field.default))
    options = [(f"`{name}`", _meaning(field)) for name, field in ReadOptions.model_fields.items()]
    return "\n".join([*parts, READ_OPTIONS, _table(["Option", "Meaning"], options)])


def _section(title, section):
    defaults = section().model_dump(mode="json")
    rows = [
        (
            f"`{name}`",
            "none" if defaults[name] is None else f"`{json.dumps(defaults[name])}`",
            _meaning(field),
        )
        for name, field in section.model_fields.items()
        if not isinstance(field.default, Section)
    ]
    about = [] if section is Settings else [section.__doc__ + "\n"]
    return [f"## {title}\n", *about, _table(["Setting", "Default", "Meaning"], rows)] if rows else []


def _meaning(field):
    if typing.get_origin(field.annotation) is not typing.Literal:
        return field.description
    choices = ", ".join(f"`{choice}`" for choice in typing.get_args(field.annotation))
    return f"{field.description} One of {choices}."


def _table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    cells = ([" ".join(cell.split()).replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


PAGES = {"tables.md": tables_page, "settings.md": settings_page, "trails.md": trails_page, "law.md": law_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), encoding="utf-8")
