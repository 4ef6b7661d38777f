"""Lists the tables of a file: one for each member of an archive and each sheet of a workbook."""

from collections.abc import Sequence

from bi_pipeline.errors import InputError
from bi_pipeline.intake.archives import Member
from bi_pipeline.intake.preview import Preview, previews

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xls", ".xlsx", ".xlsb", ".xlsm", ".ods")
_MAX_NAMED = 5


def tables_in(members: Sequence[Member]) -> list[Preview]:
    """A damaged table stops the file, since it may hold money. Other members, such as a PDF, are passed."""
    tables: list[Preview] = []
    for member in members:
        try:
            tables += previews(member)
        except InputError:
            if len(members) == 1 or is_table(member):
                raise
    return tables


def is_table(member: Member) -> bool:
    return member.is_workbook or member.name.lower().endswith(_TABLE_SUFFIXES)


def left_out_note(labels: Sequence[str], reason: str) -> list[str]:
    """A note on the members and sheets that were not read, if there are any."""
    more = f" and {len(labels) - _MAX_NAMED:,} more" if len(labels) > _MAX_NAMED else ""
    return [f"Left out, as {reason}: {', '.join(labels[:_MAX_NAMED])}{more}."] if labels else []
