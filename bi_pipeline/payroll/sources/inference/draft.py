"""An inferred layout before it is validated, with what stays open about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bi_pipeline.intake.layouts import layout_text
from bi_pipeline.payroll.sources.layout import Layout


@dataclass
class Draft:
    values: dict[str, Any] = field(default_factory=dict)
    """The layout's keys, but for `columns`."""
    facts: dict[str, Any] = field(default_factory=dict)
    questions: list[str] = field(default_factory=list)

    @property
    def layout(self) -> Layout:
        return Layout.model_validate(self._keys)

    def text(self, comments: Iterable[str] = (), **more: Any) -> str:
        return layout_text("payroll", more | self._keys, comments)

    @property
    def _keys(self) -> dict[str, Any]:
        return {"inferred": True, "columns": self.facts, **self.values}
