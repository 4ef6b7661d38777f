"""The home's optional `settings.toml`."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.files import read_user_text
from bi_pipeline.language import Language
from bi_pipeline.settings.audit import AuditSettings
from bi_pipeline.settings.filter import FilterSettings
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.settings.mixture import MixtureSettings
from bi_pipeline.settings.operations import ClusterSettings, RunSettings, ScheduleSettings, WebhookSettings
from bi_pipeline.settings.reports import ReportSettings
from bi_pipeline.settings.revenue import RevenueSettings
from bi_pipeline.settings.section import Section


class Settings(Section):
    """Settings that stand before any section."""

    language: Language = "en"
    """The language of the reports and of the reasons of findings and flags."""

    first_month: str = Field(default="2000-01", pattern=r"^(19|20)[0-9]{2}-(0[1-9]|1[0-2])$")
    """The first partition. Older revenue still counts as history."""

    intake: IntakeSettings = IntakeSettings()
    mixture: MixtureSettings = MixtureSettings()
    filter: FilterSettings = FilterSettings()
    audit: AuditSettings = AuditSettings()
    revenue: RevenueSettings = RevenueSettings()
    reports: ReportSettings = ReportSettings()
    run: RunSettings = RunSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    cluster: ClusterSettings = ClusterSettings()
    webhook: WebhookSettings = WebhookSettings()

    def overridden(self, options: Mapping[str, object]) -> "Settings":
        """These settings with one run's options, such as `{"filter.share": 0.5}`."""
        values = self.model_dump()
        for name, value in options.items():
            section, _, key = name.rpartition(".")
            (values[section] if section else values)[key] = value
        return _validated(values, "Run options")


def load_settings(path: Path) -> Settings:
    try:
        values = tomllib.loads(read_user_text(path))
    except FileNotFoundError:
        return Settings()
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path} is not valid TOML: {error}.") from None
    return _validated(values, str(path))


def _validated(values: Mapping[str, Any], place: str) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise UserError("\n".join(f"{place}: {_explain(fault)}" for fault in error.errors())) from None


def _explain(fault: ErrorDetails) -> str:
    name = ".".join(map(str, fault["loc"]))
    if fault["type"] != "extra_forbidden":
        return f'"{name}": {fault["msg"].removeprefix("Value error, ")}.'
    names = _names(Settings)
    misplaced = [known for known in names if known.rpartition(".")[2] == fault["loc"][-1]]
    hint = f'Did you mean "{misplaced[0]}"?' if misplaced else suggestion(name, names)
    return f'there is no setting "{name}". {hint}'


def _names(section: type[Section], prefix: str = "") -> list[str]:
    names = []
    for name, field in section.model_fields.items():
        names.append(prefix + name)
        if isinstance(field.default, Section):
            names += _names(type(field.default), f"{prefix}{name}.")
    return names
