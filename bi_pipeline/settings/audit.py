"""The `[audit]` settings."""

from typing import Literal, TypeAlias

from pydantic import Field

from bi_pipeline.settings.section import Section

Body: TypeAlias = Literal["federal", "state", "state_court", "town"]


class AuditSettings(Section):
    """The audit trails and the cases."""

    body: Body | None = None
    """The kind of body audited: `federal`, `state`, `state_court` or `town`. It sets the law's defaults."""

    set_aside_share: float = Field(default=1.0, ge=0, le=1)
    """The share of the set-aside payslips that is audited too. Below 1, the filter's loss is an estimate."""

    disabled: tuple[str, ...] = ()
    """Trails to leave out, by name."""

    stalled_months: int = Field(default=3, ge=1)
    """A balance is stalled after this many months without a repayment."""
