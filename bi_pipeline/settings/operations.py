"""The `[run]`, `[schedule]`, `[cluster]` and `[webhook]` settings."""

from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from bi_pipeline.settings.section import Section


class RunSettings(Section):
    """How much of the machine the runs may use."""

    parallel_months: int = Field(default=2, ge=1)
    """How many months of a backfill run side by side."""

    memory_gib: float = Field(default=4.0, ge=1)
    """The memory that one month's run may use. DuckDB gets half, and spills to disk beyond it."""

    keep_superseded_hours: float = Field(default=24.0, ge=0)
    """How long replaced results stay on disk for readers that still have them open."""

    keep_history_days: int = Field(default=365, ge=0, le=36500)
    """How long Dagster keeps a run. A month's last run of each asset is kept at any age."""


class ClusterSettings(Section):
    """Running on several machines, with the `cluster` extra. The home must be on a shared filesystem."""

    enabled: bool = False
    """Send each asset's work to Celery workers, and keep Dagster's history in PostgreSQL."""

    postgres_url: str = ""
    """The database, as `postgresql://user@host/name`. Keep its password in `PGPASSWORD` or `~/.pgpass`."""

    redis_url: str = ""
    """The broker, as `redis://host:6379/0`."""

    redeliver_seconds: int = Field(default=600, ge=1)
    """How long a worker may hold a piece of work before another takes it too. Doing it twice is harmless."""

    @model_validator(mode="after")
    def _has_servers(self) -> Self:
        if self.enabled and not (self.postgres_url and self.redis_url):
            raise ValueError("a cluster needs both postgres_url and redis_url")
        return self


class ScheduleSettings(Section):
    """When months run by themselves, while `bi-pipeline ui` is running."""

    day: int = Field(default=5, ge=1, le=28)
    """The day of the month on which the month just closed runs."""

    hour: int = Field(default=6, ge=0, le=23)
    """The hour of that run."""

    timezone: str = "America/Sao_Paulo"
    """The time zone of the day and the hour."""

    deadline_day: int = Field(default=15, ge=1, le=28)
    """The day after which the month just closed counts as late, if its file has not come."""

    settle_seconds: int = Field(default=30, ge=1)
    """How long an inbox file must stay unchanged before the sensor takes it as fully copied."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not a time zone; use a name such as America/Manaus") from None
        return name


class WebhookSettings(Section):
    """Where to post news of failed runs and serious findings."""

    url: str = Field(default="", pattern=r"^(https?://\S+)?$")
    """The address that receives a JSON POST. Empty means that nothing is sent."""

    events: tuple[Literal["run_failed", "serious_findings"], ...] = ("run_failed", "serious_findings")
    """The events that are sent."""
