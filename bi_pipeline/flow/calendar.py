"""Which months exist for a home, by its own clock."""

from datetime import datetime
from zoneinfo import ZoneInfo

from bi_pipeline.errors import InputError, UserError
from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.month import Month
from bi_pipeline.settings import Settings


def now(settings: Settings) -> datetime:
    return datetime.now(ZoneInfo(settings.schedule.timezone))


def partition_months(settings: Settings) -> list[Month]:
    """The current month counts: payrolls close before their month does."""
    return Month.parse(settings.first_month).through(Month.of(now(settings)))


def require_plausible(settings: Settings, profiled: ProfiledFile) -> ProfiledFile:
    """Refuse a file with a month that is over a year away, which can only be a typing error."""
    months = profiled.profile.months.keys() - profiled.profile.context_months
    if far := sorted(month for month in months if month > Month.of(now(settings)) + 12):
        raise InputError(
            f"{profiled.file.name} holds {far[0]}, which is over a year from now. "
            "Mend the date in the file or in its name, or the --month that it was given."
        )
    return profiled


def why_not_runnable(settings: Settings, month: Month) -> str:
    """Empty for a month that is one of the partitions."""
    if month < Month.parse(settings.first_month):
        return (
            f"{month} is before the first partition, {settings.first_month}. "
            f'Put first_month = "{month}" in settings.toml to start earlier.'
        )
    if month > (current := Month.of(now(settings))):
        return f"{month} has not begun. The latest month that can run is {current}."
    return ""


def months_between(settings: Settings, first: Month, last: Month) -> list[Month]:
    if last < first:
        raise UserError(f"{last} is before {first}. Give the earlier month first.")
    if reason := why_not_runnable(settings, first) or why_not_runnable(settings, last):
        raise UserError(reason)
    return first.through(last)
