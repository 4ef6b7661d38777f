"""Warns when most series of one year do not go on in the next, as when a chart of accounts is renumbered."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from bi_pipeline.intake.inputs import ProfiledFile
from bi_pipeline.revenue.sources.cache import LABELS_FILE, PARTS_FILE, VALUES_FILE, cached_query
from bi_pipeline.revenue.sources.drafts import draft_text
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.warehouse.database import Database, read_sql

_BROKEN = 0.8
"""Series do not join if those with the same name in both years hold less than this share of the money."""
_JOINED = 0.95
_MAX_RENAMED = 12


@dataclass(frozen=True)
class _Level:
    """A row of `continuity.sql`."""

    year: int
    name: str | None
    share: float
    labels: int
    is_text: bool


def notes_between_files(db: Database, files: Sequence[ProfiledFile], years: Collection[int]) -> list[str]:
    """Notes on how the last file continues the others that have most of its label columns."""
    query = (
        f"SELECT arrival, list(DISTINCT name) FROM ({cached_query(files, LABELS_FILE)}) GROUP BY 1 ORDER BY 1"
    )
    columns = {arrival: set(names) for arrival, names in db.execute(query).fetchall()}
    own = columns.get(len(files) - 1, set())
    alike = [files[arrival] for arrival, names in columns.items() if 2 * len(names & own) > len(names | own)]
    if len(alike) < 2:
        return []
    values, labels, parts = (cached_query(alike, name) for name in (VALUES_FILE, LABELS_FILE, PARTS_FILE))
    notes = continuity_notes(db, values, labels, parts, years)
    return [note for note in notes if note not in files[-1].profile.notes]


def continuity_notes(db: Database, values: str, labels: str, parts: str, years: Collection[int]) -> list[str]:
    """A note for the last break between one of `years` and a year beside it.

    `values`, `labels` and `parts` are queries for the cached tables of those names.
    """
    query = read_sql(__file__, "sql/continuity.sql", values=values, labels=labels)
    levels = [_Level(*row) for row in db.execute(query).fetchall()]
    for whole in (level for level in levels if level.name is None):
        year = whole.year
        if whole.share >= _BROKEN or not {year, year - 1} & set(years):
            continue
        cause = (
            f"Most series would not join between {year - 1} and {year}: those that keep their name hold "
            f"{whole.share:.0%} of the money, and the others would each start a new, short history."
        )
        # Series that include one another cannot be added up to a coarser level.
        has_totals = db.execute(f"FROM ({parts}) WHERE basis <> 'labels' LIMIT 1").fetchall()
        fewest = whole.labels if has_totals else 2
        joining = [
            each for each in levels if each.year == year and each.share >= _JOINED and each.labels >= fewest
        ]
        if not joining:
            return [f"{cause} {_mapping(db, values, year)}"]
        # A name is worth a somewhat coarser level than a code.
        best = max(joining, key=lambda level: level.labels * (1.5 if level.is_text else 1))
        result = f"That gives {best.labels:,} series in {year}; those that join hold {best.share:.0%} of it."
        layout = Layout(series=(str(best.name),), repeats="sum")
        return [f"{cause} " + draft_text(f'To add them up by "{best.name}"', layout, result)]
    return []


def _mapping(db: Database, values: str, year: int) -> str:
    """A draft that gives the largest series that ended the most similar name among those that began."""
    ended, begun = (
        [
            name
            for (name,) in db.execute(f"""
                SELECT min(series) FROM ({values}) WHERE month[:4] IN ('{year - 1}', '{year}')
                GROUP BY key HAVING bool_and(month[:4] = '{only}')
                ORDER BY sum(abs(value)) DESC, 1 LIMIT {limit}
            """).fetchall()
        ]
        for only, limit in ((year - 1, _MAX_RENAMED), (year, 4 * _MAX_RENAMED))
    )
    pairs = {}
    for old in ended:
        for new in difflib.get_close_matches(old, begun, n=1):
            pairs[old] = new
            begun.remove(new)
    if not pairs:
        return 'Pair old and new names with rename = { "old" = "new" } in a layout.'
    result = (
        f"Add the files of {year - 1} and before again with it. It pairs the largest series with the most "
        "similar names: check the pairs, and add others."
    )
    return draft_text("To join them by name", Layout(rename=pairs), result)
