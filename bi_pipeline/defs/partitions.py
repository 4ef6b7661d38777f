"""The monthly partitions, which span the months that a home has input or results for."""

from contextlib import suppress

import dagster as dg

from bi_pipeline.cpf_key import WrongKeyError
from bi_pipeline.errors import UserError
from bi_pipeline.flow.calendar import partition_months
from bi_pipeline.flow.inbox import scan_inbox
from bi_pipeline.flow.inbox_files import input_paths
from bi_pipeline.flow.inbox_index import unscanned_bytes
from bi_pipeline.flow.pipeline import silent
from bi_pipeline.flow.readers import load_reader
from bi_pipeline.home import BRANCHES, Home
from bi_pipeline.month import Month
from bi_pipeline.settings import Settings
from bi_pipeline.warehouse.manifests import published_months

# Loading the definitions waits for this much new input to be read, and no more.
_MOST_BYTES_TO_SCAN = 20 * 2**20


class MonthPartitions(dg.MonthlyPartitionsDefinition):
    """Lists one span of months, but lets a run name any month: its files may have come since the load."""

    def has_partition_key(self, partition_key: str) -> bool:
        try:
            return str(Month.parse(partition_key)) == partition_key
        except UserError:
            return False


def monthly_partitions(settings: Settings, span: tuple[Month, Month] | None = None) -> MonthPartitions:
    """With no span, from `first_month` to the current month."""
    start, end = (str(span[0]), str(span[1] + 1)) if span else (settings.first_month, None)
    if "first_month" in settings.model_fields_set:
        start = settings.first_month
    # The current month counts: payrolls close before their month does.
    is_open = span is None or span[1] == partition_months(settings)[-1]
    return MonthPartitions(
        start,
        None if is_open else end,
        fmt="%Y-%m",
        timezone=settings.schedule.timezone,
        end_offset=int(is_open),
    )


def input_span(home: Home) -> tuple[Month, Month] | None:
    """The first and last month with input or results; None if there is none, or it is not known yet."""
    months: set[Month] = set()
    for branch in BRANCHES:
        months.update(published_months(home, branch))
        if unscanned_bytes(home.inbox(branch)) > _MOST_BYTES_TO_SCAN:
            return None
        if input_paths(home.inbox(branch)):
            with suppress(WrongKeyError):  # The payroll's runs will say so, and the revenue's can go on.
                months.update(scan_inbox(home.create(), load_reader(home, branch), silent).months())
    months.intersection_update(partition_months(home.settings))
    return (min(months), max(months)) if months else None
