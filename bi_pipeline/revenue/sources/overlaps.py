"""Notes on files that give a value for the same series and month. The file that arrived last wins."""

from collections.abc import Sequence

from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.warehouse.database import Database, read_sql


def overlap_notes(
    db: Database, values: str, files: Sequence[ProfiledFile], only_last: bool = False
) -> list[str]:
    """A note for each pair of files that overlap in the query `values`."""
    first_arrival = len(files) - 1 if only_last else 0
    query = read_sql(__file__, "sql/overlaps.sql", values=values, first_arrival=first_arrival)
    rows = db.execute(query).fetchall()
    notes = []
    for later, earlier, shared, changed, first, last, example in rows:
        new, old = files[later].file.name, files[earlier].file.name
        span = first if first == last else f"{first} to {last}"
        if changed:
            change = '"{series}" in {month} goes from {old:,.2f} to {new:,.2f}'.format(**example)
            notes.append(
                f"{new} revises {changed:,} of the {shared:,} values that it shares with {old} ({span}): "
                f"{change}. The file that arrived last counts."
            )
        else:
            notes.append(f"{new} repeats {shared:,} of the values in {old} ({span}). Each counts once.")
    return notes
