"""Draft layouts. One is shown only after it has read the file, together with what it gave."""

from collections.abc import Mapping
from textwrap import indent

from bi_pipeline.errors import InputError
from bi_pipeline.intake.layouts import layout_text
from bi_pipeline.revenue.sources.layout import Layout


class LayoutNeededError(InputError):
    """A refusal that a layout with `keys` may settle. `purpose` says when that is right: `If …`."""

    def __init__(self, message: str, purpose: str, keys: Mapping[str, object]) -> None:
        super().__init__(message)
        self.purpose, self.keys = purpose, keys


def draft_text(purpose: str, layout: Layout, result: str) -> str:
    """The instruction, and the layout as TOML."""
    # A layout that names columns applies to every file that has them.
    use = "" if layout.columns or layout.recognise else " and pass --layout draft"
    text = indent(layout_text("revenue", layout.model_dump(exclude_defaults=True)), "    ")
    return f"{purpose}, save this as layouts/draft.toml in the home{use}. {result}\n\n{text}"
