"""The `[filter]` settings."""

from typing import Literal

from pydantic import Field

from bi_pipeline.settings.section import Section


class FilterSettings(Section):
    """Which payslips are set aside."""

    share: float = Field(default=0.2, ge=0, lt=1)
    """The share of the month's payslips that is set aside. 0 turns the filter off."""

    method: Literal["learned", "published"] = "learned"
    """`learned` ranks payslips by what the trails found in earlier months and by how rare they are;
    `published` ranks them by the mixture's density alone, in reais."""

    pilot: float = Field(default=0.04, ge=0, le=0.2)
    """The share of the month, up to 5,000 payslips, that is drawn at random and audited first, for the
    `learned` filter to learn from. It is never set aside. None is drawn if it would be under 20 payslips.
    With `share` over 0.8, it takes at most a fifth of what is kept."""

    @property
    def pilot_share(self) -> float:
        return min(self.pilot, round((1 - self.share) / 5, 6)) if self.share > 0.8 else self.pilot
