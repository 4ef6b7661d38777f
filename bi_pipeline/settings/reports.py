"""The `[reports]` settings."""

from typing import Literal

from bi_pipeline.settings.section import Section


class ReportSettings(Section):
    """The monthly pages and workbooks."""

    anonymous: bool | Literal["both"] = False
    """Leave names and ids out of the reports, for sharing. `"both"` writes `audit-anonymous.*` too."""
