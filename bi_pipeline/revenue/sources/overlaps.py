"""Files that give a value for the same series and month. The one that arrived last counts."""

from collections.abc import Sequence

from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.warehouse.database import Database


def overlap_notes(
    db: Database, values: str, files: Sequence[ProfiledFile], only_last: bool = False
) -> list[str]:
    """A note for each pair of files of which the later takes the place of the earlier in `values`."""
    rows = db.execute(f"""
        SELECT arrival, earlier, count(*), count(*) FILTER (value <> old), min(month), max(month),
            min_by({{'series': series, 'month': month, 'old': old, 'new': value}}, (month, series))
                FILTER (value <> old)
        FROM (
            SELECT *, lag(arrival) OVER turns AS earlier, lag(value) OVER turns AS old
            FROM ({values}) WINDOW turns AS (PARTITION BY key, month ORDER BY arrival)
        )
        WHERE earlier NOT NULL AND arrival >= {len(files) - 1 if only_last else 0}
        GROUP BY ALL ORDER BY 1, 2
    """).fetchall()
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
