"""Draft layouts. One is shown only after it has read the file, together with what it gave."""

import json
from collections.abc import Mapping

from bi_pipeline.errors import InputError
from bi_pipeline.revenue.sources.layout import Layout


class LayoutNeededError(InputError):
    """A refusal that a layout with `keys` may settle. `purpose` says when that is right: `If …`."""

    def __init__(self, message: str, purpose: str, keys: Mapping[str, object]) -> None:
        super().__init__(message)
        self.purpose, self.keys = purpose, keys


def draft_text(purpose: str, layout: Layout, result: str) -> str:
    """The instruction, and the layout as TOML."""
    keys = {"branch": "revenue", **layout.model_dump(exclude_defaults=True)}
    lines = "".join(f"\n    {key} = {_toml(value)}" for key, value in keys.items())
    # A layout that names columns applies to every file that has them.
    use = "" if layout.columns or layout.recognise else " and pass --layout draft"
    return f"{purpose}, save this as layouts/draft.toml in the home{use}. {result}\n{lines}\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(item)}' for key, item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)
